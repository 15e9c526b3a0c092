"""A scenario is a folder with scenario_ID.parquet and log_map_archive_ID.json."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.formats.argoverse.lanes import read_map
from epsilon.formats.recorded.log import FARTHEST, MOST_STATES, Log, Track, rows_by_track

DATA_SET = "Argoverse 2"
RECORDING_CAR = "AV"
STEP = 0.1  # s
WANDERING = 2.0  # m; an object that moves further is being carried, or was misjudged
FASTEST = 150.0  # m/s
# The data set has no box sizes, so each type gets a usual length and width.
BODIES = {
    "vehicle": (ActorKind.CAR, 4.6, 1.9),
    "bus": (ActorKind.BUS, 12.0, 2.6),
    "motorcyclist": (ActorKind.MOTORCYCLE, 2.2, 0.8),
    "cyclist": (ActorKind.CYCLIST, 1.8, 0.6),
    "pedestrian": (ActorKind.PEDESTRIAN, 0.6, 0.6),
    "riderless_bicycle": (ActorKind.OBSTACLE, 1.6, 0.5),
    "construction": (ActorKind.OBSTACLE, 0.4, 0.4),
    "static": (ActorKind.OBSTACLE, 0.4, 0.4),
}
STATE_COLUMNS = ("position_x", "position_y", "velocity_x", "velocity_y", "heading")


def scenario_id(tracks_file: Path) -> str:
    return tracks_file.stem.removeprefix("scenario_")


def read_argoverse(tracks_file: Path) -> Log:
    """Tracks of the types `background` and `unknown` are left out."""
    try:
        tracks = tuple(_tracks(_read_columns(tracks_file)))
    except (pa.ArrowException, OSError, TypeError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        cause = "it is cut short, or no Parquet file" if "magic bytes" in cause else cause
        raise InputError(f"{tracks_file}: not an Argoverse 2 scenario: {cause}") from error
    name = scenario_id(tracks_file)
    map_file = tracks_file.with_name(f"log_map_archive_{name}.json")
    if not map_file.is_file():
        raise InputError(f"{tracks_file}: the scenario's map is missing: no {map_file.name} is beside it")
    lanes, areas = read_map(map_file)
    ego = RECORDING_CAR if any(track.name == RECORDING_CAR for track in tracks) else None
    files = str(tracks_file), str(map_file)
    return Log(
        name, DATA_SET, name, files, lanes, STEP, tracks, ego, drivable_areas=areas, marks_dead_ends=True
    )


def _read_columns(file: Path) -> dict[str, Any]:
    names = ["track_id", "object_type", "timestep", *STATE_COLUMNS]
    with pq.ParquetFile(file) as parquet:
        if missing := [name for name in names if name not in parquet.schema_arrow.names]:
            raise ValueError(f"it has no column {missing[0]!r}")
        if parquet.metadata.num_rows > MOST_STATES:
            raise ValueError(f"it has over {MOST_STATES:,} rows")
        rows = parquet.read(names, use_threads=False)
    if empty := [name for name in names[:3] if rows[name].null_count]:
        raise ValueError(f"a row has no {empty[0]}")
    return {name: np.array(rows[name].to_pylist()) for name in names}


def _tracks(columns: dict[str, Any]) -> Iterator[Track]:
    states = np.column_stack([columns[name] for name in STATE_COLUMNS]).astype(np.float64)
    kept = np.isin(columns["object_type"], list(BODIES)) & np.isfinite(states).all(axis=1)
    if (np.abs(states[kept]) > (FARTHEST, FARTHEST, FASTEST, FASTEST, FARTHEST)).any():
        raise ValueError("a position or a velocity is out of range")
    names, types = columns["track_id"][kept], columns["object_type"][kept]
    steps, states = columns["timestep"][kept].astype(np.int64), states[kept]
    if steps.min(initial=0) < 0 or len(set(names)) * int(steps.max(initial=0)) > MOST_STATES:
        raise ValueError("its time steps are out of range")
    for name, rows in rows_by_track(names, steps):
        (kind, length, width), own = BODIES[types[rows[0]]], states[rows]
        if kind == ActorKind.OBSTACLE:  # it stands still, so its jitter is removed
            if np.ptp(own[:, :2], axis=0).max() >= WANDERING:
                continue
            own[:] = np.median(own, axis=0) * (1.0, 1.0, 0.0, 0.0, 1.0)
        yield Track(name, kind, length, width, steps[rows], own[:, 0:2], own[:, 2:4], own[:, 4])
