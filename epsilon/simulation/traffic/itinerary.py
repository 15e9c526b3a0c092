"""The lanes that one driver is going to follow, and the places on them where it may have to wait."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import Side, StopLine
from epsilon.road.conflicts import CLEARANCE
from epsilon.road.graph import Chain, LaneGraph
from epsilon.road.path import Path
from epsilon.simulation.topology import DRIVABLE_WIDTH, way_on

LINE_TO_JUNCTION = 30.0  # m; a stop line this near before a junction belongs to it
BEFORE_JUNCTION = 0.5  # m at which a car waits where there is no line


@dataclass(frozen=True)
class StopPoint:
    """A junction, or a stop line without one. Distances are along the itinerary."""

    lane: int  # the one on which it begins
    position: complex  # m, x + iy, where its last lane ends
    stop: float  # m, where the front bumper waits
    end: float  # m
    line: StopLine | None
    lanes: Chain = ()  # through the junction
    starts: tuple[float, ...] = ()  # m, of those

    @functools.cached_property
    def size(self) -> float:
        """Metres from `position` within which all its conflicts lie."""
        return self.end - self.stop + CLEARANCE


class Itinerary:
    """Depends on its chain alone, so drivers can share one."""

    def __init__(self, graph: LaneGraph, chain: Chain) -> None:
        self.chain = chain
        self.path = Path([graph[lane] for lane in chain])
        self.starts: list[float] = self.path.starts.tolist()
        self.gates = self._gates()
        self.ends = not graph.successors(chain[-1])
        self.escape = way_on(graph, chain[-1]) if self.ends else Side.NONE
        (wide,) = np.nonzero((self.path.points["width"] >= DRIVABLE_WIDTH) | (not graph[chain[0]].open_to()))
        self.usable_length = (
            min(float(wide[-1]) if len(wide) else 0.0, self.path.length) if self.ends else math.inf
        )

    def _gates(self) -> list[StopPoint]:
        gates: list[StopPoint] = []
        in_junction = False
        for lane, start in zip(self.path.lanes, self.starts, strict=True):
            position = complex(*lane.centre[-1])
            if lane.junction:
                has_line = bool(gates) and not gates[-1].lanes and start - gates[-1].stop < LINE_TO_JUNCTION
                gate = (
                    gates.pop()
                    if in_junction or has_line
                    else StopPoint(lane.id, position, start - BEFORE_JUNCTION, start, None)
                )
                line = gate.line or next(iter(lane.stop_lines), None)
                lanes, starts = (*gate.lanes, lane.id), (*gate.starts, start)
                gates.append(
                    StopPoint(gate.lane, position, gate.stop, start + lane.length, line, lanes, starts)
                )
            else:
                gates += [
                    StopPoint(lane.id, position, start + line.s, start + line.s, line)
                    for line in lane.stop_lines
                ]
            in_junction = lane.junction
        return gates
