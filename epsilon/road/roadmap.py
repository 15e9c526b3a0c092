"""A whole map: its lanes and its traffic lights."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Side
from epsilon.core.vehicle import VehicleGeometry
from epsilon.road.graph import LaneGraph
from epsilon.road.turning import turning_radius


@dataclass(frozen=True)
class Signal:
    """A traffic light. Within one junction, the lights of one phase are green together, and no others."""

    id: int  # as in `StopLine.signal`
    opendrive_id: str  # what a CARLA server calls it
    x: float  # m, the middle of a stop line that it governs
    y: float
    heading: float  # rad, of the traffic that it governs
    junction: int
    phase: int  # from 0, without gaps


@dataclass(frozen=True)
class LaneSpan:
    """A stretch of an OpenDRIVE lane, and the lane that it became."""

    road: str
    opendrive_lane: int
    start: float  # m along the road's reference line
    end: float
    lane: int


@dataclass(frozen=True, eq=False)
class RoadMap:
    name: str
    lanes: tuple[Lane, ...]
    signals: tuple[Signal, ...] = ()
    traffic_side: Side = Side.RIGHT
    opendrive: str | None = field(default=None, repr=False)  # None for a map made of bare lanes
    spans: tuple[LaneSpan, ...] = field(default=(), repr=False)
    # By lane, the height in metres of each point of its centre line. A lane that is not listed lies at 0.
    heights: Mapping[int, Floats] = field(default_factory=dict, repr=False)
    unknown_signs: tuple[str, ...] = ()  # the types, such as "DE 267", of signs that nobody will obey

    @functools.cached_property
    def graph(self) -> LaneGraph:
        """Routes and the traffic follow this graph, which has only the turns that a car can drive."""
        return LaneGraph(self.lanes, self.heights, turning_radius(VehicleGeometry()))

    def lane_of(self, road: str, opendrive_lane: int, s: float) -> int | None:
        """The lane that an OpenDRIVE lane is at `s`, or nearest to it. None for a pavement and its like."""
        spans = (span for span in self.spans if (span.road, span.opendrive_lane) == (road, opendrive_lane))
        nearest = min(spans, key=lambda span: max(span.start - s, s - span.end), default=None)
        return None if nearest is None else nearest.lane
