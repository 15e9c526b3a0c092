"""A point with a heading."""

import math
from typing import NamedTuple


class Pose(NamedTuple):
    x: float  # m
    y: float
    heading: float  # rad

    def moved(self, ahead: float, left: float = 0.0, turn: float = 0.0) -> "Pose":
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return Pose(self.x + ahead * cos - left * sin, self.y + ahead * sin + left * cos, self.heading + turn)

    def sees(self, other: "Pose") -> tuple[float, float]:
        """How far the other is ahead of this pose, and to its left."""
        cos, sin, dx, dy = math.cos(self.heading), math.sin(self.heading), other.x - self.x, other.y - self.y
        return dx * cos + dy * sin, dy * cos - dx * sin

    def turn_to(self, other: "Pose") -> float:
        return math.remainder(other.heading - self.heading, math.tau)


def facing(heading: float, other: float) -> int:
    """1 if two headings are within a right angle of each other, else -1."""
    return 1 if math.cos(heading - other) >= 0.0 else -1
