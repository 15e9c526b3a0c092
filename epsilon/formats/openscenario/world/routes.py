"""A route: the way through its waypoints, as pieces of roads."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.world.curve import Curve
from epsilon.formats.openscenario.world.lanes import Place
from epsilon.formats.openscenario.world.pose import Pose
from epsilon.formats.openscenario.world.roads import Leg, Roads

SAMPLE_SPACING = 1.0  # m
MAX_SAMPLES = 20_000


@dataclass(frozen=True)
class Route:
    start: Place
    legs: tuple[Leg, ...]

    @classmethod
    def through(cls, roads: Roads, waypoints: Sequence[Place], strategies: Sequence[str]) -> "Route":
        """`strategies` says how to get to each waypoint after the first."""
        legs: list[Leg] = []
        for number, (start, end) in enumerate(itertools.pairwise(waypoints), 1):
            found = roads.way_between(start, end, strategies[number - 1])
            if found is None:
                raise InputError(
                    f"no way leads from waypoint {number} (road {start.road}) to road {end.road}"
                )
            legs += found
        return cls(waypoints[0], tuple(legs))

    @property
    def roads(self) -> tuple[str, ...]:
        return tuple(leg.road for leg in self.legs)

    @property
    def length(self) -> float:
        """Along the reference lines, as `pathS` counts."""
        return sum(leg.length for leg in self.legs)

    def at(self, path_s: float) -> tuple[Leg, float]:
        """The leg, and s on its road. The first and the last leg go on to the ends of their roads."""
        for leg in self.legs[:-1]:
            if path_s <= leg.length:
                return leg, leg.start + leg.direction * path_s
            path_s -= leg.length
        return self.legs[-1], self.legs[-1].start + self.legs[-1].direction * path_s

    def curve(self, roads: Roads) -> Curve:
        """The line that an entity takes from the first waypoint's lane."""
        count = min(math.ceil(self.length / SAMPLE_SPACING) + 1, MAX_SAMPLES)
        place, direction = self.start._replace(offset=0.0), self.legs[0].direction
        poses: list[Pose] = []
        for step in np.append(0.0, np.full(count, self.length / count)).tolist():
            trip = roads.follow(place, direction * step, self.roads, along_s=True)
            place, direction = trip.place, direction * trip.turned
            poses.append(roads.pose(place).moved(0.0, turn=0.0 if direction > 0 else math.pi))
        return Curve.through(poses)
