"""Semantic actions: a lateral target anywhere across the road, and a target for the speed."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from epsilon.core.records import Table, table

LAYERS = 5  # of a second each, by which a policy is shown
EDGE, STRADDLE, LINE, WIDE = 0.42, 0.68, 0.95, 1.5  # shifts, as shares of half the lane's width


class Pace(IntEnum):
    MODERATE = 0
    AGGRESSIVE = 1
    STEADY = 2  # holds its speed
    CONSERVATIVE = 3  # slows down, or creeps
    STOPPING = 4
    JUNCTION = 5  # stops before the next one
    GIVING_WAY = 6  # stops before the next place that others cross
    LAST_CHANCE = 7  # stops where it can still get into the lane of its route
    EVASIVE = 8  # steers hard
    BRAKING = 9  # steers and brakes hard


class Lateral(NamedTuple):
    lane: int = 0  # to the left of the one that the ego is in now
    shift: float = 0.0  # from that lane's middle

    def __str__(self) -> str:
        side = self.lane or int(self.shift)  # a shift of over 1 takes its centre out of the lane
        return "keep" if not side else "left" if side > 0 else "right"


CENTRE = Lateral()


class SemanticAction(NamedTuple):
    lateral: Lateral = CENTRE
    pace: Pace = Pace.MODERATE

    def __str__(self) -> str:
        shift = f"{self.lateral.shift:+.1f}" if self.lateral.shift else ""
        return f"{self.lateral}/{self.pace.name.lower()}{shift}"


class Policy(NamedTuple):
    """A path through the DCP-tree: `first` until `switch` seconds from now, and `second` from there on."""

    first: SemanticAction
    second: SemanticAction
    switch: float

    @classmethod
    def steady(cls, action: SemanticAction) -> "Policy":
        return cls(action, action, 0.0)

    @property
    def side(self) -> int:
        """The side of its lane change, if it has one."""
        lane = self.first.lateral.lane or self.second.lateral.lane
        return (lane > 0) - (lane < 0)

    def names(self) -> tuple[str, ...]:
        first, second = str(self.first), str(self.second)
        return tuple(first if layer < self.switch else second for layer in range(LAYERS))


@dataclass
class Action:
    """A `SemanticAction` for compiled code."""

    lane: int
    shift: float
    pace: int


@dataclass
class Schedule:
    """A `Policy` for compiled code."""

    first: Action
    second: Action
    switch: float


def schedules_of(policies: Sequence[Policy]) -> Table[Schedule]:
    rows = table(Schedule, len(policies))
    rows[:] = [((*a.lateral, a.pace), (*b.lateral, b.pace), switch) for a, b, switch in policies]
    return rows
