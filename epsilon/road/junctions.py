"""Junctions from geometry, for maps that do not mark them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.lane import Lane
from epsilon.road.graph import LaneGraph
from epsilon.road.polylines import directions, spaced
from epsilon.road.right_of_way import STRAIGHT
from epsilon.road.surveyed import changed

CROSSING = math.sin(math.radians(25.0))  # centre lines that meet at a smaller angle join or part
MEETING = 0.8  # m between two centre lines' points, which are a metre apart


def with_junctions_found(lanes: Sequence[Lane]) -> list[Lane]:
    """A lane is in a junction if it crosses another, or if it turns off where lanes part or join."""
    graph, lines = LaneGraph(lanes), [spaced(lane.centre, 1.0)[1:-1] for lane in lanes]
    owner = np.repeat([lane.id for lane in lanes], [len(line) for line in lines])
    forwards = np.vstack([directions(spaced(lane.centre, 1.0))[1:-1] for lane in lanes])
    one, other = cKDTree(np.vstack(lines)).query_pairs(MEETING, output_type="ndarray").T
    sine = forwards[one, 0] * forwards[other, 1] - forwards[one, 1] * forwards[other, 0]
    crosses = (owner[one] != owner[other]) & (np.abs(sine) > CROSSING)
    found = {*owner[one[crosses]].tolist(), *owner[other[crosses]].tolist()}
    for lane in lanes:
        for group in (graph.successors(lane.id), graph.predecessors(lane.id)):
            if len(group) > 1:
                found.update(each for each in group if abs(graph.turn(each)) > 2.0 * STRAIGHT)
    return [changed(lane, junction=True, oncoming=None) if lane.id in found else lane for lane in lanes]


def are_parting(graph: LaneGraph, one: int, other: int) -> bool:
    """Maps cut a way through a junction into short lanes, so a turn may still overlap the second of them."""

    def follows_fork(turn: int, later: int) -> bool:
        branches = {each for fork in graph.predecessors(turn) for each in graph.successors(fork)}
        return bool(graph.predecessors(later)) and branches.issuperset(graph.predecessors(later))

    joining = set(graph[one].successors) & set(graph[other].successors)
    return not joining and (follows_fork(one, other) or follows_fork(other, one))
