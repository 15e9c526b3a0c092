"""The built-in roads as a scenario describes them. Lengths are in metres and speeds in m/s."""

import itertools
import math
from dataclasses import dataclass
from typing import Annotated, Literal

from epsilon.core.errors import InputError
from epsilon.documents import Length, Quantity, Speed

LONGEST_ROAD = 100_000.0
WIDEST_CURVE = 1e6
MOST_LANES = 12
RAMP_APPROACH = 100.0  # over which a ramp nears the road, or leaves it
RAMP_DISTANCE = 8.0  # between the road and the far end of a ramp
EXIT_TAPER = 60.0  # over which an exit lane opens


def _require(name: str, value: float, least: float, greatest: float) -> None:
    if not least <= value <= greatest:
        raise InputError(f"the road's {name} must be from {least:g} to {greatest:g}, not {value:g}")


@dataclass(frozen=True)
class Segment:
    """A straight, or an arc. Length and radius are those of the edge furthest from the kerb."""

    length: Length
    radius: Annotated[float, Quantity("m", -WIDEST_CURVE, WIDEST_CURVE)] | None = None  # positive to the left

    def __post_init__(self) -> None:
        _require("segment length", self.length, 1.0, LONGEST_ROAD)
        if self.radius is not None:
            _require("radius, to either side,", abs(self.radius), 10.0, WIDEST_CURVE)


@dataclass(frozen=True)
class Ramp:
    """An extra lane on the kerb side, open to the road from `at` for `length`."""

    at: Length
    length: Length = 200.0

    def __post_init__(self) -> None:
        _require("ramp position", self.at, 0.0, LONGEST_ROAD)
        _require("ramp length", self.length, 20.0, LONGEST_ROAD)


@dataclass(frozen=True)
class _Carriageway:
    lanes: int = 2  # in each direction that the road has
    lane_width: Length = 3.5
    speed_limit: Speed = 120 / 3.6
    traffic_side: Literal["right", "left"] = "right"

    def __post_init__(self) -> None:
        _require("number of lanes", self.lanes, 1, MOST_LANES)
        _require("lane width", self.lane_width, 2.5, 6.0)
        _require("speed limit", self.speed_limit, 1.0, 70.0)


@dataclass(frozen=True)
class Highway(_Carriageway):
    """A one-way road. Its kerb lane starts at the origin, along +x."""

    kind: Literal["highway"] = "highway"
    length: Length = 1000.0  # of the straight road that it is without segments
    segments: tuple[Segment, ...] = ()
    on_ramps: tuple[Ramp, ...] = ()  # each arrives over RAMP_APPROACH before `at`, and its lane ends
    exits: tuple[Ramp, ...] = ()  # each opens over EXIT_TAPER before `at`, and leaves over RAMP_APPROACH

    def __post_init__(self) -> None:
        super().__post_init__()
        _require("length", self.total_length if self.segments else self.length, 10.0, LONGEST_ROAD)
        spans = sorted(
            [(ramp.at - RAMP_APPROACH, ramp.at + ramp.length) for ramp in self.on_ramps]
            + [(ramp.at - EXIT_TAPER, ramp.at + ramp.length + RAMP_APPROACH) for ramp in self.exits]
        )
        for start, end in spans:
            if start < 0.0 or end > self.total_length:
                raise InputError(
                    f"a ramp needs the road from {start:g} to {end:g} m, "
                    f"but it runs from 0 to {self.total_length:g} m"
                )
        for (_, end), (start, _) in itertools.pairwise(spans):
            if start < end:
                raise InputError(f"two ramps overlap from {start:g} to {end:g} m")
        breadth = self.lanes * self.lane_width + (self.lane_width + RAMP_DISTANCE) * bool(spans)
        for segment in self.segments:
            _require("radius, to either side,", abs(segment.radius or math.inf), breadth + 5.0, math.inf)

    @property
    def course(self) -> tuple[Segment, ...]:
        return self.segments or (Segment(self.length),)

    @property
    def total_length(self) -> float:
        return sum(segment.length for segment in self.course)


@dataclass(frozen=True)
class Loop(_Carriageway):
    """A one-way circuit of two straights and two half circles, with the kerb on the outside."""

    kind: Literal["loop"] = "loop"
    straight: Length = 200.0
    radius: Length = 80.0

    def __post_init__(self) -> None:
        super().__post_init__()
        _require("straight", self.straight, 0.0, LONGEST_ROAD / 4)
        _require("radius", self.radius, 10.0, LONGEST_ROAD / 20)


@dataclass(frozen=True)
class Crossroads(_Carriageway):
    """Two two-way roads that cross at the origin. The one along x is the major road."""

    kind: Literal["crossroads"] = "crossroads"
    lanes: int = 1
    speed_limit: Speed = 50 / 3.6
    arm_length: Length = 200.0
    # stop: signs on the minor road; all_way_stop: on both; priority: the minor road gives way
    control: Literal["lights", "stop", "all_way_stop", "priority"] = "lights"

    def __post_init__(self) -> None:
        super().__post_init__()
        _require("arm length", self.arm_length, 20.0, LONGEST_ROAD / 4)


RoadSpec = Highway | Loop | Crossroads
