"""Who gives way to whom. All lanes stand in one order, so no ring of them can wait for each other."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Side
from epsilon.road.conflicts import find_conflicts
from epsilon.road.controls import Control, SignalPlacement, governed
from epsilon.road.graph import LaneGraph
from epsilon.road.roadmap import Signal

STRAIGHT = 0.5  # rad; a lane that turns by less goes straight on
WIDEST_ROUNDABOUT = 60.0  # m of radius
SHORTEST_BEND = 5.0  # m; a shorter lane says nothing about how its road curves


class Rank(NamedTuple):
    """The lower rank goes first."""

    sign: int
    off_roundabout: bool
    side_road: bool  # its road ends at the junction
    manoeuvre: int  # straight on, a turn to the kerb side, a turn across the oncoming traffic
    narrowness: int  # minus the number of lanes of its road
    slowness: float  # minus the speed limit
    bend: float  # rad, coarsely; a slip road bends more than the road that it joins
    northing: float  # between equal roads, the one nearer to the x axis goes first
    lane: int


def right_of_way(
    graph: LaneGraph,
    signal_placements: Sequence[SignalPlacement],
    signals: Sequence[Signal],
    traffic_side: Side,
    heights: Mapping[int, Floats] | None = None,
    stated: Collection[tuple[int, int]] = (),
) -> Mapping[int, list[int]]:
    """For each lane, those that it yields to. Lanes that are never green together need no rule.

    `stated` has the pairs whose order the map gives, the first before the second.
    """
    controls = {lane: posting for posting in signal_placements for lane in governed(graph, posting)}
    by_name = {signal.opendrive_id: signal for signal in signals}
    lights = {lane: by_name[p.name] for lane, p in controls.items() if p.control == Control.LIGHT}
    yields = defaultdict(list)
    for conflict in find_conflicts(graph, heights):
        pair = conflict.first, conflict.second
        one, other = (lights.get(lane) for lane in pair)
        if one and other and one.junction == other.junction and one.phase != other.phase:
            continue
        first, second = sorted(_rank(graph, lane, controls.get(lane), traffic_side) for lane in pair)
        if (second.lane, first.lane) in stated:
            first, second = second, first
        yields[second.lane].append(first.lane)
    return yields


def _rank(graph: LaneGraph, lane: int, posting: SignalPlacement | None, traffic_side: Side) -> Rank:
    passage = _passage(graph, lane)
    turn = sum(map(graph.turn, passage))
    approach = graph.abreast((graph.predecessors(passage[0]) or passage)[0])
    ways_on = [successor for entry in approach for successor in graph.successors(entry)] + [lane]
    dx, dy = graph[passage[0]].centre[1] - graph[passage[0]].centre[0]
    return Rank(
        sign=posting.control if posting else 0,
        off_roundabout=not any(_circulates(graph, entry, traffic_side) for entry in approach),
        side_road=all(abs(sum(map(graph.turn, _passage(graph, way)))) >= STRAIGHT for way in ways_on),
        manoeuvre=0 if abs(turn) < STRAIGHT else 1 if turn * traffic_side > 0 and abs(turn) < 2.6 else 2,
        narrowness=-len(approach),
        slowness=-round(graph[approach[0]].speed_limit),
        bend=round(abs(turn) / STRAIGHT, 0),
        northing=round(abs(dy) / float(np.hypot(dx, dy)), 1),
        lane=lane,
    )


def _passage(graph: LaneGraph, lane: int) -> list[int]:
    """The lane with those before and after it that make up one way through its junction."""
    passage = [lane]
    for links, end in ((graph.predecessors, 0), (graph.successors, -1)):
        while graph[lane].junction and len(others := links(passage[end])) == 1:
            if others[0] in passage or not graph[others[0]].junction:
                break
            passage.insert(len(passage) if end else 0, others[0])
    return passage


def _circulates(graph: LaneGraph, lane: int, traffic_side: Side) -> bool:
    """Whether the lane leads back to itself by curving away from the kerb all the way."""

    def curves(other: int) -> bool:
        length = graph[other].length
        return length < SHORTEST_BEND or -traffic_side * graph.turn(other) > length / WIDEST_ROUNDABOUT

    reached = [lane]
    for known in filter(curves, reached):
        if lane in graph.successors(known):
            return True
        reached += [other for other in graph.successors(known) if other not in reached]
    return False
