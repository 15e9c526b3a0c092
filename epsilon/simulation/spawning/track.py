"""One of a scenario's lanes, on the map."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import StopLine
from epsilon.core.records import Table
from epsilon.road.frenet import PathPoint
from epsilon.road.graph import Chain
from epsilon.road.path import Path
from epsilon.simulation.topology import DRIVABLE_WIDTH, place_on

END_ROOM = 5.0  # m kept between a car's centre and either end of the road
CALM_TIME = 2.0  # s from the start, in which
CALM_CORNERING = 2.0  # m/s² of lateral acceleration are enough
CALM_BRAKING = 2.5  # m/s²
LIMIT_TOLERANCE = 0.01  # m/s; limits are stored in km/h


@dataclass(frozen=True)
class Track:
    chain: Chain
    path: Path
    origin: float  # the path's s at the scenario's s = 0

    @property
    def lap(self) -> float:
        """Metres after which it comes round to itself; inf if it does not."""
        first: dict[int, float] = {}
        for lane, start in zip(self.chain, self.path.starts.tolist(), strict=True):
            if first.setdefault(lane, start) < start:
                return float(start - first[lane])
        return math.inf

    def starts_calmly(self, speed: float) -> bool:
        """Can a car start at this speed with no hard steering, and no hard braking for a stop line?"""
        cornering = speed**2 * np.abs(self._first_stretch(speed)["curvature"]).max()
        stopping = END_ROOM + speed**2 / (2.0 * CALM_BRAKING)
        return bool(cornering <= CALM_CORNERING) and not any(0.0 < s < stopping for s, _ in self.stop_lines())

    def stop_lines(self) -> Iterator[tuple[float, StopLine]]:
        """In order, each with its s."""
        for lane, start in zip(self.path.lanes, self.path.starts.tolist(), strict=True):
            yield from ((start + line.s - self.origin, line) for line in lane.stop_lines)

    def excess(self, speed: float) -> float:
        """By how much this speed is over the limit, at the start or a little while after it; 0 if not."""
        return max(speed - float(self._first_stretch(speed)["speed_limit"].min()) - LIMIT_TOLERANCE, 0.0)

    def _first_stretch(self, speed: float) -> Table[PathPoint]:
        first = max(round(self.origin - END_ROOM), 0)
        return self.path.points[first : round(self.origin + END_ROOM + CALM_TIME * speed)]

    def drivable(self, s: float) -> bool:
        along = self.origin + s
        on_path = 0.5 * END_ROOM <= along <= self.path.length - 0.5 * END_ROOM
        special = not self.path.lanes[0].open_to()  # parking and cycle lanes are narrower than a car needs
        return on_path and (special or self.path.points["width"][round(along)] >= DRIVABLE_WIDTH)

    def pose(self, s: float, d: float = 0.0) -> tuple[float, float, float]:
        return self.path.pose(self.origin + s, d)

    def place(self, s: float) -> tuple[int, float]:
        """The index in `chain` of the lane at `s`, and the distance along that lane."""
        return place_on(self.path, self.origin + s)
