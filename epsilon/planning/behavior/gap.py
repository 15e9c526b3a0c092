"""The gap-informed speed controller of a lane change (section VII-B)."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.behavior.body import Body, gap_along
from epsilon.planning.behavior.placing import blocks
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.traffic import NOBODY

SHORTFALL_WEIGHT = 15.0  # m of distance to a gap that count as much as one metre missing from it


@inlined
def _room_needed(style: Style, follower_speed: float) -> float:
    return style.merge_spacing + style.merge_headway * max(follower_speed, 0.0)


@inlined
def _room_lasts(settings: EgoSettings, style: Style, follower: Body, leader: Body, share: float) -> bool:
    closing = follower.speed_along - leader.speed_along
    preview = settings.merge_preview if closing > 0.0 else settings.merge_lead
    needed = max(_room_needed(style, follower.speed_along) + closing * preview, 0.5 * style.merge_spacing)
    return gap_along(follower, leader) >= share * needed


@compiled
def has_room(
    settings: EgoSettings, style: Style, ego: Body, cars: Table[Body], lane: int, share: float
) -> bool:
    """Whether the lane is free beside the ego, with `share` of the room that the style wants."""
    for i in range(len(cars)):
        car = cars[i]
        if blocks(car, lane):
            if car.along > ego.along and not _room_lasts(settings, style, ego, car, share):
                return False
            if car.along <= ego.along and not _room_lasts(settings, style, car, ego, share):
                return False
    return True


@compiled
def cars_around(cars: Table[Body], lane: int, s: float) -> tuple[int, int]:
    """The rows of the lane's nearest cars ahead of `s` and behind it."""
    front = rear = NOBODY
    for i in range(len(cars)):
        car = cars[i]
        if blocks(car, lane):
            if car.along > s and (front == NOBODY or car.along < cars[front].along):
                front = i
            elif car.along <= s and (rear == NOBODY or car.along > cars[rear].along):
                rear = i
    return front, rear


@inlined
def _offset(settings: EgoSettings, ego: Body, car: Body) -> float:
    """How far ahead of the ego the car will be by the time that the ego has matched its speed."""
    difference = car.speed_along - ego.speed_along
    return car.along - ego.along + difference * abs(difference) / (2.0 * settings.gap_braking)


@compiled
def _gap_effort(
    settings: EgoSettings, style: Style, ego: Body, cars: Table[Body], front: int, rear: int, top_speed: float
) -> float:
    """The distance to a gap, in metres, made longer for one that is too short or moves too fast."""
    least, greatest, too_fast = -math.inf, math.inf, 0.0
    if rear != NOBODY:
        car = cars[rear]
        least = (
            _offset(settings, ego, car)
            + car.half_along
            + ego.half_along
            + _room_needed(style, car.speed_along)
        )
        if least > 0.0:  # the ego has to gain on this car
            too_fast = least * (3.0 / clamp(top_speed - car.speed_along, 0.1, 3.0) - 1.0)
    if front != NOBODY:
        car = cars[front]
        room = _room_needed(style, car.speed_along)
        greatest = _offset(settings, ego, car) - car.half_along - ego.half_along - room
        if greatest < 0.0:  # the ego has to let this car by
            too_fast = -greatest * (3.0 / clamp(car.speed_along, 0.1, 3.0) - 1.0)
    distance = abs(clamp(style.gap_bias, least, greatest) - style.gap_bias)
    return distance + too_fast + SHORTFALL_WEIGHT * max(least - greatest, 0.0)


@compiled
def choose_gap(
    settings: EgoSettings, style: Style, ego: Body, cars: Table[Body], lane: int, top_speed: float
) -> tuple[int, int]:
    """The rows of the cars before and behind the gap that is the least effort."""
    front, rear = cars_around(cars, lane, ego.along - settings.gap_range)
    best, least = (front, rear), math.inf
    while True:
        effort = _gap_effort(settings, style, ego, cars, front, rear, top_speed)
        if effort < least:
            best, least = (front, rear), effort
        if front == NOBODY or cars[front].along > ego.along + settings.gap_range:
            return best
        front, rear = cars_around(cars, lane, cars[front].along)


@compiled
def track_gap(
    settings: EgoSettings,
    style: Style,
    ego: Body,
    cars: Table[Body],
    front: int,
    rear: int,
    desired_speed: float,
    top_speed: float,
) -> float:
    """The paper's a_track: towards the nearest place between the thresholds s_tr and s_tf."""
    s_tr, s_tf, rear_speed, front_speed = -math.inf, math.inf, 0.0, 0.0
    if rear != NOBODY:
        car, rear_speed = cars[rear], cars[rear].speed_along
        s_tr = car.along + car.half_along + ego.half_along + _headway(style, rear_speed)
    if front != NOBODY:
        car, front_speed = cars[front], cars[front].speed_along
        s_tf = car.along - car.half_along - ego.half_along - _headway(style, front_speed)
    if s_tr > s_tf:  # too short for both headways: share what there is
        s_tr = s_tf = s_tf + settings.gap_share * (s_tr - s_tf)
    least = rear_speed + _closing_speed(settings, s_tr - ego.along)
    greatest = front_speed + _closing_speed(settings, s_tf - ego.along)
    speed = clamp(clamp(desired_speed, least, greatest), 0.0, top_speed)
    return clamp(settings.speed_gain * (speed - ego.speed), -settings.gap_braking, style.idm.acceleration)


@inlined
def _headway(style: Style, speed: float) -> float:
    return max(style.idm.spacing + style.idm.headway * max(speed, 0.0), _room_needed(style, speed) + 0.5)


@inlined
def _closing_speed(settings: EgoSettings, distance: float) -> float:
    """K_s times the distance, but never more than the ego can shed again in time."""
    speed = min(settings.position_gain * abs(distance), math.sqrt(settings.gap_braking * abs(distance)))
    return speed if distance > 0.0 else -speed
