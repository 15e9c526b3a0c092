"""The ego's speed on its course: behind leaders, past what is near, within limits and towards a stop."""

import math
from typing import NamedTuple

from epsilon.core.bicycle import travel
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import IdmSettings, desired_gap, idm_acceleration
from epsilon.core.tracklets import is_vulnerable
from epsilon.planning.behavior.forward_simulation.clearance import (
    Surroundings,
    can_stay_behind,
    clearance_of,
    least_room,
    may_hide_people,
    passing_speed,
    room_beside,
    room_on_course,
    speed_past_cover,
    strip_at_meeting,
)
from epsilon.planning.behavior.forward_simulation.swept_path import Course, sweep_past, widest_overshoot
from epsilon.planning.behavior.settings import (
    EgoSettings,
    Style,
)
from epsilon.planning.behavior.state.body import (
    Body,
    box_of,
    claims,
    longitudinal_gap,
)
from epsilon.planning.behavior.state.ego import RolloutContext, front_bumper, is_queueing
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at
from epsilon.road.frenet import curvature_at

LEAST_GAP = 1.0  # m that even the bare kinematics keep
CREEPING = 2.0  # m/s
DRIFT = 0.1  # m/s sideways
RUNNING = 3.0  # m/s
QUEUE_SHARE = 0.2  # of the room to pull out, which is kept even in a queue: that car may be parked
LEADER_TIME = 10.0  # s; a car further ahead than this and `LEADER_RANGE` is no leader yet
LEADER_RANGE = 30.0  # m
OUT_OF_REACH = 4.0  # m beside the ego's way; no speed needs more room
SWEEP_RANGE = 15.0  # m ahead within which the true shapes are tested, where strips are too coarse
STRIP_ERROR = 1.5  # m by which the strip of a box in a tight turn can reach beyond the box


class Following(NamedTuple):
    styled: float  # m/s², the paper's a_idm behind the cars at the course's aim
    bare: float  # m/s², the least braking that keeps clear of all
    leader: int  # the row of the car that asks for most; NOBODY for none
    cornered: bool  # something stands in the way to the aim, but not at it


@inlined
def _kinematic_acceleration(speed: float, gap: float, leader_speed: float, leader_braking: float) -> float:
    """The constant acceleration that just avoids a leader who keeps braking as it does now."""
    closing = max(speed - leader_speed, 0.0)
    if leader_speed * closing < 2.0 * gap * leader_braking:  # the leader stands before the speeds are equal
        stopping, _ = travel(leader_speed, -leader_braking, math.inf)
        return -speed * speed / (2.0 * (gap + stopping))
    return -leader_braking - closing * closing / (2.0 * gap)


@inlined
def _behind(
    idm: IdmSettings, relaxation: float, ego: Body, desired_speed: float, car: Body, gap: float
) -> float:
    """IDM, but calm about a short gap that is not closing (Kesting, Treiber and Helbing, 2010)."""
    leader_speed = max(car.speed_lon, 0.0)
    if car.speed_lon < 0.0 and abs(car.speed_lat) < CREEPING:  # an oncoming car takes its share of the gap
        gap *= max(ego.speed, 1.0) / (max(ego.speed, 1.0) - car.speed_lon)
    acceleration = idm_acceleration(idm, ego.speed, desired_speed, gap, leader_speed)
    needed = _kinematic_acceleration(
        ego.speed, max(gap - LEAST_GAP, 0.1), leader_speed, max(-car.acceleration, 0.0)
    )
    if acceleration >= needed:
        return acceleration
    return max(needed + relaxation * math.tanh((acceleration - needed) / relaxation), -idm.hardest_braking)


