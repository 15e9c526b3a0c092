"""A file of tracks and its map as a log."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from epsilon.core.errors import InputError
from epsilon.core.lane import NO_LIMIT
from epsilon.core.tracklets import ActorKind
from epsilon.documents import fold, suggest
from epsilon.documents.paths import typed_path
from epsilon.documents.xml import Element, read_xml
from epsilon.formats.lanelet2.table import numbers, read_table
from epsilon.formats.recorded.log import Log, Track, rows_by_track
from epsilon.formats.recorded.scenario import expand_recording, load_recording
from epsilon.formats.runs import ForeignFileError, Run, Selection, Settings
from epsilon.road.controls import Control
from epsilon.road.graph import LaneGraph
from epsilon.road.lanelet2 import osm
from epsilon.road.lanelet2.reader import Survey, read_survey, with_stop_lines
from epsilon.road.polylines import stations_of
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.navigation import VERGE
from epsilon.simulation.traffic.actor_spec import SIZES

DATA_SET = "Tracks"
REQUIRED = ("track_id", "timestamp_ms", "agent_type", "x", "y")
KINDS = {
    **dict.fromkeys(("car", "van"), ActorKind.CAR),
    **dict.fromkeys(("truck", "truck_bus", "trailer"), ActorKind.TRUCK),
    **dict.fromkeys(("pedestrian", "pedestrian/bicycle"), ActorKind.PEDESTRIAN),
    **dict.fromkeys(("bicycle", "bike", "cyclist", "tricycle"), ActorKind.CYCLIST),
    **dict.fromkeys(("motorcycle", "motorbike"), ActorKind.MOTORCYCLE),
    **dict.fromkeys(("bus", "tram"), ActorKind.BUS),
}
LONGEST = 7200.0  # s
LEAST_FIT = 0.75  # the share of the cars' way that must lie in a lane, and point along it


@dataclass(frozen=True)
class TrackFormat:
    """A `Format`, and the `Reader` of its files."""

    map: str | None

    def load(self, file: Path, settings: Settings) -> ImportedScenario:
        return load_recording(self, file, settings)

    def expand(self, file: Path, settings: Settings, selection: Selection) -> Iterator[Run]:
        """A long file is one drive for each eligible car."""
        named = any(fold(key) == "ego" for key in settings)
        return expand_recording(self, file, settings if named else {**settings, "ego": "all"}, selection)

    def __call__(self, file: Path) -> Log:
        walkers = file.with_name(re.sub("(?i)^vehicle_", "pedestrian_", file.name))
        files = [file, walkers] if walkers != file and walkers.is_file() else [file]
        step, tracks = _tracks(files)
        if self.map is None or not self.map.lower().endswith(".osm"):
            raise InputError(f"{file}: tracks need their Lanelet2 map, as map=FILE.osm")
        map_file, meta = typed_path(self.map).resolve(), file.with_name("meta_data.csv")
        survey = _fitting_survey(file, map_file, meta, tracks)
        has_lights = any(each.control == Control.LIGHT for each in survey.posted)
        name = re.sub(r"(?i)\.csv(\.gz)?$", "", file.name)
        return Log(
            f"{file.parent.name}_{name}" if name.lower().startswith("vehicle_tracks") else name,
            DATA_SET,
            f"{map_file.stem}/{name}",
            tuple(str(each) for each in (*files, map_file, meta) if each.is_file()),
            tuple(with_stop_lines(survey, {})),
            step,
            tracks,
            default_ego=None,
            give_way=tuple(each.lane for each in survey.posted if each.control == Control.GIVE_WAY),
            notes=(f"{map_file.name}: tracks have no phases of lights, so its lights are left out",)
            * has_lights,
        )


def _tracks(files: list[Path]) -> tuple[float, tuple[Track, ...]]:
    """The seconds between two rows of a track, and the tracks."""
    columns: list[pd.DataFrame] = []
    for file in files:
        try:
            columns.append(_columns(read_table(file), "P" * len(columns)))
        except InputError as error:
            raise type(error)(f"{file}: {error}") from None
    rows = pd.concat(columns, ignore_index=True)
    seconds = (rows["timestamp_ms"].to_numpy() - rows["timestamp_ms"].min()) / 1000.0
    intervals = np.diff(np.unique(seconds))
    step = round(float(np.median(intervals)), 6) if len(intervals) else 0.0
    if not 0.01 <= step <= 2.0 or seconds.max() > LONGEST:
        raise InputError(
            f"{files[0]}: timestamp_ms must rise by 10 to 2000 a frame, for at most {LONGEST:g} s"
        )
    steps, tracks = np.rint(seconds / step).astype(np.int64), []
    if (repeated := rows.assign(step=steps).drop_duplicates().duplicated(["track_id", "step"])).any():
        raise InputError(
            f"{files[0]}: track {rows['track_id'][repeated.idxmax()]} is in two places at one time"
        )
    for name, own in rows_by_track(rows["track_id"].to_numpy(str), steps):
        part = rows.iloc[own]
        kind, size = (
            ActorKind(part["kind"].mode()[0]),
            part[["length", "width"]].where(lambda sizes: sizes > 0.0).median(),
        )
        length, width = np.where(size.isna(), SIZES[kind], size).tolist()
        position, velocity = part[["x", "y"]].to_numpy(), part[["vx", "vy"]].to_numpy()
        motion = np.gradient(position, axis=0) if len(own) > 1 else np.nan_to_num(velocity)
        heading = np.where(part["psi_rad"].isna(), np.arctan2(motion[:, 1], motion[:, 0]), part["psi_rad"])
        tracks.append(Track(name, kind, length, width, steps[own], position, velocity, heading))
    return step, tuple(tracks)


def _columns(table: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """`prefix` keeps the ids of a second file apart."""
    if missing := [name for name in REQUIRED if name not in table]:
        cause = f"it has no column {missing[0]}, so it is no file of tracks as INTERACTION writes them"
        raise (ForeignFileError if len(missing) > 1 else InputError)(cause)
    if table.empty:
        raise InputError("it has no rows")
    kinds = table["agent_type"].map(fold).map(KINDS)
    if kinds.isna().any():
        line = kinds.isna().idxmax()
        raise InputError(
            f"line {line}: unknown agent_type {table['agent_type'][line][:40]!r}; "
            f"{suggest(table['agent_type'][line], KINDS)}"
        )
    if (table["track_id"] == "").any():
        raise InputError(f"line {(table['track_id'] == '').idxmax()}: track_id is empty")
    values = {name: numbers(table, name) for name in ("timestamp_ms", "x", "y")}
    values |= {
        name: numbers(table, name, optional=True) for name in ("vx", "vy", "psi_rad", "length", "width")
    }
    names = table["track_id"].str.replace(r"[.,]0+$", "", regex=True)
    names = names.where(names.str.startswith(prefix), prefix + names)
    return pd.DataFrame(values | {"track_id": names.to_numpy(), "kind": kinds.to_numpy(np.int64)})


def _fitting_survey(file: Path, map_file: Path, meta: Path, tracks: tuple[Track, ...]) -> Survey:
    """The map in the frame of the tracks."""
    try:
        root = read_xml(map_file, "osm")
        projections, limit = _frames(root, meta)
        surveys = [read_survey(root, projection, limit) for projection in projections]
    except InputError as error:
        raise InputError(f"map {map_file}: {error}") from None
    fits = [_fit(survey, tracks) for survey in surveys]
    if max(fits) < LEAST_FIT:
        raise InputError(
            f"{file}: its tracks lie off the map {map_file.name}, with only {max(fits):.0%} of their "
            "moving cars in "
            "a lane. It is another map, or has another projection or origin (originLat and originLon "
            "of meta_data.csv)"
        )
    return surveys[int(np.argmax(fits))]


def _frames(root: Element, meta: Path) -> tuple[list[osm.Projection | None], float]:
    """The projections in which tracks may be given, and the speed limit where the map has none."""
    origin, limit = osm.origin_of(root), NO_LIMIT
    frames: list[osm.Projection | None] = [osm.utm(*origin, relative=False) if origin else None]
    if meta.is_file() and len(table := read_table(meta)):
        names = ("originlon", "originlat", "speedlimit_kmh")
        longitude, latitude, stated = (float(numbers(table, name, optional=True)[0]) for name in names)
        limit = stated / 3.6 if stated > 0.0 else limit
        if origin and abs(longitude) <= 180.0 and abs(latitude) <= 85.0:
            frames = [osm.mercator(longitude, latitude), osm.utm(longitude, latitude), *frames]
    return frames, limit


def _fit(survey: Survey, tracks: tuple[Track, ...]) -> float:
    cars = [
        track
        for track in tracks
        if track.kind == ActorKind.CAR and np.ptp(track.position, axis=0).max() > 10.0
    ]
    if not cars:
        return 1.0
    (x, y), heading = (
        np.vstack([car.position for car in cars]).T.copy(),
        np.concatenate([car.heading for car in cars]),
    )
    found = LaneGraph(survey.lanes).locator.locate(x, y, heading)
    metres = np.concatenate([np.gradient(stations_of(car.position)) for car in cars])
    fits = (found["lane"] >= 0) & (found["outside"] < VERGE) & (found["alignment"] > 0.7)
    return float(np.average(fits, weights=metres))
