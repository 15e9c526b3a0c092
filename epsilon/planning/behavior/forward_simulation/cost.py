"""The efficiency, safety and navigation costs of a rollout (section VII-D)."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.rss import least_safe_speed, unsafe_speed_cost
from epsilon.core.tracklets import ActorKind
from epsilon.planning.behavior.actions import EVASIVE, decode
from epsilon.planning.behavior.forward_simulation.ego_controller import style_of
from epsilon.planning.behavior.forward_simulation.lateral import may_enter
from epsilon.planning.behavior.forward_simulation.nudging import speed_past
from epsilon.planning.behavior.safety.rss import calm_distance, collides, is_dangerous, is_plainly_beside
from epsilon.planning.behavior.safety.soft_response import greatest_speed_at
from epsilon.planning.behavior.settings import CostSettings
from epsilon.planning.behavior.state.body import Body, bend_at, box_of, lateral_gap, longitudinal_gap
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext, is_queueing
from epsilon.planning.behavior.state.frenet import blocks
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import PARALLEL, STANDING, STEP, STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, lane_at
from epsilon.road.frenet import point_at

OVERDUE = 1.3  # of the route's range, beyond which a lane can get no worse


@compiled
def add_costs(
    context: RolloutContext,
    road: Carriageway,
    cars: Table[Body],
    drivers: Table[Driver],
    step: int,
    now: EgoStep,
    after: EgoStep,
) -> None:
    """Add the cost of the state `after`, which `step` led to, to the sums of `now`."""
    costs, ego = context.settings.cost, after.body
    discount = costs.discount ** (step * STEP)
    duration = discount * STEP
    # The last state stands for all the time after it, or a change that ends late would earn nothing.
    lasting = duration if step < STEPS - 1 else discount / max(-math.log(costs.discount), STEP)
    side, credit = _credit(costs, road, after)

    # Neither the speed wanted nor a leader's nearness may depend on progress, or it would pay to dawdle.
    coasted = context.initial_s + context.initial_speed * (step + 1) * STEP
    leaders, blocked = _leader_cost(context, road, ego, coasted, cars, drivers, 0)
    leaders *= 1.0 - credit
    guidance = 0.0
    if credit > 0.0:
        leaders += credit * _leader_cost(context, road, ego, coasted, cars, drivers, side)[0]
        # Relative to the present lane, so that a faster ego does not pay for meeting the deadline sooner.
        guidance = credit * (_lane_cost(context, road, ego, side) - _lane_cost(context, road, ego, 0))
        if blocked:  # the route cannot be followed in a lane that stays blocked
            guidance = min(guidance, 0.0)
        guidance += credit * costs.emergency_vehicle * is_in_the_way(costs, ego, cars, drivers, side)
    guidance += (1.0 - credit) * costs.emergency_vehicle * is_in_the_way(costs, ego, cars, drivers, 0)
    style = decode(after.action)[1]
    effort = style_of(context.settings.ego, style).cost + (style != EVASIVE) * _sway_cost(context, road, ego)
    reference_speed = min(context.preferred_speed, point_at(road.points, context.initial_s).speed_limit)
    slowness = costs.speed * max(reference_speed - ego.speed, 0.0)
    after.efficiency = now.efficiency + lasting * (slowness + leaders) + duration * effort

    _add_safety_cost(context, road, cars, drivers, discount, now, after)
    after.navigation = (
        now.navigation
        + lasting * guidance
        + discount * _manoeuvre_cost(context, road, cars, step, now, after)
    )


@inlined
def _sway_cost(context: RolloutContext, road: Carriageway, ego: Body) -> float:
    """Of steering further into a curve than is comfortable."""
    settings, square, bend = context.settings.ego, ego.speed * ego.speed, bend_at(road.points, ego)
    allowed = max(
        settings.lateral_acceleration,
        square * abs(bend) + settings.moderate.steering_share * settings.steering.acceleration,
    )
    excess = square * abs(bend + ego.relative_curvature) - allowed
    return context.settings.cost.sway * max(excess, 0.0)


@inlined
def _add_safety_cost(
    context: RolloutContext,
    road: Carriageway,
    cars: Table[Body],
    drivers: Table[Driver],
    discount: float,
    now: EgoStep,
    after: EgoStep,
) -> None:
    costs, ego, vehicle = context.settings.cost, after.body, context.vehicle
    own = lane_at(road, ego.lon, after.lane)
    in_lane = after.lane == 0 and abs(ego.lat - own.centre) + 0.5 * vehicle.width < own.half_width + 0.1
    hit, struck, nearest = collides(ego, box_of(ego, vehicle.length, vehicle.width), in_lane, cars, drivers)
    after.collided, after.struck = now.collided or hit, now.struck or struck
    impact = costs.collision * (hit and not now.collided) + costs.struck * (struck and not now.struck)
    harshness = costs.harshness * max(-ego.acceleration - context.settings.ego.firm_braking, 0.0) ** 2
    off_road = costs.off_road * _beyond_the_road(context, road, ego) ** 2
    pace = min(ego.speed / context.settings.ego.crawling_speed, 1.0)
    close_call = costs.close_call * pace * max(1.0 - nearest / costs.close_call_range, 0.0) ** 2
    hazard = discount * STEP * (harshness + off_road + close_call) + impact * math.sqrt(discount)
    danger = costs.danger * _rss_cost(context, after, cars, drivers) + _imposed_cost(context, cars, drivers)
    after.hazard, after.safety = now.hazard + hazard, now.safety + hazard + discount * STEP * danger


@inlined
def _beyond_the_road(context: RolloutContext, road: Carriageway, ego: Body) -> float:
    """Metres by which the ego's side has left the lanes, where it has not started out there."""
    side = 1 if ego.lat > 0.0 else -1
    beside = lane_at(road, ego.lon, side)
    edge = abs(beside.centre) + (
        beside.half_width if beside.exists else beside.straddling - beside.half_width
    )
    return max(abs(ego.lat) + 0.5 * context.vehicle.width - edge, 0.0) * (side * ego.speed_lat > 0.0)


