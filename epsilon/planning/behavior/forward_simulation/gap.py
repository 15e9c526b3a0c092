"""The gap-informed speed controller of a lane change (section VII-B)."""

import math
from typing import NamedTuple

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.state.body import Body, longitudinal_gap
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.planning.behavior.state.frenet import blocks
from epsilon.planning.behavior.state.neighbours import NOBODY, cars_around
from epsilon.planning.constants import STANDING


class Reach(NamedTuple):
    """What the ego has to reach a gap ahead with."""

    top_speed: float  # m/s
    time: float  # s


@inlined
def _room_needed(style: Style, follower_speed: float) -> float:
    return style.merge_spacing + style.merge_headway * max(follower_speed, 0.0)


@inlined
def crawl_share(context: RolloutContext, speed: float) -> float:
    """1 at a crawl, and 0 from the speed at which the ego no longer edges into a lane."""
    return clamp(2.0 * (1.0 - speed / context.settings.ego.crawling_speed), 0.0, 1.0) * context.must_merge


@inlined
def _room_lasts(
    settings: EgoSettings, style: Style, follower: Body, leader: Body, share: float, overlap: float
) -> bool:
    closing = follower.speed_lon - leader.speed_lon
    shrinking = closing * settings.merge_lead
    if closing > 0.0:
        shrinking = closing * max(
            settings.merge_preview,
            settings.merge_lead + 0.5 * closing / (settings.gap_braking + 0.5 * style.idm.acceleration),
        )
    needed = max(_room_needed(style, follower.speed_lon) + shrinking, 0.5 * style.merge_spacing)
    return longitudinal_gap(follower, leader) >= share * needed - overlap


@compiled
def has_room(
    context: RolloutContext, style: Style, ego: Body, cars: Table[Body], lane: int, share: float
) -> bool:
    """Whether the lane is free beside the ego, with `share` of the room that the style wants.

    At a crawl the ego goes in at an angle, so it needs room for its nose only.
    """
    settings = context.settings.ego
    for i in range(len(cars)):
        car = cars[i]
        if blocks(car, lane):
            crawl = crawl_share(context, max(ego.speed, car.speed))
            if car.lon > ego.lon:
                moving_off = crawl * style.merge_spacing if car.speed > STANDING else 0.0
                if not _room_lasts(settings, style, ego, car, share, moving_off):
                    return False
            elif not _room_lasts(settings, style, car, ego, share, crawl * settings.edging_overlap):
                return False
    return True


@inlined
def _offset(settings: EgoSettings, ego: Body, car: Body) -> float:
    """How far ahead of the ego the car will be by the time that the ego has matched its speed."""
    difference = car.speed_lon - ego.speed_lon
    return car.lon - ego.lon + difference * abs(difference) / (2.0 * settings.gap_braking)


@inlined
def _reach(style: Style, ego: Body, car: Body) -> float:
    """The least distance between the centres of the ego and a car that bounds its gap."""
    return car.half_lon + ego.half_lon + _room_needed(style, car.speed_lon)


@compiled
def _gap_effort(
    settings: EgoSettings, style: Style, ego: Body, cars: Table[Body], front: int, rear: int, reach: Reach
) -> float:
    """The distance to a gap, in metres, made longer for one that is tight, or slow or too late to reach."""
    least, greatest, effort = -math.inf, math.inf, 0.0
    if rear != NOBODY:
        least = _offset(settings, ego, cars[rear]) + _reach(style, ego, cars[rear])
        if least > 0.0:  # the ego has to gain on this car
            gain = clamp(reach.top_speed - cars[rear].speed_lon, 0.1, settings.brisk_speed)
            effort += least * (settings.brisk_speed / gain - 1.0) + settings.lateness_weight * max(
                least / gain - max(reach.time, 0.0), 0.0
            )
    if front != NOBODY:
        greatest = _offset(settings, ego, cars[front]) - _reach(style, ego, cars[front])
        if greatest < 0.0:  # the ego has to let this car by
            effort -= greatest * (
                settings.brisk_speed / clamp(cars[front].speed_lon, 0.1, settings.brisk_speed) - 1.0
            )
    if front != NOBODY and rear != NOBODY:
        roomy = 2.0 * (ego.half_lon + _headway(style, cars[rear].speed_lon))
        effort += settings.tightness_weight * max(roomy - longitudinal_gap(cars[rear], cars[front]), 0.0)
    distance = abs(clamp(style.gap_bias, least, greatest) - style.gap_bias)
    return distance + effort + settings.shortfall_weight * max(least - greatest, 0.0)


@compiled
def time_in_lane(
    settings: EgoSettings, style: Style, ego: Body, speed: float, cars: Table[Body], lane: int, end: float
) -> float:
    """Seconds at `speed` until the ego has to brake for its lane's leader, or for the lane's `end`."""
    speed = max(speed, 1.0)
    room = end - ego.lon - ego.half_lon - settings.pull_out_room
    time = room / speed - speed / (2.0 * settings.stop_braking)
    leader, _ = cars_around(cars, lane, ego.lon)
    if leader != NOBODY and cars[leader].speed_lon < speed:
        closing = speed - cars[leader].speed_lon
        room = longitudinal_gap(ego, cars[leader]) - _headway(style, speed)
        time = min(time, room / closing - closing / (2.0 * style.idm.comfortable_braking))
    return time


@compiled
def speed_in_lane(settings: EgoSettings, style: Style, ego: Body, cars: Table[Body], lane: int) -> float:
    """The mean speed that the lane's leader leaves the ego for reaching a gap ahead."""
    leader, _ = cars_around(cars, lane, ego.lon)
    if leader == NOBODY:
        return math.inf
    room = longitudinal_gap(ego, cars[leader]) - _headway(style, cars[leader].speed_lon)
    return cars[leader].speed_lon + max(room, 0.0) / settings.closing_time


@compiled
def choose_gap(
    settings: EgoSettings, style: Style, ego: Body, cars: Table[Body], lane: int, reach: Reach
) -> tuple[int, int]:
    """The rows of the cars before and behind the gap that is the least effort."""
    front, rear = cars_around(cars, lane, ego.lon - settings.gap_range)
    best, least = (front, rear), math.inf
    while True:
        effort = _gap_effort(settings, style, ego, cars, front, rear, reach)
        if effort < least:
            best, least = (front, rear), effort
        if front == NOBODY or cars[front].lon > ego.lon + settings.gap_range:
            return best
        front, rear = cars_around(cars, lane, cars[front].lon)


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
        car, rear_speed = cars[rear], cars[rear].speed_lon
        s_tr = car.lon + car.half_lon + ego.half_lon + _headway(style, rear_speed)
    if front != NOBODY:
        car, front_speed = cars[front], cars[front].speed_lon
        s_tf = car.lon - car.half_lon - ego.half_lon - _headway(style, front_speed)
    if s_tr > s_tf:  # too short for both headways: share what there is
        s_tr = s_tf = s_tf + settings.gap_share * (s_tr - s_tf)
    least = rear_speed + _closing_speed(settings, s_tr - ego.lon)
    greatest = front_speed + _closing_speed(settings, s_tf - ego.lon)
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
