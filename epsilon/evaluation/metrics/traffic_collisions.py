"""Other road users that drive into each other. That is a fault of the scenario or of its traffic."""

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import box_separation
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.collisions import TOUCHING
from epsilon.evaluation.metrics.surroundings import box_of
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.evaluation.recording.recording import Recording
from epsilon.road.conflicts import HEADROOM
from epsilon.road.locator import MATCHES, NO_LANE
from epsilon.simulation.ground_truth import EGO_ID

OVERLAP = 0.05  # m by which two boxes must overlap
RECORDED_OVERLAP = 1.0  # m; in recorded traffic, boxes are wrong by nearly so much
LOOK_BACK = 200  # ticks of a track that show which of two roads above each other it is on
ALONG = 0.7  # cosine of the angle within which a vehicle follows a lane
ACROSS = 0.4  # sine of the angle from which two roads cross


def traffic_collisions(recording: Recording) -> list[tuple[int, int, int]]:
    """The tick and the two ids of each pair's first contact, in order of time."""
    trace, ticks = recording.trace, recording.row_ticks
    bodies, ids = Bodies.of(trace), trace["id"]
    rides = ~np.isin(trace["kind"], (ActorKind.PEDESTRIAN, ActorKind.OBSTACLE))
    depth = RECORDED_OVERLAP if recording.setup.reference else OVERLAP
    rows = np.empty((_overlaps(bodies, ids, ticks, depth, np.empty((0, 2), np.int64)), 2), np.int64)
    if len(rows):
        _overlaps(bodies, ids, ticks, depth, rows)
    rows = rows[rides[rows].any(axis=1)]
    first = np.sort(np.unique(np.sort(ids[rows], axis=1), axis=0, return_index=True)[1])
    found = []
    for one, other in rows[first].tolist():
        tracks = [np.flatnonzero(ids[: row + 1] == ids[row]) for row in (one, other)]
        if not _placed_touching(bodies, ticks, *tracks) and not _on_two_levels(recording, bodies, *tracks):
            found.append((int(ticks[one]), int(ids[one]), int(ids[other])))
    return found


def _placed_touching(bodies: Bodies, ticks: Ints, one: Ints, other: Ints) -> bool:
    """Whether two tracks, given by their rows, touched as soon as both were there."""
    _, own, others = np.intersect1d(ticks[one], ticks[other], return_indices=True)
    return _separation(bodies, int(one[own[0]]), int(other[others[0]])) < TOUCHING


def _on_two_levels(recording: Recording, bodies: Bodies, one: Ints, other: Ints) -> bool:
    """At the ends of two tracks. Without heights, a bridge shows as roads that cross outside a junction."""
    if recording.scene.heights:
        levels = _levels(recording, bodies, one) + _levels(recording, bodies, other)
        return not levels or max(levels) - min(levels) > HEADROOM
    graph, rows = recording.course.graph, [one[-1], other[-1]]
    found = graph.locator.locate(bodies.x[rows], bodies.y[rows], bodies.heading[rows])
    if not ((found["lane"] != NO_LANE) & (found["outside"] <= 0.0) & (found["alignment"] > ALONG)).all():
        return False
    places = [(graph[lane], s) for lane, s in zip(found["lane"].tolist(), found["s"].tolist(), strict=True)]
    first, second = (graph.path((lane.id,)).pose(s)[2] for lane, s in places)
    return bool(abs(np.sin(first - second)) > ACROSS) and not any(lane.junction for lane, _ in places)


def _levels(recording: Recording, bodies: Bodies, track: Ints) -> list[float]:
    """The heights, in metres, that a track may end on, given that it never jumps between levels."""
    graph, rows = recording.course.graph, track[-LOOK_BACK:]
    matches = graph.locator.matches(bodies.x[rows], bodies.y[rows], bodies.heading[rows])
    lanes, s = (matches[name].reshape(-1, MATCHES) for name in ("lane", "s"))
    levels: list[float] = []
    for k, under in enumerate((matches["outside"] <= 0.0).reshape(-1, MATCHES)):
        here = [float(graph.height(*place)) for place in zip(lanes[k, under], s[k, under], strict=True)]
        levels = [z for z in here if any(abs(z - before) < HEADROOM for before in levels)] or here or levels
    return levels


@compiled
def _separation(bodies: Bodies, one: int, other: int) -> float:
    return box_separation(box_of(bodies, one, 0.0), box_of(bodies, other, 0.0))


@compiled
def _overlaps(bodies: Bodies, ids: Ints, ticks: Ints, depth: float, found: Ints) -> int:
    """Counts the pairs of rows of one tick that overlap, and puts as many as fit into `found`."""
    count = 0
    for one in range(len(ids)):
        other = one + 1
        while ids[one] != EGO_ID and other < len(ids) and ticks[other] == ticks[one]:
            reach = 0.5 * (
                bodies.length[one] + bodies.width[one] + bodies.length[other] + bodies.width[other]
            )
            near = (
                abs(bodies.x[one] - bodies.x[other]) < reach and abs(bodies.y[one] - bodies.y[other]) < reach
            )
            if near and _separation(bodies, one, other) < -depth:
                if count < len(found):
                    found[count, 0], found[count, 1] = one, other
                count += 1
            other += 1
    return count