@inlined
def _imposed_cost(context: RolloutContext, cars: Table[Body], drivers: Table[Driver]) -> float:
    """Of the braking that the ego forces on others. It matters less to one who is nearly at rest."""
    costs, total = context.settings.cost, 0.0
    for i in range(len(cars)):
        if cars[i].influenced and not drivers[i].trailing:
            weight = min(cars[i].speed / context.settings.ego.crawling_speed, 1.0) ** 2
            total += weight * max(-cars[i].acceleration - costs.courteous_braking, 0.0) ** 2
    return costs.courtesy * total


@inlined
def is_in_the_way(
    costs: CostSettings, ego: Body, cars: Table[Body], drivers: Table[Driver], lane: int
) -> bool:
    """Whether an emergency vehicle comes up from behind in `lane`."""
    for i in range(len(cars)):
        car = cars[i]
        behind = 0.0 < ego.lon - car.lon < costs.emergency_range and car.speed_lon > STANDING
        if drivers[i].kind == ActorKind.EMERGENCY.value and blocks(car, lane) and behind:
            return True
    return False


@inlined
def _credit(costs: CostSettings, road: Carriageway, state: EgoStep) -> tuple[int, float]:
    """The side lane that the ego is in or makes for, and the weight of that lane's costs against its own.

    Pursuing a lane earns some, or a change that has to wait for its gap would be put off until too late.
    """
    ego, pursued = state.body, decode(state.action)[0]
    side = state.lane or pursued
    if side == 0:
        return 0, 0.0
    if lane_at(road, ego.lon, side).oncoming and state.front == NOBODY:  # there is nothing to pass
        return 0, 0.0
    way = clamp(ego.lat / lane_at(road, ego.lon, side).centre, 0.0, 1.0)
    return side, (1.0 - costs.pursuit) * way + (costs.pursuit if side == pursued else 0.0)


