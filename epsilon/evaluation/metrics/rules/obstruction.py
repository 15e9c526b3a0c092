"""Gaining at the others' expense: blocking a junction, jumping a queue, and standing in the oncoming lane."""

from collections.abc import Iterator

import numpy as np

from epsilon.core.arrays import Flags
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.rules.blocked import CRAWLING
from epsilon.evaluation.metrics.rules.lane_use import emergency_near
from epsilon.evaluation.metrics.rules.queues import NOSE_TO_TAIL, Queues
from epsilon.evaluation.metrics.surroundings import Surroundings, lately
from epsilon.evaluation.recording.localisation import Localisation
from epsilon.road.conflicts import find_conflicts
from epsilon.simulation.ground_truth import TICK

LONGEST = 4.0  # s for which the ego may stand in the way
HELD_UP = 20.0  # m before the ego within which an oncoming vehicle that stands is waiting for it
STILL_QUEUED = 8.0  # s after it last waited for which a vehicle belongs to its queue
OVER_THE_LINE = 0.3  # m


def blocked_junctions(others: Surroundings, queues: Queues) -> Iterator[Incident]:
    """The queue must have been there to see when the ego drove in."""
    course = others.course
    stuck = (np.abs(course.ego.speed) < CRAWLING) & queues.beyond_junction
    stuck &= others.ticks_with(queues.waiting & (others.ahead > 0.0) & (others.gap < NOSE_TO_TAIL))
    if stuck.sum() * TICK <= LONGEST:
        return
    for start, end in spells(_across_other_lanes(course)):
        stood = np.cumsum(stuck[start:end]) * TICK
        if start > 0 and queues.beyond_junction[start] and stood[-1] > LONGEST:
            text = f"drove into a junction whose exit was full, and blocked it for {stood[-1]:.1f} s"
            yield Incident("blocked_junction", start + int((stood > LONGEST).argmax()), text)


def jumped_queues(others: Surroundings, queues: Queues) -> Iterator[Incident]:
    """The ego's centre gets past that of a vehicle that waits its turn, through the oncoming lane."""
    course = others.course
    outside = course.wrong_way & _in_oncoming_lane(course) & ~emergency_near(others)
    if not outside.any():
        return
    rows = np.arange(len(others.tick))
    waited = np.maximum.accumulate(np.where(queues.members, rows, -1))
    queued = (waited >= others.first) & (rows - waited < STILL_QUEUED / TICK)
    passed = queued & (rows > others.first) & (others.ahead <= 0.0) & (np.roll(others.ahead, 1) > 0.0)
    for start, end in spells(outside):
        if len(jumped := np.flatnonzero(passed & (others.tick >= start) & (others.tick < end))):
            row = int(jumped[others.tick[jumped].argmin()])
            text = f"passed {others.name(row)}, which was queueing, through the oncoming lane"
            yield Incident("jumped_queue", int(others.tick[row]), text, int(others.id[row]))


def blocked_oncoming(others: Surroundings) -> Iterator[Incident]:
    """Stopping there for somebody on foot is excused."""
    course = others.course
    walker = (others.kind == ActorKind.PEDESTRIAN) & (others.bodies.speed > CRAWLING) & (others.ahead > 0.0)
    excused = lately(others.ticks_with(walker & (others.distance < HELD_UP)), 1.0) | emergency_near(others)
    there = _in_oncoming_lane(course)
    stands = there & (np.abs(course.ego.speed) < CRAWLING) & ~excused
    waits = others.vehicle & stands[others.tick] & (others.placed["cos"] < -0.7)
    waits &= np.abs(others.bodies.speed) < 1.0
    waits &= others.odometer[others.last] - others.odometer[others.first] > 1.0  # it is not parked
    waits = np.isfinite(others.way_to_ego(waits, HELD_UP, margin=0.2))
    for start, end in spells(there):
        held = np.cumsum(others.ticks_with(waits)[start:end]) * TICK
        if held[-1] > LONGEST:
            tick = start + int((held > LONGEST).argmax())
            row = int(np.flatnonzero(waits & (others.tick == tick))[0])
            text = (
                f"stood in the oncoming lane for {held[-1]:.1f} s, so that {others.name(row)} could not pass"
            )
            yield Incident("blocked_oncoming", tick, text, int(others.id[row]))


def _in_oncoming_lane(course: Localisation) -> Flags:
    """(ticks,) whether a part of the ego is."""
    side, _ = course.oncoming()
    over = side * course.placed["d"] + course.placed["half_width"] - 0.5 * course.road["width"]
    return np.asarray((side != 0) & (over > OVER_THE_LINE))


def _across_other_lanes(course: Localisation) -> Flags:
    """(ticks,) whether a part of the ego lies on a lane that crosses its own. One that joins it does not."""
    graph, found = course.graph, np.zeros(len(course.lane), np.bool_)
    spans = [
        span
        for each in find_conflicts(graph)
        if set(graph[each.first].successors).isdisjoint(graph[each.second].successors)
        for span in ((each.first, *each.first_span), (each.second, *each.second_span))
    ]
    s, reach = course.placed["s"], course.placed["half_length"]
    for own, path in course.lines.items():
        starts = dict(zip((lane.id for lane in path.lanes), path.starts.tolist(), strict=True))
        for lane, begin, end in spans:
            if lane in starts:
                found |= (
                    (course.lane == own)
                    & (s + reach > starts[lane] + begin)
                    & (s - reach < starts[lane] + end)
                )
    return found
