"""Where the ego may drive: not against the traffic, not along a parking or bus lane, and not off the road."""

from collections.abc import Iterator

import numpy as np

from epsilon.core.arrays import Flags
from epsilon.core.lane import Lane, Marking
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.surroundings import Surroundings
from epsilon.evaluation.recording.localisation import Localisation
from epsilon.road.locator import MATCHES
from epsilon.simulation.ground_truth import TICK

WRONG_WAY = 5.0  # m that may be driven against the lane
ALONG_PARKING = 25.0  # m that may be driven in a parking lane, enough to pull in or out
AGAINST = -0.5  # cosine of the angle to a lane; a car that crosses a lane does not drive against it
CUT_CORNER = 2.5  # m outside a junction lane within which a car is still turning along it
PULL_OUT = (20.0, 4.0)  # m, and s at the ego's speed, before something from which it may be gone round
PULL_IN = (10.0, 3.0)  # likewise, after it
BERTH = 1.0  # m outside a lane within which a pedestrian or a cyclist is a reason to move over
SIREN = 60.0  # m within which the ego may make room for an emergency vehicle


def wrong_way(others: Surroundings) -> Iterator[Incident]:
    """By the ego's centre, so that reaching over the line to give somebody room is never an infraction."""
    course = others.course
    width = course.road["width"][others.tick]
    passing = _passes(others, others.off_centre < 0.5 * width + BERTH * others.vulnerable)
    against, excused = _against_the_lanes(course), emergency_near(others)
    for start, end in spells(against):
        if may_pass(course.graph[int(course.lane[start])]):
            excused[start:end] |= passing[start:end]
    return _driven(course, against, excused, WRONG_WAY, "wrong_way", "against the direction of the lane")


def off_lanes(others: Surroundings) -> Iterator[Incident]:
    course = others.course
    for tick in others.recording.scene.off_road[:1]:
        yield Incident("off_lanes", tick, "left the road")
    beside = np.abs(np.abs(others.placed["d"]) / course.road["width"][others.tick] - 1.0) < 0.6
    excused = _passes(others, beside) | emergency_near(others)
    yield from _driven(
        course, course.in_parking_lane, excused, ALONG_PARKING, "off_lanes", "in a parking lane"
    )
    reserved = np.isin(
        course.lane, [lane.id for lane in course.graph if not (lane.open_to() or lane.parking)]
    )
    yield from _driven(
        course,
        reserved,
        emergency_near(others),
        ALONG_PARKING,
        "off_lanes",
        "in a lane that is closed to cars",
    )


def may_pass(lane: Lane) -> bool:
    """Where a map does not say what lies beside a lane, only solid paint on both its edges forbids it."""
    if lane.oncoming is not None:
        return lane.oncoming.may_pass
    return lane.junction or lane.markings != (Marking.SOLID, Marking.SOLID)


def emergency_near(others: Surroundings) -> Flags:
    """(ticks,)"""
    return others.ticks_with((others.kind == ActorKind.EMERGENCY) & (others.distance < SIREN))


def _passes(others: Surroundings, in_the_way: Flags) -> Flags:
    """(ticks,) whether one of those rows is so near, ahead or behind, that the ego is going round it."""
    speed = np.abs(others.course.ego.speed[others.tick])
    reach = np.where(others.ahead > 0.0, PULL_OUT[0] + PULL_OUT[1] * speed, PULL_IN[0] + PULL_IN[1] * speed)
    slower = others.bodies.speed * others.placed["cos"] < speed + 0.5
    return others.ticks_with(in_the_way & slower & (others.gap < reach))


def _against_the_lanes(course: Localisation) -> Flags:
    """Lanes overlap in a junction, and nobody keeps to them exactly: there, no lane near the ego may fit."""
    lane, outside, alignment = (
        course.matches[name].reshape(-1, MATCHES) for name in ("lane", "outside", "alignment")
    )
    under = outside <= 0.0
    in_junction = np.isin(lane, [each.id for each in course.graph if each.junction]).any(axis=1)
    turning = in_junction & ((outside < CUT_CORNER) & (alignment > 0.0)).any(axis=1)
    return np.asarray(under.any(axis=1) & ((alignment < AGAINST) | ~under).all(axis=1) & ~turning)


def _driven(
    course: Localisation, there: Flags, excused: Flags, allowed: float, kind: str, where: str
) -> Iterator[Incident]:
    """An incident for each stay in which the ego drove further than allowed with no excuse."""
    steps = np.abs(course.ego.speed) * ~excused * TICK
    for start, end in spells(there):
        if (distance := float(steps[start:end].sum())) > allowed:
            tick = start + int((steps[start:end] > 0.0).argmax())
            yield Incident(kind, tick, f"drove {distance:.0f} m {where}", distance=distance)
