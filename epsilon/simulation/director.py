"""The director plays a scenario on any backend: it is told where everyone is, and says where they go next."""

import dataclasses
from dataclasses import dataclass

from epsilon.core.errors import InputError
from epsilon.core.side import Side
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import GroundTruth
from epsilon.simulation.imported import ImportedScenario, MovesEgo, Play, SeesIndicator
from epsilon.simulation.own_play import OwnPlay
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


@dataclass(frozen=True)
class ActorUpdate:
    targets: Tracklets  # every actor one tick from now, newcomers included
    spawned: tuple[int, ...]  # ids among the targets that are new
    removed: tuple[int, ...]  # ids that are no longer among them
    ego: EgoState | None = None  # if set, the scenario drives the ego: put it there, whatever the command


class Director:
    """Put the ego at `ego_start` and the actors at `cast`; then, each tick, `observe` and `direct`.

    Without a `vehicle`, the ego has the size that the scenario declares. Raises `InputError` if the scenario
    does not fit the map.
    """

    def __init__(
        self,
        scenario: Scenario,
        road: RoadMap,
        traffic: TrafficSettings,
        seed: int,
        vehicle: VehicleGeometry | None = None,
    ) -> None:
        if seed < 0:
            raise InputError(f"the seed must be at least 0, not {seed}")
        seed = seed if scenario.seed is None else scenario.seed
        self._play: Play
        if isinstance(scenario, ImportedScenario):
            self._play = scenario.play(road, seed, vehicle)
        else:
            self._play = OwnPlay(scenario, road, traffic, seed, vehicle or VehicleGeometry())
        self.vehicle, self.ego_start, self.cast = self._play.vehicle, self._play.ego_start, self._play.cast
        self._mover = self._play if isinstance(self._play, MovesEgo) else None
        self._watcher = self._play if isinstance(self._play, SeesIndicator) else None
        self._present, self._indicator = set(self.cast.id.tolist()), Side.NONE

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...] = (),
    ) -> GroundTruth:
        """The backend's present state, completed with the mission, the lights and the ego's progress."""
        truth = self._play.observe(time, ego, vehicle, actors, collisions)
        return dataclasses.replace(truth, indicator=self._indicator) if self._indicator else truth

    def direct(self, indicator: Side = Side.NONE) -> ActorUpdate:
        """`indicator` is the ego's, from its `Command`."""
        self._indicator = indicator
        if self._watcher is not None:
            self._watcher.ego_indicator = indicator
        targets = self._play.advance()
        before, after = self._present, set(targets.id.tolist())
        self._present = after
        ego = self._mover.ego_target if self._mover else None
        return ActorUpdate(targets, tuple(sorted(after - before)), tuple(sorted(before - after)), ego)