@compiled
def _leader_cost(
    context: RolloutContext,
    road: Carriageway,
    ego: Body,
    coasted: float,
    cars: Table[Body],
    drivers: Table[Driver],
    lane: int,
) -> tuple[float, bool]:
    """How much the worst car ahead in a lane holds the ego up, and whether a parked one blocks it nearby.

    A car counts for less, the further it is from `coasted`.
    """
    costs, worst, blocked = context.settings.cost, 0.0, False
    for i in range(len(cars)):
        car = cars[i]
        head_on = car.alignment < -PARALLEL and not lane_at(road, car.lon, lane).oncoming
        passing_through = car.alignment < 0.5 and car.speed > 0.0 and not head_on
        if blocks(car, lane) and ego.lon < car.lon < context.queue and not passing_through:
            free_speed = max(min(context.preferred_speed, advisory_at(road, car.lon)), STANDING)
            deficit = max(free_speed - speed_past(context, road, car, drivers[i], lane), 0.0)
            held_up = costs.leader * deficit * (1.0 + costs.blockage * deficit / free_speed)
            if drivers[i].speed == 0.0 and deficit < free_speed:
                held_up *= costs.passing_share
            elif drivers[i].speed == 0.0 and not is_queueing(context, car, drivers[i]):
                blocked |= car.lon - coasted < costs.blocked_range
            overshoot = costs.overshoot * clamp(ego.speed - car.speed_lon, 0.0, deficit)
            nearness = clamp(1.0 - (car.lon - coasted) / costs.leader_range, 0.0, 1.0)
            worst = max(worst, nearness * (held_up + overshoot))
    return worst, blocked


@compiled
def _rss_cost(context: RolloutContext, state: EgoStep, cars: Table[Body], drivers: Table[Driver]) -> float:
    costs, ego, total = context.settings.cost, state.body, 0.0
    calm = calm_distance(costs.rss, ego)
    for i in range(len(cars)):
        car = cars[i]
        if not is_plainly_beside(ego, car, calm) and is_dangerous(costs.rss, ego, car, drivers[i]):
            gap = longitudinal_gap(ego, car)
            if car.lon <= ego.lon:
                least = min(
                    least_safe_speed(costs.rss, gap, car.speed_lon), ego.speed + costs.greatest_excess
                )
                # A follower in the ego's lane answers for its own distance, and must not push the ego on.
                least = min(least, ego.speed + 1.5) if drivers[i].trailing else least
                total += unsafe_speed_cost(ego.speed, least, math.inf)
            elif not drivers[i].trailing:
                passed = i != state.leader and lateral_gap(ego, car) > 0.0
                greatest = greatest_speed_at(context, gap, car, drivers[i], passed)
                total += unsafe_speed_cost(ego.speed, 0.0, max(greatest, ego.speed - costs.greatest_excess))
    return total


@inlined
def _lane_cost(context: RolloutContext, road: Carriageway, ego: Body, lane: int) -> float:
    """Of being in a lane that the driver wants to leave, or that the route soon must."""
    costs = context.settings.cost
    left = lane_at(road, ego.lon, lane).deadline - ego.lon
    urgency = clamp(
        1.0 - left / max(costs.route_time * context.preferred_speed, costs.least_route_range), 0.0, OVERDUE
    )
    route = 0.0 if context.off_route else costs.route * urgency**2
    return route + (costs.request if context.request not in (0, lane) else 0.0)


@inlined
def _manoeuvre_cost(
    context: RolloutContext, road: Carriageway, cars: Table[Body], step: int, now: EgoStep, after: EgoStep
) -> float:
    """Of starting, signalling and cancelling a lane change."""
    costs, lane = context.settings.cost, decode(after.action)[0]
    before = context.ongoing_lane if step == 0 else decode(now.action)[0]
    cost = STEP * costs.waiting if lane != after.lane else 0.0
    if lane != before:
        # Overtaking ends by keeping the lane again, which cancels nothing.
        if before != 0 and not lane_at(road, after.body.lon, before).oncoming:
            has_room = may_enter(context, road, context.settings.ego.aggressive, after, cars, before)
            cost += costs.cancel + costs.wavering * has_room
        cost += context.change_cost if lane != 0 else 0.0
    return cost
