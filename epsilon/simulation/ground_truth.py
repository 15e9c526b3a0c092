"""The true state of the world at one tick, the same from every backend."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from epsilon.core.lane import Light, Side
from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry

TICK = 0.05  # s
EGO_ID = 0


@dataclass(frozen=True, eq=False)
class GroundTruth:
    time: float  # s since scoring began
    ego: EgoState
    vehicle: VehicleGeometry
    actors: Tracklets  # everyone but the ego, static obstacles included; ids from 1, never reused
    mission: Mission  # what the scenario's driver wants now
    lights: Mapping[int, Light] = field(default_factory=dict)  # by signal id
    collisions: tuple[int, ...] = ()  # the actors that the ego touches; -1 for scenery
    off_road: bool = False
    finished: bool = False  # the scenario is over before its time: the goal or the road's end is reached
    indicator: Side = Side.NONE  # the ego's
    hidden: tuple[int, ...] = ()  # the actors that a scenario hides from every sensor, though they can be hit

    def detectable(self) -> "GroundTruth":
        """What perception is given."""
        if not self.hidden:
            return self
        return replace(self, actors=self.actors.select(~np.isin(self.actors.id, self.hidden)), hidden=())
