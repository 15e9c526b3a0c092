"""From a log's surveyed lanes to a road that is good to drive on."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Marking, Side
from epsilon.formats.recorded.junctions import with_right_of_way
from epsilon.formats.recorded.log import Log, changed
from epsilon.formats.recorded.polylines import (
    directions,
    distance_outside,
    project,
    smoothed,
    spaced,
    stations_of,
    values_at,
)
from epsilon.road.graph import LaneGraph
from epsilon.road.roadmap import RoadMap

SPACING = 1.0  # m between a lane's points
SMOOTHINGS = (8.0, 4.0, 2.0, 1.0)  # m; a lane gets the widest that keeps it within:
TOLERANCE = 0.2  # m of the surveyed line
CONTEXT = 25.0  # m of the lanes before and after it, with which a lane is smoothed
LEAD_IN = 30.0  # m of straight lane that is added where a lane enters the cropped map,
RUN_OUT = 120.0  # and where one leaves it
ALIGNED = 0.99  # cosine of the angle within which neighbours at the edge of the map run the same way
BESIDE = 1.2  # m by which a neighbour may be nearer or further than the two widths say
MOSTLY = 0.6  # of a lane's length, along which a neighbour must be beside it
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
    surveyed = LaneGraph(log.lanes)
    lanes = _with_true_neighbours(_smooth_lanes(surveyed))
    lanes, run_outs = _continued(LaneGraph(lanes), log.marks_dead_ends)
    sides = [lane.oncoming.side for lane in lanes if lane.oncoming]
    traffic_side = Side.LEFT if sum(sides) < 0 else Side.RIGHT
    lanes, signals = with_right_of_way(lanes, log, traffic_side)
    return Street(RoadMap(log.name, tuple(lanes), signals, traffic_side), run_outs, log.drivable_areas)


def _smooth_lanes(graph: LaneGraph) -> list[Lane]:
    """Each is smoothed apart, and then bent a little, so that its ends meet those of the next."""
    centres = {lane.id: _smooth_centre(graph, lane) for lane in graph}
    lanes = []
    for lane in graph:
        centre, before, after = centres[lane.id], graph.predecessors(lane.id), graph.successors(lane.id)
        share = np.linspace(0.0, 1.0, len(centre))
        start = _joint(graph, centres, before[0]) if before else centre[0]
        end = _joint(graph, centres, lane.id) if after else centre[-1]
        for shift, weight in ((start - centre[0], 1.0 - share), (end - centre[-1], share)):
            if np.hypot(*shift) < min(2.0 * TOLERANCE, 0.5 * lane.length):  # more is the map's own gap
                centre = centre + shift * weight[:, None]
        lanes.append(_redrawn(lane, centre))
    return lanes


def _joint(graph: LaneGraph, centres: dict[int, Floats], lane: int) -> Floats:
    """The mean of all the lanes' ends that meet at the end of `lane`."""
    leaving = graph.successors(lane)
    arriving = {before for after in leaving for before in graph.predecessors(after)}
    ends = [centres[each][-1] for each in arriving] + [centres[each][0] for each in leaving]
    return np.asarray(np.mean(ends, axis=0))


def _smooth_centre(graph: LaneGraph, lane: Lane) -> Floats:
    before = [graph[each].centre for each in graph.chain(lane.id, 0.0, CONTEXT)[:-1]]
    after = [graph[each].centre for each in graph.chain(lane.id, CONTEXT)[1:]]
    whole = np.vstack((*before, lane.centre, *after))
    stations, line = stations_of(whole), spaced(whole, SPACING)
    even = np.linspace(0.0, stations[-1], len(line))
    own = spaced(lane.centre, SPACING)
    wanted = stations[sum(map(len, before))] + np.linspace(0.0, lane.length, len(own))
    for sigma in SMOOTHINGS:
        centre = values_at(wanted, even, smoothed(line, sigma / SPACING))
        if np.hypot(*(centre - own).T).max() < TOLERANCE and stations_of(centre)[-1] > 0.5 * lane.length:
            return centre
    return own


def _redrawn(lane: Lane, centre: Floats) -> Lane:
    surveyed = np.linspace(0.0, lane.length, len(centre))
    before = np.searchsorted(lane.stations, surveyed, "right") - 1
    stretch = float(stations_of(centre)[-1]) / lane.length
    return changed(
        lane,
        centre=centre,
        width=np.interp(surveyed, lane.stations, lane.width),
        may_change_left=lane.may_change_left[before],
        may_change_right=lane.may_change_right[before],
        stop_lines=[dataclasses.replace(line, s=line.s * stretch) for line in lane.stop_lines],
    )


def _with_true_neighbours(lanes: Sequence[Lane]) -> list[Lane]:
    """Maps also call lanes neighbours that only begin side by side, or that have a median between them."""
    graph = LaneGraph(lanes)
    tree = cKDTree(np.vstack([lane.centre for lane in lanes]))
    forwards = np.vstack([directions(lane.centre) for lane in lanes])

    def neighbour(lane: Lane, side: Side) -> int | None:
        other = graph.neighbour(lane.id, side)
        if other is None:
            return None
        s, distance = project(graph[other].centre, lane.centre)
        expected = 0.5 * (lane.width + np.interp(s, graph[other].stations, graph[other].width))
        # Lanes overlap where they part or join.
        return other if np.mean(distance - expected < BESIDE) >= MOSTLY else None

    def has_oncoming(lane: Lane) -> bool:
        if lane.oncoming is None:
            return False
        own = directions(lane.centre)
        offset = 0.5 * lane.oncoming.side * (lane.width + lane.oncoming.width)
        distance, found = tree.query(lane.centre + offset[:, None] * own[:, ::-1] * (-1.0, 1.0))
        return bool(np.mean((distance < BESIDE) & ((forwards[found] * own).sum(axis=1) < 0.0)) >= MOSTLY)

    return [
        changed(
            lane,
            left=neighbour(lane, Side.LEFT),
            right=neighbour(lane, Side.RIGHT),
            oncoming=lane.oncoming if has_oncoming(lane) else None,
        )
        for lane in lanes
    ]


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
    )
