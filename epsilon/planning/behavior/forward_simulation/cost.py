"""The cost of a rollout: what each step adds."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, box_separation, clamp, half_extents
from epsilon.core.rss import (
    greatest_safe_speed,
    least_safe_speed,
    safe_following_distance,
    safe_lateral_distance,
    unsafe_speed_cost,
)
from epsilon.core.tracklets import is_vulnerable
from epsilon.planning.behavior.forward_simulation.state import Context, Costs, EgoStep, Outcome, World
from epsilon.planning.constants import NOBODY, PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, box_of, lateral_gap, longitudinal_gap
from epsilon.planning.scene.carriageway import OWN, junction_at, lane_at

OUT_OF_REACH = 2.5  # m between two boxes; no speed needs more room
WEAVING = 0.02  # s; times their speed, the room for two that drive side by side
CHANGING = 0.4  # s by which a lane change may be earlier than predicted
LEAVING = 0.2  # m more than it has, and as much for each m/s: the most room beside a vehicle that stands
BRISK = 8.0  # m/s faster than a vehicle, beyond which the ego could no longer stop if that drifted over
RUSHING = 0.015  # m more room for each (m/s)² of that excess
CROSSING = 7.0  # m/s; faster traffic cuts no corners
GREATEST_EXCESS = 5.0  # m/s outside the safe speeds, beyond which the RSS cost grows no more
COMFORTABLE = 2.6  # m/s² of braking
COMFORTABLE_SIDEWAYS = 1.5  # m/s² on top of what the road's bend needs
VERGE = 0.15  # m beyond the pavement that the body may reach over
WAITING = 1.5  # m/s, below which the ego is in others' way
RETURN_ROOM = 14.0  # m that the ego needs in its lane to come back into it
LEAST_ROUTE_RANGE = 150.0  # m

BLOCKAGE_SHARE = 0.25  # of the route's cost, which a blocked lane has


@compiled
def meet(
    context: Context, now: EgoStep, car: Body, driver: Driver, row: int, duration: float, outcome: Outcome
) -> None:
    """The distance between the true boxes, at their nearest in the step that led here, against the speed."""
    ego, vehicle, settings, weight = now.body, context.vehicle, context.settings.cost, now.weight
    dx, dy = car.x - ego.x, car.y - ego.y
    vx, vy = car.speed * car.cos - ego.speed * ego.cos, car.speed * car.sin - ego.speed * ego.sin
    along, across = half_extents(
        driver.length,
        driver.width,
        ego.cos * car.cos + ego.sin * car.sin,
        ego.cos * car.sin - ego.sin * car.cos,
    )
    at_least = max(  # on the ego's own axes, which is quick and rules most out
        abs(dx * ego.cos + dy * ego.sin)
        - duration * abs(vx * ego.cos + vy * ego.sin)
        - along
        - 0.5 * vehicle.length,
        abs(dy * ego.cos - dx * ego.sin)
        - duration * abs(vy * ego.cos - vx * ego.sin)
        - across
        - 0.5 * vehicle.width,
    )
    clearance = settings.person if is_vulnerable(driver.kind) else settings.vehicle
    may_swerve = driver.speed > 0.0 and car.alignment > -PARALLEL and not is_vulnerable(driver.kind)
    per_speed = clearance.per_speed * (1.0 + 2.0 * may_swerve)
    # Of the speed at which they pass, the ego answers for its own, and for waiting close to crossing traffic.
    answered = max(ego.speed, min(car.speed, CROSSING) * (may_swerve and car.alignment < PARALLEL))
    least_liked = clearance.at_rest + WEAVING * min(car.speed, ego.speed) * may_swerve
    if may_swerve and car.alignment > PARALLEL:
        narrowness = context.width_share**2  # in narrow lanes everybody passes closer
        least_liked, per_speed = least_liked * narrowness, per_speed * narrowness
        least_liked += CHANGING * abs(car.speed_lat) * (driver.side != 0)
        least_liked += RUSHING * max(ego.speed - car.speed - BRISK, 0.0) ** 2
    if at_least > least_liked + per_speed * min(abs(vx) + abs(vy), answered):
        return
    square = vx * vx + vy * vy
    ago = clamp((dx * vx + dy * vy) / max(square, 1e-6), 0.0, duration)
    other = Box(car.x - ago * vx, car.y - ago * vy, car.cos, car.sin, driver.length, driver.width)
    separation, relative = (
        box_separation(box_of(ego, vehicle.length, vehicle.width), other),
        math.sqrt(square),
    )
    # What is too near already may only not come nearer.
    if separation < min(clearance.least, driver.separation - 0.05) and outcome.crash == NOBODY:
        outcome.crash, outcome.at_fault = row, ego.speed > STANDING or abs(ego.lat) > 1.0
        outcome.costs.collision = (
            weight * settings.collision * (0.4 + 0.6 * outcome.at_fault) * (1.0 + 0.1 * relative)
        )
    passing = min(relative, answered)
    liked = least_liked + per_speed * passing
    if driver.speed == 0.0:  # it will be there whenever the ego comes, so putting it off gains nothing
        weight = 0.7 * now.discount
        if not is_vulnerable(driver.kind):  # nor does staying close beside it
            liked = min(liked, max(driver.separation, 0.0) + LEAVING * (1.0 + context.speed))
    missing = max(liked - separation, 0.0) ** 2 / (max(separation, 0.0) + clearance.least)
    outcome.costs.clearance += weight * duration * settings.clearance * missing * (passing + 0.3 * ego.speed)


@compiled
def is_jumped(ego: Body, car: Body) -> bool:
    """Whether the ego is going past somebody in the lane that it began in."""
    return abs(car.lon - ego.lon) < ego.half_lon and abs(car.lat) < 1.5 and car.speed < ego.speed


@compiled
def is_in_line(context: Context, ego: Body, car: Body) -> bool:
    """Whether a car that goes the same way is nearer sideways than RSS allows."""
    approach = ego.speed_lat if car.lat > ego.lat else -ego.speed_lat
    return car.alignment > PARALLEL and lateral_gap(ego, car) < safe_lateral_distance(
        context.settings.cost.rss, approach, 0.0
    )


@compiled
def danger(context: Context, ego: Body, car: Body) -> float:
    """The paper's cost of an RSS-dangerous state, per second."""
    rss, gap = context.settings.cost.rss, longitudinal_gap(ego, car)
    least, greatest = 0.0, math.inf
    if car.lon > ego.lon and gap < safe_following_distance(rss, ego.speed, car.speed_lon):
        greatest = max(greatest_safe_speed(rss, gap, car.speed_lon), ego.speed - GREATEST_EXCESS)
    elif car.lon <= ego.lon and gap < safe_following_distance(rss, car.speed_lon, ego.speed):
        least = min(least_safe_speed(rss, gap, car.speed_lon), ego.speed + GREATEST_EXCESS)
    return context.settings.cost.danger * unsafe_speed_cost(ego.speed, least, greatest)


