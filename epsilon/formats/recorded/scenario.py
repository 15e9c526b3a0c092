"""A recording as a scenario, and a data set's reader as a `Format`."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import fold, to_data
from epsilon.formats.recorded.log import Log
from epsilon.formats.recorded.play import RecordedPlay
from epsilon.formats.recorded.reference import Reference
from epsilon.formats.recorded.settings import RecordingSettings, read_settings
from epsilon.formats.recorded.takeover import Stage, Takeover
from epsilon.formats.runs import Run, Selection, Settings
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.imported import ImportedScenario, Play

Reader = Callable[[Path], Log]

HELD_OUT_ONE_IN = 3


@dataclass(frozen=True, kw_only=True)
class RecordedScenario(ImportedScenario):
    read: Reader
    reference: Reference
    recording: RecordingSettings = field(default_factory=RecordingSettings)
    repeats_driver: bool = False

    @property
    def files(self) -> tuple[str, ...]:
        return self._stage.log.files

    @property
    def notes(self) -> tuple[str, ...]:
        return self._stage.log.notes

    @property
    def driver(self) -> str | None:
        return "human" if self.reference.human else None

    def repeating_driver(self) -> ImportedScenario:
        return dataclasses.replace(self, repeats_driver=True)

    def recorded_drive(self) -> Trajectory | None:
        return self._takeover.drive(self._stage.log.step)

    def load_road(self, map: str | None) -> RoadMap:
        if map is not None and map not in self.files:
            raise InputError(f"map= does not apply to {self.name}: a recording brings its own map")
        return self._stage.street.road

    def play(self, road: RoadMap, seed: int, vehicle: VehicleGeometry | None) -> Play:
        drive = self.recorded_drive() if self.repeats_driver else None
        return RecordedPlay(self._stage, self._takeover, self.recording, vehicle, drive)

    @property
    def _stage(self) -> Stage:
        return _stage_of(self.read, Path(self.file))

    @property
    def _takeover(self) -> Takeover:
        return _takeover_of(self._stage, self.reference.ego)


def is_held_out(scene: str) -> bool:
    """A fixed third of all scenes, the same on every machine, is kept out of tuning."""
    return int(hashlib.sha256(scene.encode(errors="replace")).hexdigest(), 16) % HELD_OUT_ONE_IN == 0


def load_recording(read: Reader, file: Path, given: Settings) -> RecordedScenario:
    settings, stage = read_settings(given), _stage_of(read, file)
    ego = stage.log.default_ego if settings.ego is None else settings.ego
    try:
        if (ego := ego or next(iter(stage.eligible()), None)) is None:
            raise InputError(
                "it has no recording car, no planning problem and no eligible car; give recording.ego=TRACK"
            )
        if fold(ego) == "all":
            raise InputError("recording.ego=all is several episodes; name one track here")
        ego = next((track.name for track in stage.log.tracks if fold(track.name) == fold(ego)), ego)
        takeover = _takeover_of(stage, ego)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    checked = {"ego": ego, "traffic": settings.traffic}
    checked |= {fold(key): _value(settings, key) for key in given if fold(key) not in checked}
    return RecordedScenario(
        name=stage.log.name,
        description=f"{stage.log.data_set}, in the place of {ego}",
        duration=round((takeover.last - takeover.first) * stage.log.step, 6),
        file=str(file),
        settings=tuple((f"recording.{key}", value) for key, value in checked.items()),
        read=read,
        reference=_reference(stage.log, takeover, ego, settings.traffic),
        recording=settings,
    )


def expand_recording(read: Reader, file: Path, given: Settings, selection: Selection) -> Iterator[Run]:
    settings, stage = read_settings(given), _stage_of(read, file.resolve())
    if settings.split != "all" and is_held_out(stage.log.scene) != (settings.split == "held_out"):
        return
    given = {fold(key): value for key, value in given.items() if fold(key) != "split"}
    if fold(settings.ego or "") != "all":
        yield Run(file, given)
        return
    cars = stage.eligible()
    if selection.sample is not None and selection.sample < len(cars):
        drawn = np.random.default_rng(selection.seed).choice(len(cars), selection.sample, replace=False)
        cars = [cars[k] for k in sorted(drawn)]
    for car in cars:
        yield Run(file, given | {"ego": car})


def _reference(log: Log, takeover: Takeover, ego: str, traffic: str) -> Reference:
    poses = np.empty((0, 4))
    if (human := takeover.human) is not None:
        steps = np.arange(takeover.first, takeover.last + 1)
        time, rows = (steps - takeover.first) * log.step, steps - human.first
        poses = np.column_stack((time, human.position[rows], human.heading[rows])).round(3)
    track = tuple((time, x, y, heading) for time, x, y, heading in poses.tolist())
    return Reference(log.data_set, ego, traffic, is_held_out(log.scene), track, takeover.goals)


def _value(settings: RecordingSettings, key: str) -> Any:
    return to_data(functools.reduce(getattr, fold(key).split("."), settings))


def _stage_of(read: Reader, file: Path) -> Stage:
    status = file.stat()
    return _read_stage(read, file, (status.st_mtime_ns, status.st_size))


@functools.lru_cache(2)
def _read_stage(read: Reader, file: Path, version: tuple[int, int]) -> Stage:
    """A file's episodes follow each other, so few are kept."""
    log = read(file)
    try:
        if not log.lanes:
            raise InputError("its map has no lane for cars")
        return Stage(log)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


@functools.lru_cache(2)
def _takeover_of(stage: Stage, ego: str) -> Takeover:
    return stage.takeover(ego)
