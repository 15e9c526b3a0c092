"""From a log's surveyed lanes to a road that is good to drive on."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Marking, Side
from epsilon.formats.recorded.junctions import with_right_of_way
from epsilon.formats.recorded.log import Log
from epsilon.road.graph import LaneGraph
from epsilon.road.polylines import (
    directions,
    distance_outside,
)
from epsilon.road.roadmap import RoadMap, Signal
from epsilon.road.surveyed import changed, repaired, traffic_side_of

LEAD_IN = 30.0  # m of straight lane that is added where a lane enters the cropped map,
RUN_OUT = 120.0  # and where one leaves it
ALIGNED = 0.99  # cosine of the angle within which neighbours at the edge of the map run the same way
TAPERED = 1.0  # m; a lane this narrow at its end has merged into its neighbour
OVERTAKEN = 25.0  # m; a lane whose neighbour goes on so much further ends, and is not cropped


@dataclass(frozen=True, eq=False)
class Street:
    road: RoadMap
    run_outs: frozenset[int]  # the lanes added beyond the map's edge
    drivable_areas: tuple[Floats, ...]

    def distance_off_road(self, points: Floats) -> Floats:
        """(P,) metres from each of (P, 2) points to the nearest lane or drivable area."""
        distance = self.road.graph.locator.distance_off_road(*points.T)
        for area in self.drivable_areas:
            if distance.any():
                distance = np.minimum(distance, distance_outside(area, points))
        return distance


def build_street(log: Log) -> Street:
    lanes = list(log.lanes) if log.is_ready else repaired(log.lanes)
    lanes, run_outs = _continued(LaneGraph(lanes), log.marks_dead_ends)
    traffic_side, signals = traffic_side_of(lanes), tuple[Signal, ...]()
    if not log.is_ready:
        lanes, signals = with_right_of_way(lanes, log, traffic_side)
    return Street(RoadMap(log.name, tuple(lanes), signals, traffic_side), run_outs, log.drivable_areas)


def _continued(graph: LaneGraph, marks_dead_ends: bool) -> tuple[list[Lane], frozenset[int]]:
    """The edge of a cropped map is not the end of the road, so its lanes go straight on, both ways."""
    ids = itertools.count(max(each for lane in graph for each in (lane.id, *lane.successors)) + 1)
    leaving = [
        lane for lane in graph if not graph.successors(lane.id) and not _ends(graph, lane, marks_dead_ends)
    ]
    entering = [lane for lane in graph if not graph.predecessors(lane.id) and _enters(graph, lane)]
    run_outs = {lane.id: next(ids) for lane in leaving}
    lead_ins = {lane.id: next(ids) for lane in entering}
    lanes = [changed(lane, successors=[run_outs[lane.id]]) if lane.id in run_outs else lane for lane in graph]
    # Each goes on, unseen, into a successor of its own. Lanes that shared one would be taken to merge.
    lanes += [_straight_on(graph, lane, -1, run_outs, next(ids)) for lane in leaving]
    lanes += [_straight_on(graph, lane, 0, lead_ins, lane.id) for lane in entering]
    return lanes, frozenset(run_outs.values())


def _ends(graph: LaneGraph, lane: Lane, marks_dead_ends: bool) -> bool:
    if lane.successors or marks_dead_ends:
        return not lane.successors
    onward = (
        sum(graph[each].length for each in graph.chain(other, OVERTAKEN)[1:])
        for other in _beside(graph, lane)
    )
    return bool(lane.width[-1] < TAPERED) or any(length > OVERTAKEN for length in onward)


def _enters(graph: LaneGraph, lane: Lane) -> bool:
    """Whether it comes in from beyond the crop, rather than opening beside another lane."""
    return lane.width[0] >= TAPERED and not any(graph.predecessors(other) for other in _beside(graph, lane))


def _beside(graph: LaneGraph, lane: Lane) -> Iterator[int]:
    for side in (Side.LEFT, Side.RIGHT):
        if (other := graph.neighbour(lane.id, side)) is not None:
            yield other


def _straight_on(graph: LaneGraph, lane: Lane, end: int, ids: dict[int, int], successor: int) -> Lane:
    """From the lane's first point (`end` 0) or its last (-1). `ids` has the id that continues each lane."""
    reach = np.arange(0.0, RUN_OUT + 1.0, 2.0) if end else np.arange(-LEAD_IN, 1.0, 2.0)
    # Neighbours get one direction. Over this distance, a degree between them would make them overlap.
    forwards = np.array(
        [directions(graph[each].centre)[end] for each in graph.abreast(lane.id) if each in ids]
    )
    own = directions(lane.centre)[end]
    direction = forwards[forwards @ own > ALIGNED].sum(axis=0)
    return Lane(
        ids[lane.id],
        lane.centre[end] + reach[:, None] * direction / np.hypot(*direction),
        lane.width[end],
        left=None if lane.left is None else ids.get(lane.left),
        right=None if lane.right is None else ids.get(lane.right),
        may_change_left=lane.may_change_left[end],
        may_change_right=lane.may_change_right[end],
        successors=[successor],
        speed_limit=lane.speed_limit,
        markings=(Marking.NONE, Marking.NONE),
        parking=lane.parking,
        reserved_for=lane.reserved_for,
    )
