"""Lanes that were surveyed or drawn by hand, made good to drive on."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Side
from epsilon.road.graph import LaneGraph
from epsilon.road.polylines import directions, project, smoothed, spaced, stations_of, values_at

LONGEST_LANE = 10_000.0  # m
SPACING = 1.0  # m between a lane's points
SMOOTHINGS = (8.0, 4.0, 2.0, 1.0)  # m; a lane gets the widest that keeps it within:
TOLERANCE = 0.2  # m of the surveyed line
CONTEXT = 25.0  # m of the lanes before and after it, with which a lane is smoothed
BESIDE = 1.2  # m by which a neighbour may be nearer or further than the two widths say
MOSTLY = 0.6  # of a lane's length, along which a neighbour must be beside it


def changed(lane: Lane, **changes: Any) -> Lane:
    """A copy of the lane with other arguments of its constructor."""
    return Lane(**({name: value for name, value in vars(lane).items() if name != "stations"} | changes))


def repaired(lanes: Iterable[Lane]) -> list[Lane]:
    """Smooth, evenly sampled, and with only those neighbours that lie beside them."""
    return _with_true_neighbours(_smooth_lanes(LaneGraph(lanes)))


def closed_off(lanes: Iterable[Lane]) -> list[Lane]:
    """No ordinary lane leads into a parking lane or a reserved one, or has it for a neighbour."""
    lanes = list(lanes)
    closed = {lane.id for lane in lanes if not lane.open_to()}

    def cut(lane: Lane) -> Lane:
        left, right = (None if each in closed else each for each in (lane.left, lane.right))
        return changed(
            lane, left=left, right=right, successors=[k for k in lane.successors if k not in closed]
        )

    return [cut(lane) if closed and lane.open_to() else lane for lane in lanes]


def traffic_side_of(lanes: Iterable[Lane]) -> Side:
    """Traffic keeps left where most oncoming lanes are on the right."""
    return Side.LEFT if sum(lane.oncoming.side for lane in lanes if lane.oncoming) < 0 else Side.RIGHT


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
