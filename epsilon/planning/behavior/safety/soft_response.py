"""The safety mechanism's soft response: be RSS-safe, by the cost's constants, wherever there is room to be.

It acts before the hard response of `rss.py`, whose constants are tight enough for a gap of one second.
"""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.records import Table
from epsilon.core.rss import greatest_safe_speed, least_safe_speed, safe_following_distance
from epsilon.planning.behavior.safety.rss import (
    calm_distance,
    is_laterally_unsafe,
    is_plainly_beside,
    same_direction,
)
from epsilon.planning.behavior.state.body import Body, longitudinal_gap
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.planning.behavior.state.frenet import blocks
from epsilon.planning.behavior.state.neighbours import NOBODY, cars_around
from epsilon.planning.intention.hypotheses import Driver


@inlined
def _coming_gap(context: RolloutContext, follower: Body, leader: Body) -> float:
    opening = leader.speed_lon - follower.speed_lon
    return longitudinal_gap(follower, leader) + context.settings.safety.preview * opening


@inlined
def _missing_distance(context: RolloutContext, follower: Body, leader: Body) -> float:
    safe = safe_following_distance(context.settings.cost.rss, follower.speed_lon, leader.speed_lon)
    return max(safe - _coming_gap(context, follower, leader), 0.0)


@compiled
def is_lined_up(context: RolloutContext, ego: Body, cars: Table[Body], lane: int) -> bool:
    """Whether the ego is as safe from the cars before and behind it in `lane` as their gap allows."""
    front, rear = cars_around(cars, lane, ego.lon)
    missing = unavoidable = 0.0
    if front != NOBODY:
        missing += _missing_distance(context, ego, cars[front])
    if rear != NOBODY:
        missing += _missing_distance(context, cars[rear], ego)
    if front != NOBODY and rear != NOBODY:
        rss, speed = context.settings.cost.rss, cars[front].speed_lon
        before = safe_following_distance(rss, speed, speed)
        behind = safe_following_distance(rss, cars[rear].speed_lon, speed)
        unavoidable = max(
            before + 2.0 * ego.half_lon + behind - longitudinal_gap(cars[rear], cars[front]), 0.0
        )
    return missing <= unavoidable + context.settings.safety.tolerance


@inlined
def greatest_speed_at(context: RolloutContext, gap: float, car: Body, driver: Driver, passed: bool) -> float:
    """By RSS, behind a car. It has a floor for one that stands and is passed, or the ego would crawl."""
    safe = greatest_safe_speed(context.settings.cost.rss, gap, car.speed_lon)
    return max(safe, (passed and driver.speed == 0.0) * context.settings.safety.passing_speed)


@compiled
def safe_speeds(
    context: RolloutContext, ego: Body, lane: int, leader: int, cars: Table[Body], drivers: Table[Driver]
) -> tuple[float, float]:
    """The least and the greatest. Of the cars behind, only those in `lane`, the target of a change, count."""
    rss, least, greatest = context.settings.cost.rss, 0.0, math.inf
    calm = calm_distance(rss, ego)
    for i in range(len(cars)):
        car = cars[i]
        ahead = car.lon > ego.lon
        if not (ahead or (lane != 0 and blocks(car, lane))):
            continue
        if is_plainly_beside(ego, car, calm) or not is_laterally_unsafe(rss, ego, car):
            continue
        if longitudinal_gap(ego, car) < 0.0 or not same_direction(car, drivers[i]):
            continue
        if ahead:
            gap = _coming_gap(context, ego, car)
            greatest = min(greatest, greatest_speed_at(context, gap, car, drivers[i], i != leader))
        else:
            least = max(least, least_safe_speed(rss, _coming_gap(context, car, ego), car.speed_lon))
    return least, greatest


@compiled
def speed_from_follower(
    context: RolloutContext, ego: Body, leader: int, cars: Table[Body], drivers: Table[Driver]
) -> float:
    """The least speed that is safe from who follows in the ego's track, but no more than its leader has."""
    rss, least = context.settings.cost.rss, 0.0
    for i in range(len(cars)):
        car = cars[i]
        behind = car.lon < ego.lon and longitudinal_gap(car, ego) > 0.0 and car.speed_lon > ego.speed
        if behind and same_direction(car, drivers[i]) and is_laterally_unsafe(rss, ego, car):
            safe = least_safe_speed(rss, _coming_gap(context, car, ego), car.speed_lon)
            least = max(least, min(safe, car.speed_lon))
    return least if leader == NOBODY else min(least, max(cars[leader].speed_lon, 0.0))


@inlined
def keep_between(
    context: RolloutContext, speed: float, least: float, greatest: float, acceleration: float
) -> float:
    """The acceleration, held back behind a leader, or raised to evade a follower."""
    safety, top_speed = context.settings.safety, context.preferred_speed + context.settings.ego.gap_overspeed
    evading = least > 0.0
    least = min(least + safety.speed_margin, top_speed)
    greatest = max(greatest - safety.speed_margin, safety.squeezing_speed)
    if evading:
        if least > greatest:  # no speed is safe from both
            least = greatest = 0.5 * (least + greatest)
        acceleration = max(acceleration, safety.speed_gain * (least - speed))
    return min(acceleration, max(safety.speed_gain * (greatest - speed), -safety.braking))
