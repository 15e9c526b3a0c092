"""Junctions and their right of way, from geometry where the map does not state them."""

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.lane import Lane, Light, Side
from epsilon.formats.recorded.log import LightCycle, Log, changed
from epsilon.formats.recorded.polylines import directions, spaced
from epsilon.road.controls import Control, SignalPlacement, governed
from epsilon.road.graph import LaneGraph
from epsilon.road.right_of_way import STRAIGHT, right_of_way
from epsilon.road.roadmap import Signal

CROSSING = math.sin(math.radians(25.0))  # centre lines that meet at a smaller angle join or part
MEETING = 0.8  # m between two centre lines' points, which are a metre apart
CYCLE_SAMPLES = np.arange(0.0, 300.0, 0.5)  # s; longer than a real cycle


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


def with_right_of_way(
    lanes: Sequence[Lane], log: Log, traffic_side: Side
) -> tuple[list[Lane], tuple[Signal, ...]]:
    """The lanes with their `yields_to`, and the map's lights."""
    graph = LaneGraph(lanes)
    signs = [SignalPlacement(Control.GIVE_WAY, lane, graph[lane].length, "") for lane in log.give_way]
    signals: dict[int, Signal] = {}
    cycles: dict[int, LightCycle] = {}  # by the lane that it governs
    for lane in lanes:
        for line in lane.stop_lines:
            if line.signal is None:
                signs.append(SignalPlacement(Control.STOP, lane.id, line.s, ""))
                continue
            pose = graph.path((lane.id,)).pose(line.s)
            signals[line.signal] = Signal(line.signal, str(line.signal), *pose, line.signal, 0)
            light = SignalPlacement(Control.LIGHT, lane.id, line.s, "")
            cycles |= dict.fromkeys(governed(graph, light), log.lights[line.signal])
    yields = right_of_way(graph, signs, (), traffic_side)
    ruled = []
    for lane in lanes:
        rivals = (each for each in yields.get(lane.id, ()) if not _are_parting(graph, lane.id, each))
        ruled.append(changed(lane, yields_to=[each for each in rivals if _meet(cycles, lane.id, each)]))
    return ruled, tuple(signals.values())


def _are_parting(graph: LaneGraph, one: int, other: int) -> bool:
    """Maps cut a way through a junction into short lanes, so a turn may still overlap the second of them."""

    def follows_fork(turn: int, later: int) -> bool:
        branches = {each for fork in graph.predecessors(turn) for each in graph.successors(fork)}
        return bool(graph.predecessors(later)) and branches.issuperset(graph.predecessors(later))

    joining = set(graph[one].successors) & set(graph[other].successors)
    return not joining and (follows_fork(one, other) or follows_fork(other, one))


def _meet(cycles: Mapping[int, LightCycle], one: int, other: int) -> bool:
    """Lanes whose lights are never green together need no rule."""
    if one not in cycles or other not in cycles:
        return True
    return not _green_times(cycles[one]).isdisjoint(_green_times(cycles[other]))


@functools.lru_cache(64)
def _green_times(cycle: LightCycle) -> frozenset[float]:
    return frozenset(time for time in CYCLE_SAMPLES.tolist() if cycle.at(time) == Light.GREEN)
