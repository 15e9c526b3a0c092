"""RSS in a rollout: which states are dangerous, the proper response to them, and collisions."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import Box, box_separation
from epsilon.core.records import Table
from epsilon.core.rss import RssSettings, safe_following_distance, safe_lateral_distance
from epsilon.core.tracklets import is_vehicle
from epsilon.planning.behavior.state.body import Body, box_of, flank_gap, lateral_gap, longitudinal_gap
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.planning.constants import PARALLEL, STANDING, STEP
from epsilon.planning.intention.hypotheses import Driver

CALM = 0.2  # m/s sideways


@inlined
def same_direction(car: Body, driver: Driver) -> bool:
    """Whether RSS applies. Crossing traffic and fixed obstacles are kept clear of by other rules."""
    return car.alignment >= PARALLEL and is_vehicle(driver.kind)


@inlined
def is_dangerous(rss: RssSettings, ego: Body, car: Body, driver: Driver) -> bool:
    """Both distances are unsafe."""
    if not same_direction(car, driver):
        return False
    follower, leader = ego.speed_lon, car.speed_lon
    if car.lon <= ego.lon:
        follower, leader = leader, follower
    if longitudinal_gap(ego, car) >= safe_following_distance(rss, follower, leader):
        return False
    return is_laterally_unsafe(rss, ego, car)


@inlined
def is_laterally_unsafe(rss: RssSettings, ego: Body, car: Body) -> bool:
    side = 1.0 if car.lat > ego.lat else -1.0
    return lateral_gap(ego, car) < safe_lateral_distance(rss, side * ego.speed_lat, -side * car.speed_lat)


@inlined
def calm_distance(rss: RssSettings, ego: Body) -> float:
    """The lateral distance that is safe on both sides from all who drift no faster than `CALM`."""
    return safe_lateral_distance(rss, abs(ego.speed_lat), CALM)


@inlined
def is_plainly_beside(ego: Body, car: Body, calm: float) -> bool:
    """A quick test, with the `calm_distance`, that spares most cars in other lanes the exact ones."""
    return lateral_gap(ego, car) >= calm and abs(car.speed_lat) <= CALM


@compiled
def proper_response(
    context: RolloutContext,
    ego: Body,
    cars: Table[Body],
    drivers: Table[Driver],
    acceleration: float,
    relative_curvature: float,
) -> tuple[float, float]:
    """The control, made to answer each danger: brake behind a car, stop nearing one that is beside."""
    rss, half_width = context.settings.safety.response, 0.5 * context.vehicle.width
    calm = calm_distance(rss, ego)
    for i in range(len(cars)):
        car = cars[i]
        if is_plainly_beside(ego, car, calm) or not is_dangerous(rss, ego, car, drivers[i]):
            continue
        if lateral_gap(ego, car) < 0.0 and longitudinal_gap(ego, car) > 0.0:
            # Steering out at an angle, the ego's tail is behind the car for longer than its nose.
            nose = ego.lat + ego.half_lon * ego.sin_heading
            if car.lon > ego.lon and abs(car.lat - nose) < car.half_lat + half_width:
                acceleration = min(acceleration, -rss.min_braking)
        elif ego.speed > STANDING and not _is_angled_away(context, ego, car):
            side = 1.0 if car.lat > ego.lat else -1.0
            allowed = max(-side * ego.speed_lat / STEP, -rss.lateral_braking) / (ego.speed * ego.speed)
            relative_curvature = side * min(side * relative_curvature, allowed)
    return acceleration, relative_curvature


@inlined
def _is_angled_away(context: RolloutContext, ego: Body, car: Body) -> bool:
    """Nosing in before a slow car, the ego has its tail beside that car, and its tail hardly moves over."""
    slow = car.speed < context.settings.others.stopping_speed and context.settings.extensions.edging
    return (
        slow
        and car.lon < ego.lon
        and flank_gap(ego, context.vehicle.width, car) > context.settings.safety.collision_margin
    )


@inlined
def separation(ego: Box, car: Body, driver: Driver) -> float:
    """As `box_separation`, or inf for a car that is plainly far away."""
    reach = 0.5 * (ego.length + ego.width + driver.length + driver.width) + 1.0
    if (car.x - ego.x) ** 2 + (car.y - ego.y) ** 2 > reach * reach:
        return math.inf
    return box_separation(ego, box_of(car, driver.length, driver.width))


@compiled
def collides(
    ego: Body, box: Box, in_lane: bool, cars: Table[Body], drivers: Table[Driver]
) -> tuple[bool, bool, float]:
    """Whether the ego is in a collision of its making, and whether it is run into in its own lane.

    The third value is its distance from the nearest who moves, or inf if that is over a metre.
    """
    hit, struck, nearest = False, False, math.inf
    for i in range(len(cars)):
        car, driver = cars[i], drivers[i]
        distance = math.inf if driver.trailing else separation(box, car, driver)
        if car.speed > STANDING:
            nearest = min(nearest, max(distance, 0.0))
        if distance < driver.clearance:
            standing = ego.speed < 0.1 and (in_lane or car.speed == 0.0)
            from_behind = in_lane and car.lon < ego.lon - ego.half_lon and car.speed_lon > ego.speed
            hit |= not (standing or from_behind)
            struck |= (standing or from_behind) and car.speed > 0.0
    return hit, struck, nearest
