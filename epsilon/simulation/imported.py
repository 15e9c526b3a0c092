"""What a scenario of another format gives to the director. The formats are in `epsilon.formats`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from epsilon.core.side import Side
from epsilon.core.tracklets import Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import GroundTruth
from epsilon.simulation.scenario import Scenario

Setting = str | int | float | bool

# ScenarioRunner's criteria, which `evaluation.metrics.scenario_runner` judges.
CHECKS_WITH_VALUE = ("DrivenDistanceTest", "MaxVelocityTest", "AverageVelocityTest")
CHECKS = (
    "CollisionTest",
    "RunningRedLightTest",
    "RunningStopTest",
    "WrongLaneTest",
    "OnSidewalkTest",
    "OffRoadTest",
    "KeepLaneTest",
    *CHECKS_WITH_VALUE,
)


class Play(Protocol):
    """One performance of a scenario. Each tick, the director calls `observe` and then `advance`."""

    @property
    def vehicle(self) -> VehicleGeometry:
        """The ego's size."""

    @property
    def ego_start(self) -> EgoState: ...

    @property
    def cast(self) -> Tracklets:
        """The actors at time 0. Their ids count from 1."""

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...],
    ) -> GroundTruth:
        """The backend's present state, completed with the mission, the lights and the ego's progress."""

    def advance(self) -> Tracklets:
        """Every actor one tick from now."""


@runtime_checkable
class MovesEgo(Protocol):
    """A `Play` that drives the ego itself for a time, as OpenSCENARIO does until its hand-over."""

    ego_target: EgoState | None  # where the last `advance` put the ego; None while the planner drives


@runtime_checkable
class SeesIndicator(Protocol):
    """A `Play` whose drivers can react to the ego's indicator."""

    ego_indicator: Side  # set before each `advance`


@dataclass(frozen=True)
class ImportedScenario(Scenario, ABC):
    """Of a `Scenario`'s own fields, only `name`, `description`, `duration` and `criteria` apply.

    It is hashed, and sent to workers, so it holds no more than it takes to read its file again.
    """

    file: str = ""  # an absolute path
    settings: tuple[tuple[str, Setting], ...] = ()  # the overrides that repeat it, such as `recording.ego`

    @property
    def files(self) -> tuple[str, ...]:
        """All that decide the episode. Finished episodes are not resumed if one of them has changed."""
        return (self.file,)

    @property
    def town(self) -> str | None:
        """The CARLA town that it plays in, if it names one and not a file."""
        return None

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should be told once, such as the parts of the file that are skipped."""
        return ()

    @property
    def details(self) -> Mapping[str, str]:
        """For the summary's `details`."""
        return {}

    @property
    def checks(self) -> Mapping[str, float]:
        """Those of `CHECKS` that the file asks for, each with its value."""
        return {}

    def as_written(self, written: bool = True) -> "ImportedScenario":
        """The same, with the ego left to the file where that can drive it, or else to the planner."""
        return self

    @property
    def driver(self) -> str | None:
        """The planner that stands for the ego's own driver, `human` or `sumo`, if the file has one."""
        return None

    def repeating_driver(self) -> "ImportedScenario":
        """The same, with the ego moved exactly along `recorded_drive` where the backend allows it."""
        return self

    def recorded_drive(self) -> Trajectory | None:
        """That drive, on the episode's clock. Only a planner that repeats it may see it."""
        return None

    @abstractmethod
    def load_road(self, map: str | None) -> RoadMap:
        """`map` is the user's `map=`."""

    @abstractmethod
    def play(self, road: RoadMap, seed: int, vehicle: VehicleGeometry | None) -> Play:
        """`vehicle` is the backend's car, or None if the backend can take the size that the file declares."""
