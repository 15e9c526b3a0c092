"""What the episode loop needs of a simulator."""

from collections.abc import Mapping
from typing import Protocol

from epsilon.core.vehicle import Command
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import GroundTruth
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


class Backend(Protocol):
    """A wrong scenario or map raises `InputError`; a simulator that fails raises `BackendError`."""

    def start(self, scenario: Scenario, map: str | None, traffic: TrafficSettings, seed: int) -> GroundTruth:
        """Set up an episode on `map` (an OpenDRIVE file, or a town's name), else on the scenario's road."""

    def step(self, command: Command) -> GroundTruth:
        """Advance by one `TICK`."""

    @property
    def road(self) -> RoadMap:
        """The map in use, once started."""

    def describe(self) -> Mapping[str, str]:
        """For the results: `backend`, and whatever else tells this simulator from another."""

    def close(self) -> None:
        """Release everything. Safe at any time, and more than once."""
