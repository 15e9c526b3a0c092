"""A scenario file as the rest of the platform sees it."""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import no_such_file
from epsilon.documents.paths import typed_path
from epsilon.formats.openscenario.document.elements import beside
from epsilon.formats.openscenario.document.values import Value
from epsilon.formats.openscenario.player import Player
from epsilon.formats.openscenario.script import Script, read_script
from epsilon.formats.runs import Settings
from epsilon.road.opendrive import read_opendrive
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.imported import ImportedScenario

PREFIX = "parameters."
REVERSING = "the ego reverses, which no planner here does, so the file drives it"


@dataclass(frozen=True)
class OpenScenario(ImportedScenario):
    written: bool = False  # the file drives the ego throughout

    @property
    def script(self) -> Script:
        return _script(self.file, self.settings, _stamp(Path(self.file)))

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(map(str, (*self.script.files, *filter(None, [self._road_file()]))))

    @property
    def town(self) -> str | None:
        road = self.script.road
        return road if road and not Path(road).suffix and self._road_file() is None else None

    @property
    def notes(self) -> tuple[str, ...]:
        reverses = self.script.reverses and not self.written
        return (*self.script.notes, *([f"{self.name}: {REVERSING}"] if reverses else []))

    @property
    def details(self) -> Mapping[str, str]:
        script = self.script
        found = {"protocol": script.protocol, "ego": script.ego.name, "reversing": script.reverses and "true"}
        return {name: value for name, value in found.items() if value}

    @property
    def checks(self) -> Mapping[str, float]:
        return self.script.criteria

    def as_written(self, written: bool = True) -> "OpenScenario":
        return dataclasses.replace(self, written=written)

    def load_road(self, map: str | None) -> RoadMap:
        """A limit that the map does not state would change a test, so only CARLA's towns get one by guess."""
        script = self.script
        if map is not None:
            if not typed_path(map).suffix and not typed_path(map).exists():
                raise InputError(f"map {map}: no such file; a town's name needs backend=carla")
            return read_opendrive(typed_path(map), guess_limits=script.carla)
        file = self._road_file()
        if file is not None:
            return read_opendrive(file, guess_limits=script.carla)
        if self.town:
            raise InputError(f"{script.road_origin}: {self.town} needs map={self.town}.xodr or backend=carla")
        if not script.road:
            raise InputError(
                f"{script.road_origin}: it names no road, which the planner needs; give map=FILE"
            )
        missing = beside(Path(self.file), script.road)
        raise InputError(f"{script.road_origin}: {missing}: {no_such_file(missing)}")

    def play(self, road: RoadMap, seed: int, vehicle: VehicleGeometry | None) -> Player:
        return Player(self.script, road, seed, self.written)

    def _road_file(self) -> Path | None:
        road = self.script.road
        names = [beside(Path(self.file), name) for name in (road, f"{road}.xodr") if road]
        return next((name for name in names if os.path.isfile(name)), None)  # noqa: PTH113 (never raises)


def load(file: Path, settings: Settings) -> OpenScenario:
    given = tuple((PREFIX + name, value) for name, value in settings.items())
    script = _script(str(file), given, _stamp(file))
    return OpenScenario(
        name=file.stem,
        description=script.description,
        duration=script.duration,
        file=str(file),
        settings=given,
    )


def _stamp(file: Path) -> tuple[int, int] | None:
    """Changes when the file does."""
    with contextlib.suppress(OSError):
        return file.stat().st_mtime_ns, file.stat().st_size
    return None


@functools.lru_cache(maxsize=32)
def _script(file: str, settings: tuple[tuple[str, Value], ...], stamp: object) -> Script:
    return read_script(Path(file), {name.removeprefix(PREFIX): value for name, value in settings})
