"""How long the ego may stay in each lane and still follow its route."""

import math
from collections.abc import Sequence

from epsilon.core.lane import Lane, Side
from epsilon.road.graph import LaneGraph

SIDES = (Side.LEFT, Side.RIGHT)
TAPERED = 1.0  # m; a lane this narrow at its end has merged into its neighbour
SECTIONS_SEARCHED = 12  # ahead of the last known one; a route that loops has the same lane again further on


def ends(lane: Lane) -> bool:
    """Whether the lane really ends, as opposed to leaving what is known of the road."""
    return not lane.successors or (lane.width[-1] < TAPERED and (lane.left, lane.right) != (None, None))


class Route:
    """The route as a series of sections, each a set of lanes side by side.

    A lane's deadline is the distance from its start by which the ego must have left it or its successors.
    """

    def __init__(self, graph: LaneGraph, lanes: Sequence[int], change_length: float) -> None:
        self._graph = graph
        self._change_length = change_length
        self._lanes = frozenset(lanes)
        sections: list[list[int]] = []
        for lane in lanes:
            if lane in graph and not (sections and self._stays_in(sections[-1], lane)):
                sections.append(self._side_by_side(lane))
        self._deadlines: list[dict[int, float]] = []
        after: dict[int, float] = {}
        for section in reversed(sections):
            after = self._section_deadlines(section, after)
            self._deadlines.append(after)
        self._deadlines.reverse()

    def section_of(self, lane: int, known: int | None) -> int | None:
        """The section that holds the lane, at or after the last `known` one; None off the route."""
        last = len(self._deadlines) if known is None else min(known + SECTIONS_SEARCHED, len(self._deadlines))
        return next((k for k in range(known or 0, last) if lane in self._deadlines[k]), None)

    def deadline(self, section: int | None, lane: int) -> float:
        if section is None or section >= len(self._deadlines):
            return math.inf
        return self._deadlines[section].get(lane, math.inf)

    def next_lane(self, section: int | None, lane: int) -> int | None:
        """The successor that serves the route best, if any is on it."""
        if section is None or section + 1 >= len(self._deadlines):
            return None
        ahead = self._deadlines[section + 1]
        options = [option for option in self._graph.successors(lane) if option in ahead]
        return max(options, key=lambda option: (ahead[option], -abs(self._graph.turn(option))), default=None)

    def _stays_in(self, section: list[int], lane: int) -> bool:
        return lane in section and lane not in self._graph.successors(lane)

    def _side_by_side(self, lane: int) -> list[int]:
        found = [lane]
        for side in SIDES:
            beside = self._graph.neighbour(lane, side)
            while beside is not None and beside not in found:
                found.append(beside)
                beside = self._graph.neighbour(beside, side)
        return found

    def _may_branch_off(self, lane: int) -> bool:
        """Whether a lane has opened beside the route and leads out of sight, as an exit's does at first."""
        graph = self._graph
        if lane in self._lanes or graph.successors(lane) or not graph[lane].successors:
            return False
        for _ in range(len(graph)):  # bounded, since lanes can form a ring
            if graph[lane].width[0] < TAPERED or len(graph.predecessors(lane)) != 1:
                break
            (lane,) = graph.predecessors(lane)
        return bool(graph[lane].width[0] < TAPERED)

    def _section_deadlines(self, section: list[int], after: dict[int, float]) -> dict[int, float]:
        graph = self._graph
        onward = {
            lane: max((after[each] for each in graph.successors(lane) if each in after), default=-math.inf)
            for lane in section
        }
        if max(onward.values()) == -math.inf:  # the goal, or the last that is known of the route
            deadlines = {lane: -math.inf if self._may_branch_off(lane) else math.inf for lane in section}
        else:
            deadlines = {
                lane: -math.inf if ends(graph[lane]) else graph[lane].length + onward[lane]
                for lane in section
            }
        for _ in section:  # each pass allows one more change
            for lane in section:
                for side in SIDES:
                    beside, permitted = graph.neighbour(lane, side), graph[lane].may_change(side)
                    if beside in deadlines and permitted.any():
                        last_chance = float(graph[lane].stations[permitted][-1])
                        by_changing = min(last_chance, deadlines[beside] - self._change_length)
                        deadlines[lane] = max(deadlines[lane], by_changing)
        return deadlines
