"""The built-in roads as a scenario describes them. Lengths are in metres and speeds in m/s."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from epsilon.core.errors import InputError
from epsilon.core.ranges import Quantity, check_ranges
from epsilon.documents import Length

LONGEST_ROAD = 100_000.0
WIDEST_CURVE = 1e6
MOST_LANES = 12
RAMP_APPROACH = 100.0  # over which a ramp nears the road, or leaves it
RAMP_DISTANCE = 8.0  # between the road and the far end of a ramp
EXIT_TAPER = 60.0  # over which an exit lane opens
RAMP_NOSE = 12.0  # over which a ramp at an angle bends into the road's direction
DROP_TAPER = 50.0  # over which a lane that ends narrows to nothing
PARKING_WIDTH = 2.5
CYCLE_WIDTH = 1.8

CentreLine = Literal["broken", "solid"]
Lanes = Annotated[int, Quantity("", 1, MOST_LANES)]
LaneWidth = Annotated[float, Quantity("m", 2.5, 6.0)]
Limit = Annotated[float, Quantity("m/s", 1.0, 70.0)]
ArmLength = Annotated[float, Quantity("m", 20.0, LONGEST_ROAD / 4)]


def _require(name: str, value: float, least: float, greatest: float) -> None:
    if not least <= value <= greatest:
        raise InputError(f"the road's {name} must be from {least:g} to {greatest:g}, not {value:g}")


@dataclass(frozen=True)
class Segment:
    """A straight, or an arc, measured on the edge furthest from the kerb: on a street, its centre line."""

    length: Annotated[float, Quantity("m", 1.0, LONGEST_ROAD)]
    # At least 10 m. A positive one turns away from the kerb; without one it is straight.
    radius: Annotated[float, Quantity("m", -WIDEST_CURVE, WIDEST_CURVE)] | None = None

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.radius is not None:
            _require("radius, to either side,", abs(self.radius), 10.0, WIDEST_CURVE)


@dataclass(frozen=True)
class Ramp:
    """An extra lane on the kerb side, open to the road from `at` for `length`."""

    at: Length  # along the road
    length: Annotated[float, Quantity("m", 20.0, LONGEST_ROAD)] = 200.0
    # From 2 to 20 deg, at which it meets or leaves the road; by default it does so in a long curve.
    angle: Annotated[float, Quantity("rad", 0.0, math.pi)] | None = None

    def __post_init__(self) -> None:
        if self.angle is not None:
            _require("ramp angle, in degrees,", round(math.degrees(self.angle), 6), 2.0, 20.0)
        check_ranges(self)

    @property
    def distance(self) -> float:
        """Between the road and its far end."""
        if self.angle is None:
            return RAMP_DISTANCE
        return math.tan(self.angle) * (RAMP_APPROACH - 0.5 * RAMP_NOSE)


@dataclass(frozen=True)
class LaneDrop:
    """The outermost lane on one side narrows over 50 m, and is gone at `at`."""

    at: Length
    side: Literal["right", "left"] = "right"  # as for right-hand traffic, so `right` is the kerb side


@dataclass(frozen=True)
class SpeedLimit:
    """It holds from `at` to the next one, for both directions."""

    at: Length
    limit: Limit

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass(frozen=True)
class _Carriageway:
    lanes: Lanes = 2  # in each direction that the road has
    lane_width: LaneWidth = 3.5
    speed_limit: Limit = 120 / 3.6
    traffic_side: Literal["right", "left"] = "right"  # `left` mirrors the whole road

    def __post_init__(self) -> None:
        check_ranges(self)


class _Winding:
    """A road that is straight for `length`, unless `segments` give it a course."""

    length: float
    segments: tuple[Segment, ...]
    speed_limits: tuple[SpeedLimit, ...]

    @property
    def course(self) -> tuple[Segment, ...]:
        return self.segments or (Segment(self.length),)

    @property
    def total_length(self) -> float:
        return sum(segment.length for segment in self.course)

    def _require_course(self, breadth: float) -> None:
        _require("length", self.total_length if self.segments else self.length, 10.0, LONGEST_ROAD)
        for segment in self.segments:
            _require("radius, to either side,", abs(segment.radius or math.inf), breadth + 5.0, math.inf)
        places = sorted(change.at for change in self.speed_limits)
        for before, at in itertools.pairwise([0.0, *places]):
            _require("change of speed limit, in metres,", at, before + 10.0, self.total_length - 10.0)


@dataclass(frozen=True)
class Highway(_Carriageway, _Winding):
    """A one-way road. Its kerb lane starts at the origin, along +x."""

    kind: Literal["highway"] = "highway"
    length: Length = 1000.0  # of a straight road, unless `segments` give it a course
    segments: tuple[Segment, ...] = ()
    on_ramps: tuple[Ramp, ...] = ()  # each needs 100 m of road before `at`, and its lane ends
    exits: tuple[Ramp, ...] = ()  # each needs 60 m of road before `at`, and 100 m after its end
    weaves: tuple[Ramp, ...] = ()  # each arrives like an on-ramp, and its lane goes on to leave like an exit
    lane_drops: tuple[LaneDrop, ...] = ()
    speed_limits: tuple[SpeedLimit, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        ramps = (*self.on_ramps, *self.exits, *self.weaves)
        ramp_room = max((self.lane_width + ramp.distance for ramp in ramps), default=0.0)
        self._require_course(self.lanes * self.lane_width + ramp_room)
        if len(self.lane_drops) >= self.lanes:
            raise InputError(f"{len(self.lane_drops)} lane drops leave none of the road's {self.lanes} lanes")
        spans = sorted(self._spans())
        for start, end, name in spans:
            if start < 0.0 or end > self.total_length:
                raise InputError(
                    f"a {name} needs the road from {start:g} to {end:g} m, "
                    f"but it runs from 0 to {self.total_length:g} m"
                )
        for (_, end, first), (start, _, second) in itertools.pairwise(spans):
            if start < end:
                raise InputError(f"a {first} and a {second} overlap from {start:g} to {end:g} m")

    def _spans(self) -> Iterator[tuple[float, float, str]]:
        for ramp in self.on_ramps:
            yield ramp.at - RAMP_APPROACH, ramp.at + ramp.length, "ramp"
        for ramp in self.exits:
            yield ramp.at - EXIT_TAPER, ramp.at + ramp.length + RAMP_APPROACH, "ramp"
        for ramp in self.weaves:
            yield ramp.at - RAMP_APPROACH, ramp.at + ramp.length + RAMP_APPROACH, "weave"
        for drop in self.lane_drops:
            yield drop.at - DROP_TAPER, drop.at, "lane drop"


@dataclass(frozen=True)
class Street(_Carriageway, _Winding):
    """A two-way road. The kerb lane of one direction starts at the origin, along +x."""

    kind: Literal["street"] = "street"
    lanes: Lanes = 1
    speed_limit: Limit = 50 / 3.6
    length: Length = 500.0  # of a straight road, unless `segments` give it a course
    segments: tuple[Segment, ...] = ()
    centre_line: CentreLine = "broken"  # a car may cross a broken one to get past something
    parking: bool = False  # a parking lane of 2.5 m along each kerb
    cycle_lanes: bool = False  # one of 1.8 m beside the outermost lane of each direction
    speed_limits: tuple[SpeedLimit, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        extra = PARKING_WIDTH * self.parking + CYCLE_WIDTH * self.cycle_lanes
        self._require_course(self.lanes * self.lane_width + extra)


@dataclass(frozen=True)
class Loop(_Carriageway):
    """A one-way circuit of two straights and two half circles, with the kerb on the outside."""

    kind: Literal["loop"] = "loop"
    straight: Annotated[float, Quantity("m", 0.0, LONGEST_ROAD / 4)] = 200.0
    radius: Annotated[float, Quantity("m", 10.0, LONGEST_ROAD / 20)] = 80.0  # of the inner edge


@dataclass(frozen=True)
class Crossroads(_Carriageway):
    """Two two-way roads that cross at the origin. The one along x is the major road."""

    kind: Literal["crossroads"] = "crossroads"
    lanes: Lanes = 1
    speed_limit: Limit = 50 / 3.6
    arm_length: ArmLength = 200.0
    # stop: signs on the minor road; all_way_stop: on both; priority: the minor road gives way
    control: Literal["lights", "stop", "all_way_stop", "priority"] = "lights"
    centre_line: CentreLine = "broken"  # of the arms; it is always solid for the last 20 m
    kerb_radius: Annotated[float, Quantity("m", 3.0, 20.0)] = 7.0  # at the corners
    cycle_lanes: bool = False  # along each kerb and straight on; who turns across one gives way


@dataclass(frozen=True)
class Roundabout(_Carriageway):
    """A ring of one lane round the origin, with four two-way arms. Those who enter give way."""

    kind: Literal["roundabout"] = "roundabout"
    lanes: Annotated[int, Quantity("", 1, 1)] = 1
    lane_width: LaneWidth = 4.0
    speed_limit: Limit = 40 / 3.6
    arm_length: ArmLength = 150.0
    radius: Annotated[float, Quantity("m", 10.0, 50.0)] = 16.0  # of the centre line of the ring's lane


@dataclass(frozen=True)
class UTurn(_Carriageway):
    """A divided road along x. At the origin, traffic along +x may turn back through a gap in the median."""

    kind: Literal["u_turn"] = "u_turn"
    lanes: Lanes = 1
    speed_limit: Limit = 50 / 3.6
    arm_length: ArmLength = 200.0
    radius: Annotated[float, Quantity("m", 4.5, 20.0)] = 5.5  # of the centre line of the turning lane


RoadSpec = Highway | Loop | Crossroads | Street | Roundabout | UTurn
