"""What a drive in recorded traffic is judged against. An episode stores it, and no planner sees it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Interval = tuple[float, float]
Outline = tuple[tuple[float, float], ...]  # m, the corners of a polygon


@dataclass(frozen=True)
class Goal:
    """It is met if all its parts hold at one time."""

    time: Interval  # s
    areas: tuple[Outline, ...] = ()  # the ego's centre is in one of them; none means anywhere
    heading: Interval | None = None  # rad
    speed: Interval | None = None  # m/s


@dataclass(frozen=True)
class Reference:
    data_set: str
    ego: str  # the track or the planning problem whose place the ego takes
    traffic: str  # replay or reactive
    held_out: bool
    human: tuple[tuple[float, float, float, float], ...] = ()  # time, x, y and heading of the replaced car
    goals: tuple[Goal, ...] = ()

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Reference":
        """From the plain values that JSON has."""
        human = tuple((float(t), float(x), float(y), float(heading)) for t, x, y, heading in stored["human"])
        labels = str(stored["data_set"]), str(stored["ego"]), str(stored["traffic"]), bool(stored["held_out"])
        return cls(*labels, human, tuple(map(_goal, stored["goals"])))


def _goal(stored: Mapping[str, Any]) -> Goal:
    def pair(values: Any) -> tuple[float, float]:
        first, second = map(float, values)
        return first, second

    areas = tuple(tuple(map(pair, area)) for area in stored["areas"])
    heading, speed = (None if stored[name] is None else pair(stored[name]) for name in ("heading", "speed"))
    return Goal(pair(stored["time"]), areas, heading, speed)
