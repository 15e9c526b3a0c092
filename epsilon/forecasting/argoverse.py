"""Argoverse 2 motion forecasting: a folder with scenario_ID.parquet and log_map_archive_ID.json."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind
from epsilon.forecasting.clip import Clip, spread

LARGEST_MAP = 50_000_000  # bytes; real ones are under 1 MB
LONGEST_LANE = 10_000.0  # m
MOST_STATES = 2_000_000  # tracks x steps; real scenarios have about 10,000
DRIVEN_LANES = ("VEHICLE", "BUS")
SCORED_TYPES = ("vehicle", "bus")
# The data set has no box sizes, so each type gets a usual length and width.
BODIES = {
    "vehicle": (ActorKind.CAR, 4.6, 1.9),
    "bus": (ActorKind.TRUCK, 12.0, 2.6),
    "motorcyclist": (ActorKind.CAR, 2.2, 0.8),
    "cyclist": (ActorKind.CAR, 1.8, 0.6),
    "pedestrian": (ActorKind.PEDESTRIAN, 0.6, 0.6),
}
STATE_COLUMNS = ("position_x", "position_y", "velocity_x", "velocity_y", "heading")


def scenario_id(tracks_file: Path) -> str:
    return tracks_file.stem.removeprefix("scenario_")


def read_argoverse(tracks_file: Path) -> Clip:
    """Objects that are not road users (signs, cones, background) are left out."""
    lanes = read_lanes(tracks_file.with_name(f"log_map_archive_{scenario_id(tracks_file)}.json"))
    try:
        return _clip(lanes, _read_columns(tracks_file))
    except (pa.ArrowException, OSError, TypeError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{tracks_file}: not an Argoverse 2 scenario: {cause}") from error


def _read_columns(file: Path) -> dict[str, Any]:
    names = ["track_id", "object_type", "timestep", *STATE_COLUMNS]
    with pq.ParquetFile(file) as parquet:
        if missing := [name for name in names if name not in parquet.schema_arrow.names]:
            raise ValueError(f"it has no column {missing[0]!r}")
        if parquet.metadata.num_rows > MOST_STATES:
            raise ValueError(f"it has over {MOST_STATES:,} rows")
        rows = parquet.read(names, use_threads=False)
    return {name: np.array(rows[name].to_pylist()) for name in names}


def _clip(lanes: tuple[Lane, ...], columns: dict[str, Any]) -> Clip:
    states = np.column_stack([columns[name] for name in STATE_COLUMNS]).astype(np.float64)
    kept = np.isin(columns["object_type"], list(BODIES)) & np.isfinite(states).all(axis=1)
    _, firsts, tracks = np.unique(columns["track_id"][kept], return_index=True, return_inverse=True)
    steps = columns["timestep"][kept].astype(np.int64)
    if steps.min(initial=0) < 0 or len(firsts) * int(steps.max(initial=0)) > MOST_STATES:
        raise ValueError("its time steps are out of range")
    types = columns["object_type"][kept][firsts]
    kind, length, width = np.array([BODIES[name] for name in types], np.float64).reshape(-1, 3).T
    wide = spread(states[kept], tracks, steps)
    return Clip(
        lanes,
        position=wide[..., 0:2],
        velocity=wide[..., 2:4],
        heading=wide[..., 4],
        length=length,
        width=width,
        kind=kind.astype(np.int64),
        scored=np.isin(types, SCORED_TYPES),
    )


def read_lanes(file: Path) -> tuple[Lane, ...]:
    """The lanes that cars may use. The data set has no speed limits, signals or rights of way."""
    if not file.is_file():
        raise InputError(f"{file}: the scenario's map is missing")
    try:
        if file.stat().st_size > LARGEST_MAP:
            raise ValueError(f"it is over {LARGEST_MAP // 10**6} MB")
        listed = json.loads(file.read_bytes())["lane_segments"].values()
        segments = {segment["id"]: segment for segment in listed if segment["lane_type"] in DRIVEN_LANES}
        centres = {lane_id: _centre(segment) for lane_id, segment in segments.items()}
        centres = {lane_id: centre for lane_id, centre in centres.items() if _stations(centre)[-1] > 0.01}
        return tuple(_lane(segments[lane_id], centres) for lane_id in centres)
    except KeyError as error:
        raise InputError(f"{file}: not an Argoverse 2 map: it has no {error}") from error
    except (AttributeError, IndexError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{file}: not an Argoverse 2 map: {error}") from error


def _lane(segment: dict[str, Any], centres: dict[int, Floats]) -> Lane:
    centre = centres[segment["id"]]
    left, right = _edges(segment, len(centre))

    def neighbour(side: str) -> int | None:
        """The map also lists oncoming lanes as neighbours."""
        other = segment[f"{side}_neighbor_id"]
        beside = centres.get(other)
        same_way = beside is not None and (beside[-1] - beside[0]) @ (centre[-1] - centre[0]) > 0.0
        return int(other) if same_way else None

    def may_cross(side: str) -> bool:
        paint = segment[f"{side}_lane_mark_type"]
        return "DASH" in paint or "SOLID" not in paint

    return Lane(
        segment["id"],
        centre,
        np.hypot(*(left - right).T),
        left=neighbour("left"),
        right=neighbour("right"),
        may_change_left=may_cross("left"),
        may_change_right=may_cross("right"),
        successors=[int(lane_id) for lane_id in segment["successors"]],
        junction=bool(segment["is_intersection"]),
    )


def _centre(segment: dict[str, Any]) -> Floats:
    """Maps of the sensor logs have no centre line: there it is midway between the edges."""
    if "centerline" in segment:
        return _polyline(segment["centerline"])
    length = _stations(_polyline(segment["left_lane_boundary"]))[-1]
    left, right = _edges(segment, int(length / 2.0) + 3)
    return 0.5 * (left + right)


def _edges(segment: dict[str, Any], count: int) -> tuple[Floats, Floats]:
    """The left and the right edge, each as `count` evenly spaced points."""

    def edge(side: str) -> Floats:
        line = _polyline(segment[f"{side}_lane_boundary"])
        stations = _stations(line)
        even = np.linspace(0.0, stations[-1], count)
        return np.column_stack([np.interp(even, stations, axis) for axis in line.T])

    return edge("left"), edge("right")


def _polyline(points: list[dict[str, float]]) -> Floats:
    line = np.array([(point["x"], point["y"]) for point in points], np.float64)
    if not np.ptp(line, axis=0).max() < LONGEST_LANE:
        raise ValueError(f"a lane is not finite, or over {LONGEST_LANE:.0f} m long")
    return line


def _stations(line: Floats) -> Floats:
    return np.concatenate(([0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))))
