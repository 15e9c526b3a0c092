"""RSS in a rollout: which states are dangerous, the proper response to them, and collisions."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import Box, box_separation
from epsilon.core.records import Table
from epsilon.core.rss import RssSettings, safe_following_distance, safe_lateral_distance
from epsilon.core.tracklets import ActorKind
from epsilon.planning.behavior.actions import STEP
from epsilon.planning.behavior.body import PARALLEL, STANDING, Body, box_of, gap_across, gap_along
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.ego import Task


@inlined
def goes_along(car: Body, driver: Driver) -> bool:
    """Whether RSS applies. Crossing traffic and fixed obstacles are kept clear of by other rules."""
    return car.alignment >= PARALLEL and driver.kind < ActorKind.PEDESTRIAN.value


@inlined
def is_dangerous(rss: RssSettings, ego: Body, car: Body, driver: Driver) -> bool:
    """Both distances are unsafe."""
    if not goes_along(car, driver):
        return False
    follower, leader = ego.speed_along, car.speed_along
    if car.along <= ego.along:
        follower, leader = leader, follower
    if gap_along(ego, car) >= safe_following_distance(rss, follower, leader):
        return False
    return is_laterally_unsafe(rss, ego, car)


@inlined
def is_laterally_unsafe(rss: RssSettings, ego: Body, car: Body) -> bool:
    side = 1.0 if car.across > ego.across else -1.0
    return gap_across(ego, car) < safe_lateral_distance(
        rss, side * ego.speed_across, -side * car.speed_across
    )


@compiled
def proper_response(
    task: Task, ego: Body, cars: Table[Body], drivers: Table[Driver], acceleration: float, swerve: float
) -> tuple[float, float]:
    """The control, made to answer each danger: brake behind a car, stop nearing one that is beside."""
    rss, half_width = task.settings.safety.response, 0.5 * task.vehicle.width
    for i in range(len(cars)):
        car = cars[i]
        if not is_dangerous(rss, ego, car, drivers[i]):
            continue
        if gap_across(ego, car) < 0.0 and gap_along(ego, car) > 0.0:
            # Steering out at an angle, the ego's tail is behind the car for longer than its nose.
            nose = ego.across + ego.half_along * ego.sin_across
            if car.along > ego.along and abs(car.across - nose) < car.half_across + half_width:
                acceleration = min(acceleration, -rss.min_braking)
        elif ego.speed > STANDING:
            side = 1.0 if car.across > ego.across else -1.0
            allowed = max(-side * ego.speed_across / STEP, -rss.lateral_braking) / (ego.speed * ego.speed)
            swerve = side * min(side * swerve, allowed)
    return acceleration, swerve


@inlined
def separation(ego: Box, car: Body, driver: Driver) -> float:
    """As `box_separation`, or inf for a car that is plainly far away."""
    reach = 0.5 * (ego.length + ego.width + driver.length + driver.width) + 1.0
    if (car.x - ego.x) ** 2 + (car.y - ego.y) ** 2 > reach * reach:
        return math.inf
    return box_separation(ego, box_of(car, driver.length, driver.width))


@compiled
def collides(ego: Body, box: Box, in_lane: bool, cars: Table[Body], drivers: Table[Driver]) -> bool:
    """Whether the ego is in a collision of its making. Being run into in its own lane is not one."""
    for i in range(len(cars)):
        car, driver = cars[i], drivers[i]
        if separation(box, car, driver) < driver.clearance and not driver.trailing:
            standing = ego.speed < 0.1 and (in_lane or car.speed == 0.0)
            from_behind = in_lane and car.along < ego.along - ego.half_along and car.speed_along > ego.speed
            if not (standing or from_behind):
                return True
    return False
