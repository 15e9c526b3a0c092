"""A `.sumocfg` file with the overrides `sumo.*`."""

import dataclasses
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import fold, from_data, to_data
from epsilon.formats.runs import Run, Selection, Settings
from epsilon.formats.sumo.configuration import Configuration, read_configuration
from epsilon.formats.sumo.play import SumoPlay
from epsilon.formats.sumo.takeover import SumoSettings
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.imported import ImportedScenario, Play
from epsilon.simulation.scenario import Criteria, Ego, Site
from epsilon.simulation.sumo.session import library

DURATION = 180.0  # s, which leaves time for two long red lights


@dataclass(frozen=True, kw_only=True)
class SumoScenario(ImportedScenario):
    sumo: SumoSettings
    keeps_driver: bool = False

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file, *(str(file) for files in self._configuration.inputs.values() for file in files))

    @property
    def notes(self) -> tuple[str, ...]:
        skipped = self._configuration.skipped
        return (
            f"{Path(self.file).name}: these options are not passed on to SUMO: {', '.join(skipped)}",
        ) * bool(skipped)

    @property
    def driver(self) -> str | None:
        return "sumo"

    def repeating_driver(self) -> ImportedScenario:
        return dataclasses.replace(self, keeps_driver=True)

    def load_road(self, map: str | None) -> RoadMap:
        if map is not None:
            raise InputError(
                f"map= does not apply to {self.name}: a SUMO configuration names its own network"
            )
        return self._configuration.map.road

    def play(self, road: RoadMap, seed: int, vehicle: VehicleGeometry | None) -> Play:
        try:
            return SumoPlay(self._configuration, self.sumo, seed, self.keeps_driver)
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None

    @property
    def _configuration(self) -> Configuration:
        return _configuration_of(Path(self.file), Path(self.file).stat().st_mtime_ns)


def load(file: Path, settings: Settings) -> SumoScenario:
    library()
    own = from_data(dict(settings), SumoSettings, "sumo")
    try:
        _configuration_of(file, file.stat().st_mtime_ns).map  # noqa: B018 (a faulty network shows now)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return SumoScenario(
        name=file.stem,
        description="In the place of one of SUMO's cars",
        duration=DURATION,
        site=Site(ahead=own.distance),
        ego=Ego(goal=own.distance),
        criteria=Criteria(reaches_goal=True),
        file=str(file),
        settings=tuple((f"sumo.{fold(key)}", to_data(own)[fold(key)]) for key in settings),
        sumo=own,
    )


def expand(file: Path, settings: Settings, selection: Selection) -> Iterator[Run]:
    yield Run(file, settings)


@functools.lru_cache(2)
def _configuration_of(file: Path, version: int) -> Configuration:
    return read_configuration(file)