@compiled
def follow_leaders(
    context: RolloutContext,
    road: Carriageway,
    style: Style,
    ego: Body,
    around: Surroundings,
    desired_speed: float,
    course: Course,
    pull_out_room: float,
) -> Following:
    """What the course leaves room for is passed, at a speed that suits the room. The rest is followed."""
    settings, half_width = context.settings.ego, 0.5 * context.vehicle.width
    way_right, way_left = min(ego.lat, course.aim) - half_width, max(ego.lat, course.aim) + half_width
    straying = widest_overshoot(ego, course) + context.widest_swing + abs(ego.d - ego.lat)
    styled = bare = most = math.inf
    leader, cornered, crowded = NOBODY, False, 0.0
    for i in range(len(around.cars)):
        car, driver = around.cars[i], around.drivers[i]
        gap = longitudinal_gap(ego, car)
        if not _is_ahead(ego, car, driver) or gap > LEADER_RANGE + LEADER_TIME * ego.speed:
            continue
        right, left = strip_at_meeting(settings, style, ego, around, i)
        beside, clearance = room_beside(right, left, way_right, way_left), clearance_of(settings, driver)
        least = least_room(context, clearance, driver)
        if beside > OUT_OF_REACH or _leaves_ample_room(context, ego, car, driver, beside - straying, least):
            continue
        at_aim = room_beside(right, left, course.aim - half_width, course.aim + half_width)
        room, gap = _room_and_gap(context, road, ego, course, car, driver, right, left, least)
        speed = passing_speed(context, clearance, room, car, driver)
        # A moving car at the aim is followed even if the course would just get by: it may not stay put.
        passable = room >= least and speed > car.speed_lon + 1.0 and (at_aim >= least or driver.speed == 0.0)
        too_late = _is_too_late(settings, ego, car, gap, half_width)
        if (room >= least or too_late) and _is_closing_in(settings, ego, car, driver):
            continue  # the later the ego gets there, the less room is left
        if passable or too_late:
            bare = min(bare, _slow_to_pass(settings, ego, car, gap, speed))
            if may_hide_people(context, road, car, driver):
                bare = min(bare, _slow_for_the_hidden(context, road, ego, car, driver, room))
            continue
        cornered |= driver.speed == 0.0 and at_aim >= least
        standing = clamp(1.0 - car.speed / CREEPING, 0.0, 1.0) * (
            QUEUE_SHARE if is_queueing(context, car, driver) else 1.0
        )
        spare = standing * pull_out_room if at_aim < least and not is_vulnerable(driver.kind) else 0.0
        short_gap = max(gap - spare, min(gap, LEAST_GAP + 0.5 * ego.speed**2 / settings.firm_braking))
        crowding = _crowding(style.idm, ego, car, short_gap)
        if crowding < crowded and at_aim < least and car.acceleration >= 0.0:
            continue
        wanted = _behind(settings.passing, settings.passing_relaxation, ego, math.inf, car, gap)
        bare = min(bare, wanted)
        if (at_aim < least or room >= least) and (car.alignment > PARALLEL or car.speed < CREEPING):
            crowded = max(crowded, min(crowding, 1.0))
            gentle = _behind(style.idm, style.relaxation, ego, desired_speed, car, short_gap)
            if desired_speed == math.inf and driver.speed == 0.0:  # it looks for a gap, and needs its speed
                room_left = short_gap - style.idm.spacing
                gentle = max(gentle, stop_within(settings, ego.speed, room_left, settings.late_braking))
            styled = min(styled, gentle)
        if min(styled, wanted) < most:
            leader, most = i, min(styled, wanted)
    return Following(styled, bare, leader, cornered)


@inlined
def _is_ahead(ego: Body, car: Body, driver: Driver) -> bool:
    """What stands can still be scraped, and a person be frightened, until the ego's middle is past it."""
    lingers = driver.speed == 0.0 or is_vulnerable(driver.kind)
    return car.lon + (car.half_lon if lingers else 0.0) > ego.lon and not driver.trailing


@inlined
def _leaves_ample_room(
    context: RolloutContext, ego: Body, car: Body, driver: Driver, room: float, least: float
) -> bool:
    """Whether a moving car that leaves at least `room` is passed at any speed that the ego may reach soon."""
    if driver.speed == 0.0 or room < least:
        return False
    speed = passing_speed(context, clearance_of(context.settings.ego, driver), room, car, driver)
    return speed > max(ego.speed + CREEPING, car.speed_lon + 1.0)


@inlined
def _room_and_gap(
    context: RolloutContext,
    road: Carriageway,
    ego: Body,
    course: Course,
    car: Body,
    driver: Driver,
    right: float,
    left: float,
    least: float,
) -> tuple[float, float]:
    """The room beside the car on the ego's course, and the distance that is free before it."""
    gap, half_width = longitudinal_gap(ego, car), 0.5 * context.vehicle.width
    settings = context.settings.ego
    at_aim = room_beside(right, left, course.aim - half_width, course.aim + half_width)
    if max(at_aim, -abs(ego.d - course.aim)) < -STRIP_ERROR:
        return -STRIP_ERROR, gap
    followed = at_aim < least and driver.speed != 0.0 and not _is_closing_in(settings, ego, car, driver)
    if followed and not _is_too_late(settings, ego, car, gap, half_width):
        return at_aim, gap  # how the course would pass it does not matter
    room = room_on_course(context, road, ego, course, car, right, left)
    turning = abs(curvature_at(road.points, car.lon)) + abs(curvature_at(road.points, ego.lon)) > 0.02
    coarse = turning or abs(ego.d - course.aim) > 0.2 or abs(ego.sin_heading) + abs(car.sin_heading) > 0.1
    near = (
        driver.speed == 0.0
        and gap < SWEEP_RANGE
        and -STRIP_ERROR - max(gap, 0.0) < room < least + STRIP_ERROR
    )
    if not (coarse and near and context.settings.extensions.whole_body):
        return room, gap
    box = box_of(car, driver.length, driver.width)
    room, free = sweep_past(context, road.points, ego, course, box, car.lon + car.half_lon, least)
    return room, gap if free == math.inf else free + least


