"""Perception that sees everything as it is."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from epsilon.core.lane import Lane
from epsilon.core.observation import Observation
from epsilon.core.tracklets import ActorKind
from epsilon.perception.grid import GridBuilder, GridSettings, boxes_of
from epsilon.perception.history import History
from epsilon.simulation.ground_truth import GroundTruth


@dataclass(frozen=True)
class IdealSettings:
    grid: GridSettings = field(default_factory=GridSettings)


class IdealPerception:
    """Every road user with its true id, the true lanes, and static obstacles as a grid. It needs no seed."""

    def __init__(self, settings: IdealSettings, lanes: Iterable[Lane], seed: int = 0) -> None:
        self._lanes = tuple(lanes)
        self._grid = GridBuilder(settings.grid)
        self._history = History()

    def observe(self, truth: GroundTruth) -> Observation:
        actors, grid = truth.actors, None
        if ActorKind.OBSTACLE.value in actors.kind.tolist():
            static = actors.kind == ActorKind.OBSTACLE.value
            grid = self._grid.around(truth.ego.x, truth.ego.y, boxes_of(actors)[static])
            actors = actors.select(~static)
        tracklets = self._history.attach(actors)
        return Observation(
            truth.time, truth.ego, self._lanes, tracklets, truth.mission, truth.vehicle, truth.lights, grid
        )
