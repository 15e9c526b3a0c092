"""Who else is on the road."""

from dataclasses import dataclass, field
from typing import Annotated

from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.documents import Length, Quantity, Range, Share
from epsilon.simulation.scenario.vocabulary import (
    MAX_ACTORS,
    ZERO,
    Angles,
    LaneName,
    Offset,
    Offsets,
    Sizes,
    Speeds,
    Station,
    Times,
    Way,
)


@dataclass(frozen=True)
class Style:
    """How a car is driven."""

    preferred_speed: Speeds | None = None  # by default the speed at which it starts
    headway: Annotated[Range, Quantity("s", 0.3, 10.0)] | None = None  # by default the traffic's
    changes_lanes: bool = False  # by MOBIL; every driver leaves a lane that ends
    # If false, it heeds the ego only within the cooperative range, brakes at 5 m/s² at most, and gives way to
    # nobody
    watchful: bool = True
    reaction: Annotated[float, Quantity("s", 0.0, 3.0)] = 0.0  # by which its acceleration lags
    distraction: Share = 0.0  # of the time, in which it does not adjust its speed
    # When the ego signals or edges over, it halves its headway, speeds up by 3 m/s, and brakes only once the
    # ego is in its way
    competes: bool = False
    # It heeds no light, sign or right of way, and neither brakes nor swerves for an ego that crosses its way
    # or comes towards it
    breaks_rules: bool = False
    brakes: bool = True  # if not, it brakes for nobody
    planner: str | None = None  # the name of a planner that drives it, as one drives the ego

    @property
    def is_scripted(self) -> bool:
        """Whether the scenario depends on a fault of its own, so that no other model may drive it."""
        return bool(
            self.breaks_rules or self.competes or self.reaction or self.distraction or not self.brakes
        )


@dataclass(frozen=True)
class Actor:
    """One road user, or a row of `count` of them."""

    name: str  # by which events and criteria refer to it
    s: Station  # along its lane, from centre to centre
    # The seed picks one; repeat an entry to make it likelier. A bus has 0.6 of a car's acceleration, a
    # cyclist half, a motorcycle 1.5 times. An emergency vehicle has its lights on, but other traffic makes no
    # way for it. A pedestrian heeds no traffic, stops at the side of a vehicle, and turns back after 2 s
    # there. An obstacle reaches the planner in the occupancy grid
    kind: tuple[ActorKind, ...] = (ActorKind.CAR,)
    lane: tuple[LaneName, ...] = (0,)  # counted to the ego's left, or named; the seed picks one
    offset: Offsets = ZERO  # to the left of the lane's centre line; a driver keeps it
    heading: Angles = ZERO  # from the lane's; a driver who faces backwards drives against the traffic
    # at the start; a vehicle at rest is parked, unless an event or its driver gives it a speed
    speed: Speeds = ZERO
    # By default its kind's. Length x width in m: car 4.88 x 1.9, truck 8.5 x 2.4, bus 12 x 2.55, emergency 6
    # x 2.2, motorcycle 2.2 x 0.8, cyclist 1.8 x 0.6, pedestrian 0.5 x 0.6, obstacle 0.5 x 0.5
    length: Sizes | None = None
    width: Sizes | None = None  # by default its kind's
    # above 1 it is a row, such as of cones, and the name stands for the last
    count: Annotated[int, Quantity("", 1, MAX_ACTORS)] = 1
    step: tuple[Offset, Offset] = (0.0, 0.0)  # along and to the left, from one of a row to the next
    walks: Length = 20.0  # how far a pedestrian goes, straight on
    driver: Style = field(default_factory=Style)
    ahead_of: str | None = None  # an earlier actor; `s` is then the gap from its front to this one's rear
    way: tuple[Way, ...] = ()  # through its next junction; the seed picks one. By default its lane's

    def __post_init__(self) -> None:
        if not (self.kind and self.lane):
            raise InputError("`kind` and `lane` cannot be empty lists")
        if ActorKind.OBSTACLE in self.kind and self.speed.high > 0.0:
            raise InputError("an obstacle has no speed")
        if (self.driver.planner or self.way) and {ActorKind.OBSTACLE, ActorKind.PEDESTRIAN} & set(self.kind):
            raise InputError("only a vehicle can have a `way` or a `planner`")
        if ActorKind.PEDESTRIAN in self.kind and self.speed.high > 10.0:
            raise InputError("a pedestrian's speed is at most 10 m/s")


@dataclass(frozen=True)
class Opening:
    """One long gap in a flow. Both times hold at the flow's speed."""

    after: Times  # it follows the first vehicle that passes s = 0 later than this
    lasts: Times  # the length of the gap


@dataclass(frozen=True)
class Flow:
    """A column of vehicles in one lane. It is cut to the road there is, and leaves room for the actors."""

    lane: LaneName  # counted to the ego's left, or named
    head: Station  # the s of its front; the seed shifts it by up to one spacing
    tail: Station  # the s of its back
    speed: Speeds  # at the start
    # between bumpers; by default 1.5 m + headway x speed, ± 10 %
    gap: Annotated[Range, Quantity("m", 1.0, 10_000.0)] | None = None
    head_speed: Speeds | None = None  # what the first driver prefers, if not what the others do
    trucks: Share = 0.0  # the share that are trucks, whatever `kind` says
    driver: Style = field(default_factory=Style)
    kind: tuple[ActorKind, ...] = (ActorKind.CAR,)  # the seed picks one for each that is not among `trucks`
    offset: Offsets = ZERO  # to the left of the centre line, drawn for each
    opening: Opening | None = None
    way: tuple[Way, ...] = ()  # as for an actor, picked for each

    def __post_init__(self) -> None:
        if not self.kind or {ActorKind.PEDESTRIAN, ActorKind.OBSTACLE} & set(self.kind):
            raise InputError("a flow's `kind` must name one or more vehicles")
        if self.tail.high > self.head.low:
            raise InputError("a flow's tail must be behind its head")


@dataclass(frozen=True)
class Surroundings:
    """General traffic on routes of its own. It appears and leaves at `radius` from the ego."""

    density: Annotated[float, Quantity("", 0.0, 60.0)] = 10.0  # cars per km of lane
    radius: Annotated[float, Quantity("m", 80.0, 1000.0)] = 150.0  # of the circle, which moves with the ego
    pace: Annotated[Range, Quantity("", 0.1, 2.0)] = Range(0.8, 1.05)  # preferred speed / speed limit
    top_speed: Annotated[float, Quantity("m/s", 1.0, 70.0)] = 30.0  # stands for any higher limit
    trucks: Share = 0.1  # the share that are trucks
    flawed: Share = 0.2  # drivers who are late, inattentive or competitive