@compiled
def takes_right_of_way(context: Context, ego: Body, car: Body, driver: Driver, time: float) -> float:
    """How far the ego is within the time that it owes this road user; 1 for well within."""
    conflict = driver.conflict
    if conflict.owed > 0.0:
        inside = ego.lon + ego.half_lon > conflict.start and ego.lon - ego.half_lon < conflict.end
        if inside and time < conflict.leaves:
            share = 2.0 * (time - conflict.arrives + conflict.owed) / context.settings.belief.time_margin
            return clamp(share, 0.0, 1.0) * max(ego.speed / CROSSING, 1.0)  # rushing through is no excuse
        return 0.0
    comes = car.alignment < -PARALLEL and car.speed > STANDING and car.lon > ego.lon and driver.count > 0
    if comes and abs(ego.lat) > 0.9 and ego.lat * car.lat > 0.0 and lateral_gap(ego, car) < 0.3:
        meeting = longitudinal_gap(ego, car) / (car.speed + ego.speed)
        return clamp(1.6 - meeting / context.settings.belief.time_margin, 0.0, 1.0)
    return 0.0


@compiled
def is_worth_passing(ego: Body, car: Body) -> bool:
    """The oncoming lane is only for getting past something that is near."""
    behind, ahead = RETURN_ROOM + 2.0 * ego.speed, RETURN_ROOM + 3.8 * ego.speed
    return abs(car.lat) < car.half_lat + 1.6 and -behind < car.lon - ego.lon < ahead


@compiled
def _comfort(context: Context, before: Body, ego: Body, duration: float) -> float:
    settings = context.settings.cost
    sideways = abs(ego.relative_curvature) * ego.speed * ego.speed
    jerk = (ego.acceleration - before.acceleration) / duration * (ego.speed > STANDING)
    harsh = max(-ego.acceleration - COMFORTABLE, 0.0) ** 2 + max(sideways - COMFORTABLE_SIDEWAYS, 0.0) ** 2
    plain = ego.acceleration**2 + sideways * sideways
    return settings.acceleration * plain + settings.harshness * harsh + settings.jerk * jerk * jerk


