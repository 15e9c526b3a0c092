"""What a drive in recorded traffic is judged against. An episode stores it, and no planner sees it."""

from dataclasses import dataclass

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
