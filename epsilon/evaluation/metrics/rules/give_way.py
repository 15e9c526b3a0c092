"""Failing to give way: to a vehicle with priority, to a pedestrian on the road, and at an all-way stop."""

from collections.abc import Iterator

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.rules.imposed import hardest_seconds
from epsilon.evaluation.metrics.rules.priority import is_all_way
from epsilon.evaluation.metrics.rules.stop_lines import AT_THE_LINE, OVERRUN, Passage, past_line
from epsilon.evaluation.metrics.surroundings import STANDING, Surroundings
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.simulation.ground_truth import TICK

LEAST_GAP = 1.0  # s before the other would reach the ego
MOST_BRAKING = 2.0  # m/s² for a second, that a vehicle with priority may be asked for
DRIVING = 2.0  # m/s; a slower vehicle is letting the ego go, and a slower ego is edging forward
WALKING = 0.5  # m/s
REACH = 50.0  # m of the other's way that are searched, and the size of a junction
EARLIER = 1.0  # s by which a vehicle must have stopped before the ego to have clearly come first
PATIENCE = 4.0  # s of waiting for a vehicle that does not take its turn, after which the ego may go


def give_way(
    others: Surroundings, priority: Flags, forced: Floats, crossed: list[Passage]
) -> Iterator[Incident]:
    """At most one incident for each actor."""
    found: dict[int, tuple[int, str]] = {}  # by the actor's first row
    speed = others.bodies.speed
    rows = (priority & (speed > DRIVING) & (others.course.ego.speed[others.tick] > STANDING)) | _crossing(
        others
    )
    head_on = others.vehicle & (others.placed["cos"] < -0.7) & ~others.course.in_junction[others.tick]
    closing = speed - np.where(head_on, others.ego_speed_along, np.fmax(others.ego_speed_along, 0.0))
    cut_up = others.way_to_ego(rows, REACH) < LEAST_GAP * closing
    for track in others.tracks(cut_up):
        row = track.start + int(cut_up[track].argmax())
        found[track.start] = row, f"crossed its way less than {LEAST_GAP:g} s ahead of it"
    for each in hardest_seconds(others, forced * priority):
        if each.braking > MOST_BRAKING:
            found[int(others.first[each.row])] = each.row, f"made it brake at {each.braking:.1f} m/s²"
    for passage in crossed:
        for row in _out_of_turn(others, passage):
            found[int(others.first[row])] = row, "went before it at an all-way stop"
    for row, how in found.values():
        text = f"did not give way to {others.name(row)}: {how}"
        yield Incident("give_way", int(others.tick[row]), text, int(others.id[row]))


def _crossing(others: Surroundings) -> Flags:
    """Pedestrians who walk across a lane while the ego drives."""
    bodies = others.bodies
    rows = (others.kind == ActorKind.PEDESTRIAN) & (bodies.speed > WALKING) & (others.distance < REACH)
    rows &= (np.abs(others.placed["sin"]) > 0.5) & (others.course.ego.speed[others.tick] > DRIVING)
    rows[rows] = others.course.graph.locator.distance_off_road(bodies.x[rows], bodies.y[rows]) <= 0.0
    return np.asarray(rows)


def _out_of_turn(others: Surroundings, passage: Passage) -> Iterator[int]:
    """The rows of vehicles that stopped at their signs before the ego, and whose way it then crossed."""
    course, graph, left = others.course, others.course.graph, passage.left
    if passage.line.signal is not None or left is None:
        return
    arrived = passage.crossed if passage.stopped is None else passage.stopped
    travelled = np.cumsum(np.abs(course.ego.speed[left:])) * TICK
    inside = left + np.flatnonzero(course.in_junction[left:] & (travelled < REACH))
    if not is_all_way(graph, course.lane[inside].tolist()):
        return
    waiting = _at_signs(others, passage)
    for row in np.flatnonzero(waiting & (others.tick == left)).tolist():
        track = slice(others.first[row], row + 1)
        stood = others.tick[track][waiting[track] & (np.abs(others.bodies.speed[track]) <= STANDING)]
        came_first = len(stood) and stood[0] < arrived - EARLIER / TICK
        if came_first and _idle_time(others, int(others.id[row]), arrived, passage.crossed) < PATIENCE:
            rows = np.minimum(row + inside - left, others.last[row])
            if np.isfinite(others.way_to(rows, course.ego, inside, REACH)).any():
                yield row


def _at_signs(others: Surroundings, passage: Passage) -> Flags:
    """The rows of vehicles at the stop signs of the other approaches."""
    graph, found = others.course.graph, np.zeros(len(others.tick), np.bool_)
    rows = np.flatnonzero(others.vehicle & (others.distance < 2.0 * REACH))
    bodies = Bodies(*(column[rows] for column in others.bodies))
    for lane in graph:
        for line in lane.stop_lines:
            if line.signal is None and lane is not passage.lane:
                past, aside, faces = past_line(graph, lane, line, bodies)
                found[rows] |= faces & (aside <= 0.5) & (past > -AT_THE_LINE) & (past < OVERRUN)
    return found


def _idle_time(others: Surroundings, actor: int, start: int, end: int) -> float:
    """Seconds between two ticks in which that vehicle stood, and nobody else drove ahead of the ego."""
    moving = np.abs(others.bodies.speed) > WALKING
    busy = moving & ((others.id == actor) | ((others.ahead > 0.0) & (others.distance < 0.5 * REACH)))
    return float((~others.ticks_with(busy)[start:end]).sum() * TICK)