@compiled
def lane_keeping(context: Context, world: World, now: EgoStep) -> float:
    settings, road, ego = context.settings.cost, world.road, now.body
    section = lane_at(road, ego.lon, now.lane)
    offset = ego.lat - section.centre
    cost = settings.off_centre * abs(offset)
    if section.oncoming:
        cost += settings.oncoming + 2.0 * section.half_width * settings.solid_line * (section.open_for == 0.0)
    if not (section.exists or section.departed) or ego.lon > section.end:
        return cost + settings.off_road
    side = 1 if offset > 0.0 else -1
    over = (
        abs(offset)
        + 0.5 * context.vehicle.width
        + 0.5 * max(side * ego.sin_heading, 0.0) * ego.half_lon
        - section.half_width
    )
    if over <= 0.0:
        return cost
    junction, lane = junction_at(road, ego.lon), now.lane + side
    room = (junction.left_room if side > 0 else junction.right_room) * (now.lane == 0)
    if (
        abs(lane) > OWN
        or not lane_at(road, ego.lon, lane).exists
        or ego.lon > lane_at(road, ego.lon, lane).end
    ):
        return cost + settings.off_centre * over + settings.off_road * max(over - room - VERGE, 0.0)
    is_solid = lane_at(road, ego.lon, lane if abs(lane) > abs(now.lane) else now.lane).open_for == 0.0
    return cost + over * (settings.solid_line if is_solid and not junction.inside else settings.off_centre)


@compiled
def obstruction(context: Context, world: World, ego: Body, speed: float) -> float:
    if speed > WAITING:
        return 0.0
    front, middle, tail = (
        junction_at(world.road, ego.lon + ego.half_lon - 0.5),
        junction_at(world.road, ego.lon),
        junction_at(world.road, ego.lon - ego.half_lon),
    )
    side = 1 if ego.lat > 0.0 else -1
    over = abs(ego.lat) + ego.half_lat - lane_at(world.road, ego.lon, 0).half_width
    astride = over > VERGE and lane_at(world.road, ego.lon, side).oncoming
    share = front.shared or middle.shared or tail.shared or astride
    return context.settings.cost.obstruction * share * min(2.0 - 2.0 * speed / WAITING, 1.0)


@compiled
def urgency(context: Context, deadline: float, due: float) -> float:
    """1 at the deadline. `due` is where the present speed would take the ego, so slowing is no way out."""
    reach = max(context.settings.cost.route_time * context.reference_speed, LEAST_ROUTE_RANGE)
    return clamp(1.0 - (deadline - due) / reach, 0.0, 1.5)


@compiled
def _route(context: Context, world: World, now: EgoStep, due: float) -> float:
    settings = context.settings.cost
    cost = settings.route * urgency(context, now.deadline, due)
    blocked = world.blocked[OWN + now.lane * (not lane_at(world.road, now.body.lon, now.lane).oncoming)]
    if now.body.lon < blocked:
        cost += BLOCKAGE_SHARE * settings.route * min(urgency(context, blocked, due), 1.0)
    return cost + unmet_request(context, now)


@compiled
def unmet_request(context: Context, now: EgoStep) -> float:
    return context.settings.cost.request * (context.request != 0 and now.lane != context.request)


@compiled
def add_step(
    context: Context, world: World, before: EgoStep, now: EgoStep, due: float, duration: float, costs: Costs
) -> None:
    """The terms that concern the ego alone."""
    discount = before.discount
    gained = (
        min(now.body.s - before.body.s, now.body.travelled - before.body.travelled) / context.reference_speed
    )
    costs.progress += discount * max(duration - gained, 0.0)
    costs.comfort += duration * _comfort(context, before.body, now.body, duration)
    costs.lanes += duration * lane_keeping(context, world, now)
    costs.obstruction += discount * duration * obstruction(context, world, now.body, now.body.speed)
    costs.route += discount * duration * _route(context, world, now, due)
    costs.switching += context.settings.cost.switching * (now.lane != before.lane)


@compiled
def total(costs: Costs) -> float:
    safety = costs.collision + costs.clearance + costs.rss + costs.courtesy + costs.right_of_way
    return (
        costs.progress
        + costs.comfort
        + safety
        + costs.lanes
        + costs.obstruction
        + costs.route
        + costs.switching
    )
