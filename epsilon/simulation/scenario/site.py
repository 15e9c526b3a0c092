"""Where a scenario takes place, and how the ego starts there."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from epsilon.core.errors import InputError
from epsilon.documents import Length, Quantity, Range, Share
from epsilon.simulation.scenario.vocabulary import (
    ZERO,
    ApproachControl,
    Landmark,
    LaneName,
    Seed,
    Speeds,
    Way,
)


@dataclass(frozen=True)
class Site:
    """What the scenario needs of a map, besides the lanes that its actors and flows name."""

    # What must lie ahead. lane_end: the end of the ego's lane. exit: where the rightmost lane that the file
    # names leaves the road. exit_only: where the ego's own lane does. signal: a light's stop line; it is
    # green until an event changes it. junction: its entry, with `way` and `control`; a light there stays
    # green. turn: a junction with the way left. anywhere: a start that the seed chooses, and without a goal
    # the route too
    landmark: Landmark = "none"
    at: Length = 0.0  # from the ego to the landmark
    ahead: Length = 200.0  # of road before the ego
    lanes: tuple[LaneName, ...] = ()  # that are needed besides those of the actors and flows
    exact: bool = False  # refuse a road with more lanes than those named
    # that the ego takes through a `junction`; at a `roundabout`, right is the first exit and back the fourth
    way: Way = "straight"
    control: ApproachControl = "any"  # what governs the ego's approach to a `junction`
    # of the seeds, in which left and right change places; with numbered lanes only, and the landmark `none`
    # or `anywhere`
    mirrored: Share = 0.0
    choice: Seed | None = None  # picks one of the places that fit at random, and not the best

    def __post_init__(self) -> None:
        if self.landmark not in ("none", "anywhere") and not 0.0 < self.at <= self.ahead:
            raise InputError(f"the landmark needs `at` above 0 and within `ahead` ({self.ahead:g} m)")
        if self.way != "straight" and self.landmark not in ("junction", "roundabout"):
            raise InputError("`way` needs the landmark `junction` or `roundabout`")
        if self.control != "any" and self.landmark != "junction":
            raise InputError("`control` needs the landmark `junction`")


@dataclass(frozen=True)
class Ego:
    """How the ego starts, and what its planner is asked to do."""

    speed: Speeds = Range(10.0, 10.0)  # at the start
    # that the planner is asked for. One draw decides both speeds: an ego that starts fast also wants to go
    # fast
    preferred_speed: Annotated[Range, Quantity("m/s", 0.5, 70.0)] = Range(12.0, 12.0)
    automatic_changes: bool = True  # whether it may change lanes unasked
    # the s at which the episode ends: on the exit, after the turn, or beside the lane that ended. Without
    # one, it ends early only at the end of the road
    goal: Length | None = None
    # by which its start is moved on, while all else stays; beyond `site.at`, it starts inside the junction
    s: Annotated[Range, Quantity("m", 0.0, 100_000.0)] = ZERO
    lane: Literal["own", "parking"] = "own"  # with `parking`, it starts in the parking lane beside lane 0
    offset: Annotated[Range, Quantity("m", -5.0, 5.0)] = ZERO  # to the left of the centre line, at the start
    # to the left of the lane's, at the start
    heading: Annotated[Range, Quantity("rad", -math.pi / 2, math.pi / 2)] = ZERO


@dataclass(frozen=True)
class LightTimes:
    """How long each phase of a junction has each colour."""

    green: Annotated[float, Quantity("s", 1.0, 600.0)] = 8.0
    yellow: Annotated[float, Quantity("s", 1.0, 60.0)] = 3.0
    clearance: Annotated[float, Quantity("s", 0.0, 60.0)] = 1.5  # red for all
