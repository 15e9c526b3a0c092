"""The safety mechanism's soft response: be RSS-safe, by the cost's constants, wherever there is room to be.

It acts before the hard response of `safety.py`, whose constants are tight enough for a gap of one second.
"""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.records import Table
from epsilon.core.rss import greatest_safe_speed, least_safe_speed, safe_following_distance
from epsilon.planning.behavior.body import Body, gap_along
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.ego import Task
from epsilon.planning.behavior.gap import cars_around
from epsilon.planning.behavior.placing import blocks
from epsilon.planning.behavior.safety import goes_along, is_laterally_unsafe
from epsilon.planning.behavior.traffic import NOBODY


@inlined
def _coming_gap(task: Task, follower: Body, leader: Body) -> float:
    opening = leader.speed_along - follower.speed_along
    return gap_along(follower, leader) + task.settings.safety.preview * opening


@inlined
def _missing_distance(task: Task, follower: Body, leader: Body) -> float:
    safe = safe_following_distance(task.settings.cost.rss, follower.speed_along, leader.speed_along)
    return max(safe - _coming_gap(task, follower, leader), 0.0)


@compiled
def is_lined_up(task: Task, ego: Body, cars: Table[Body], lane: int) -> bool:
    """Whether the ego is as safe from the cars before and behind it in `lane` as their gap allows."""
    front, rear = cars_around(cars, lane, ego.along)
    missing = unavoidable = 0.0
    if front != NOBODY:
        missing += _missing_distance(task, ego, cars[front])
    if rear != NOBODY:
        missing += _missing_distance(task, cars[rear], ego)
    if front != NOBODY and rear != NOBODY:
        rss, speed = task.settings.cost.rss, cars[front].speed_along
        before = safe_following_distance(rss, speed, speed)
        behind = safe_following_distance(rss, cars[rear].speed_along, speed)
        unavoidable = max(before + 2.0 * ego.half_along + behind - gap_along(cars[rear], cars[front]), 0.0)
    return missing <= unavoidable + task.settings.safety.tolerance


@compiled
def safe_speeds(
    task: Task, ego: Body, lane: int, cars: Table[Body], drivers: Table[Driver]
) -> tuple[float, float]:
    """The least and the greatest. Of the cars behind, only those in `lane`, the target of a change, count."""
    rss, least, greatest = task.settings.cost.rss, 0.0, math.inf
    for i in range(len(cars)):
        car = cars[i]
        ahead = car.along > ego.along
        if not (ahead or (lane != 0 and blocks(car, lane))) or not is_laterally_unsafe(rss, ego, car):
            continue
        if gap_along(ego, car) < 0.0 or not goes_along(car, drivers[i]):
            continue
        if ahead:
            greatest = min(greatest, greatest_safe_speed(rss, _coming_gap(task, ego, car), car.speed_along))
        else:
            least = max(least, least_safe_speed(rss, _coming_gap(task, car, ego), car.speed_along))
    return least, greatest


@inlined
def keep_between(task: Task, speed: float, least: float, greatest: float, acceleration: float) -> float:
    """The acceleration, held back behind a leader, or raised to evade a follower."""
    safety, top_speed = task.settings.safety, task.preferred_speed + task.settings.ego.gap_overspeed
    evading = least > 0.0
    least = min(least + safety.speed_margin, top_speed)
    greatest = max(greatest - safety.speed_margin, safety.squeezing_speed)
    if evading:
        if least > greatest:  # no speed is safe from both
            least = greatest = 0.5 * (least + greatest)
        acceleration = max(acceleration, safety.speed_gain * (least - speed))
    return min(acceleration, max(safety.speed_gain * (greatest - speed), -safety.braking))
