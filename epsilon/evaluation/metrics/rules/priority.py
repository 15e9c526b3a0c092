"""Who had the right of way over the ego, and when."""

from collections.abc import Iterable

import numpy as np

from epsilon.core.arrays import Flags
from epsilon.core.lane import Light, StopLine
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.rules.stop_lines import light_is
from epsilon.evaluation.metrics.surroundings import Surroundings, lately
from epsilon.road.controls import REACH
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.simulation.ground_truth import TICK

APPROACH = 100.0  # m before a lane with priority from which its traffic counts
BEFORE, AFTER = 2.0, 2.0  # s around the ego's time in a lane that must give way
CAME_FROM = 10.0  # s; whoever is in a lane that the ego has driven since then is following it


def has_priority(others: Surroundings) -> Flags:
    """For each row, whether the ego had to give way to that vehicle."""
    course, placed, tick = others.course, others.placed, others.tick
    # It is in a lane of its own, and the ego reaches over the line on that side.
    beyond = placed["d"] * np.sign(others.own("d")) > 0.5 * course.road["width"][tick]
    oncoming = (placed["cos"] < -0.7) & beyond & (course.straddling & ~course.in_junction)[tick]
    if oncoming.any():
        oncoming &= others.lane != NO_LANE
    pulling_out = lately(course.in_parking_lane, AFTER)[tick]
    siren = (others.kind == ActorKind.EMERGENCY) & course.in_junction[tick] & (placed["cos"] < 0.7)
    found = oncoming | pulling_out | siren
    for start, end in spells(course.lane + 1):
        if course.graph[int(course.lane[start])].yields_to:
            found |= _on_priority_lanes(others, start, end)
    return np.asarray(found & others.vehicle)


def is_all_way(graph: LaneGraph, lanes: Iterable[int]) -> bool:
    """Whether these junction lanes, and all that cross or join them, lie behind stop signs."""
    own = set(lanes)
    rivals = {other for lane in own for other in graph[lane].yields_to if other in graph}
    rivals |= {lane.id for lane in graph if not own.isdisjoint(lane.yields_to)}
    lines = (_line_before(graph, lane) for lane in own | rivals)
    return bool(own) and all(line is not None and line.signal is None for line in lines)


def _line_before(graph: LaneGraph, lane: int) -> StopLine | None:
    """The light or sign that governs a junction lane."""
    distance = -graph[lane].length
    for earlier in reversed(graph.chain(lane, 0.0, REACH)):
        distance += graph[earlier].length
        for line in graph[earlier].stop_lines:
            if distance - line.s < REACH:
                return line
    return None


def _on_priority_lanes(others: Surroundings, start: int, end: int) -> Flags:
    """The rows of those who come along the lanes to which the ego's lane of these ticks gives way."""
    course, graph = others.course, others.course.graph
    own, found = int(course.lane[start]), np.zeros(len(others.tick), np.bool_)
    if is_all_way(graph, [own]):
        return found
    window = (others.tick >= start - BEFORE / TICK) & (others.tick < end + AFTER / TICK)
    behind = set(course.lane[max(start - round(CAME_FROM / TICK), 0) : end].tolist())
    lesser = np.isin(others.lane, [lane.id for lane in graph if own in lane.yields_to])
    for lane in (lane for lane in graph[own].yields_to if lane in graph):
        line = _line_before(graph, lane)
        coming = window & np.isin(others.lane, list(_upstream(graph, lane) - behind))
        if line is not None and line.signal is not None:
            coming &= light_is(others.recording, line.signal, Light.GREEN)[others.tick]
        for track in others.tracks(coming):
            # From the same approach it may take another way, on which it is the one to give way.
            if lesser[track].sum() <= (others.lane[track] == lane).sum():
                found[track] |= coming[track]
    return found


def _upstream(graph: LaneGraph, lane: int) -> set[int]:
    distance = {lane: 0.0}
    reached = [lane]
    for known in reached:
        for earlier in graph.predecessors(known):
            if earlier not in distance and distance[known] < APPROACH:
                distance[earlier] = distance[known] + graph[earlier].length
                reached.append(earlier)
    return set(reached)