@inlined
def _is_closing_in(settings: EgoSettings, ego: Body, car: Body, driver: Driver) -> bool:
    """Whether a vehicle drifts towards the ego's way, too near for the ego to stay behind it."""
    drifts = car.alignment > PARALLEL and car.speed_lat * math.copysign(1.0, ego.lat - car.lat) > DRIFT
    return drifts and not is_vulnerable(driver.kind) and not can_stay_behind(settings, ego, car)


@inlined
def _is_too_late(settings: EgoSettings, ego: Body, car: Body, gap: float, half_width: float) -> bool:
    """Whether braking would only keep the ego beside a moving car, or stop it in a crossing car's way."""
    if car.speed < STANDING:
        return False
    if gap < 0.0:
        return ego.speed_lon > car.speed_lon + 1.0 or car.lon < ego.lon
    crosses = abs(car.alignment) < PARALLEL and not claims(car, ego.lat, half_width) and car.speed > CREEPING
    return crosses and ego.speed**2 > 2.5 * settings.passing.hardest_braking * (gap + half_width)


@inlined
def _slow_to_pass(settings: EgoSettings, ego: Body, car: Body, gap: float, speed: float) -> float:
    """The greatest acceleration that has the ego down to `speed` when it reaches the car."""
    if speed > ego.speed + CREEPING or (abs(car.alignment) < PARALLEL and car.speed > CREEPING):
        return math.inf
    pace = max(car.speed_lon, 0.0)
    own, target = ego.speed - pace, max(speed - pace, 0.0)
    distance = max(gap, 0.0) * (ego.speed / (ego.speed - car.speed_lon) if car.speed_lon < 0.0 else 1.0)
    allowed = math.sqrt(target * target + 2.0 * settings.passing_braking * distance)
    acceleration = settings.speed_gain * (allowed - own)
    if own > target and distance > 0.0:
        even = (target * target - own * own) / (2.0 * distance)
        acceleration = max(acceleration - settings.passing_braking, even)
    return max(acceleration, -settings.clearance_braking)


@inlined
def _slow_for_the_hidden(
    context: RolloutContext, road: Carriageway, ego: Body, car: Body, driver: Driver, room: float
) -> float:
    """Somebody may step out at the far end of what the ego is passing."""
    settings, far_end = context.settings.ego, car.lon + car.half_lon - front_bumper(ego)
    if far_end < ego.speed * room / RUNNING:  # its nose will be past before anybody has crossed the room
        return math.inf
    speed = speed_past_cover(context, road, room, car, driver)
    return _slow_to_pass(settings, ego, car, far_end - settings.occlusion_lead * speed, speed)


@inlined
def _crowding(idm: IdmSettings, ego: Body, car: Body, gap: float) -> float:
    """The desired gap over the real one. Below 1, only the car with the greatest can be the ego's leader."""
    return 1.0 if car.speed_lon < 0.0 else desired_gap(idm, ego.speed, car.speed_lon) / max(gap, 0.01)


@inlined
def sight_speed(context: RolloutContext) -> float:
    """The speed from which the ego can stop for whatever stands just beyond its sensor's range."""
    settings = context.settings.ego
    lost = settings.sight_braking * settings.sight_response
    distance = max(context.sight - context.vehicle.length, 0.0)
    return math.sqrt(lost * lost + 2.0 * settings.sight_braking * distance) - lost


@inlined
def keep_limits(context: RolloutContext, road: Carriageway, ego: Body) -> float:
    """The greatest acceleration that stays below the speed for the limits, curves and sight ahead."""
    settings = context.settings.ego
    allowed = min(advisory_at(road, ego.s), advisory_at(road, ego.s + settings.limit_preview * ego.speed))
    return max(
        (min(allowed, sight_speed(context)) - ego.speed) / settings.limit_preview, -settings.firm_braking
    )


@inlined
def stop_within(settings: EgoSettings, speed: float, distance: float, braking: float) -> float:
    """The greatest acceleration that ends at rest `distance` metres on, braking evenly."""
    if distance == math.inf:
        return math.inf
    if distance < 0.05:
        return -max(braking, speed * speed / settings.stop_margin)
    allowed = math.sqrt(2.0 * braking * distance)
    if speed >= allowed:
        return -speed * speed / (2.0 * distance)
    if distance < settings.stop_margin and speed < STANDING:  # near enough: do not creep
        return -braking
    return settings.speed_gain * (allowed - speed) - braking * speed / allowed
