"""A whole map: its lanes and its traffic lights."""

import functools
from dataclasses import dataclass, field

from epsilon.core.lane import Lane, Side
from epsilon.road.graph import LaneGraph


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


@dataclass(frozen=True, eq=False)
class RoadMap:
    name: str
    lanes: tuple[Lane, ...]
    signals: tuple[Signal, ...] = ()
    traffic_side: Side = Side.RIGHT
    opendrive: str | None = field(default=None, repr=False)  # None for a map made of bare lanes

    @functools.cached_property
    def graph(self) -> LaneGraph:
        return LaneGraph(self.lanes)
