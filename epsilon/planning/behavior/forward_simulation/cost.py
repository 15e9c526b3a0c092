"""The efficiency, safety and navigation costs of a rollout (section VII-D)."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.rss import greatest_safe_speed, least_safe_speed, unsafe_speed_cost
from epsilon.planning.behavior.actions import decode
from epsilon.planning.behavior.forward_simulation.ego_controller import style_of
from epsilon.planning.behavior.safety.rss import collides, is_dangerous
from epsilon.planning.behavior.settings import CostSettings
from epsilon.planning.behavior.state.body import Body, box_of, longitudinal_gap
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.behavior.state.frenet import blocks
from epsilon.planning.constants import STANDING, STEP, STEPS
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
    costs, ego, vehicle = context.settings.cost, after.body, context.vehicle
    discount = costs.discount ** (step * STEP)
    duration = discount * STEP
    # The last state stands for all the time after it, or a change that ends late would earn nothing.
    lasting = duration if step < STEPS - 1 else discount / max(-math.log(costs.discount), STEP)
    side, credit = _credit(costs, road, after)

    # Neither the speed wanted nor a leader's nearness may depend on progress, or it would pay to dawdle.
    coasted = context.initial_s + context.initial_speed * (step + 1) * STEP
    leaders = (1.0 - credit) * _leader_cost(context, road, ego, coasted, cars, 0)
    guidance = 0.0
    if credit > 0.0:
        leaders += credit * _leader_cost(context, road, ego, coasted, cars, side)
        # Relative to the present lane, so that a faster ego does not pay for meeting the deadline sooner.
        guidance = credit * (_lane_cost(context, road, ego, side) - _lane_cost(context, road, ego, 0))
    effort = style_of(context.settings.ego, decode(after.action)[1]).cost
    reference_speed = min(context.preferred_speed, point_at(road.points, context.initial_s).speed_limit)
    slowness = costs.speed * max(reference_speed - ego.speed, 0.0)
    after.efficiency = now.efficiency + lasting * (slowness + leaders) + duration * effort

    own = lane_at(road, ego.lon, after.lane)
    in_lane = after.lane == 0 and abs(ego.lat - own.centre) + 0.5 * vehicle.width < own.half_width + 0.1
    hit = not now.collided and collides(
        ego, box_of(ego, vehicle.length, vehicle.width), in_lane, cars, drivers
    )
    after.collided = now.collided or hit
    harshness = costs.harshness * max(-ego.acceleration - context.settings.ego.firm_braking, 0.0) ** 2
    danger = costs.danger * _rss_cost(costs, ego, cars, drivers)
    after.safety = now.safety + duration * (danger + harshness) + hit * costs.collision * math.sqrt(discount)

    after.navigation = (
        now.navigation + lasting * guidance + discount * _manoeuvre_cost(context, step, now, after)
    )


@inlined
def _credit(costs: CostSettings, road: Carriageway, state: EgoStep) -> tuple[int, float]:
    """The side lane that the ego is in or makes for, and the weight of that lane's costs against its own.

    Pursuing a lane earns some, or a change that has to wait for its gap would be put off until too late.
    """
    ego, pursued = state.body, decode(state.action)[0]
    side = state.lane or pursued
    if side == 0:
        return 0, 0.0
    way = clamp(ego.lat / lane_at(road, ego.lon, side).centre, 0.0, 1.0)
    return side, (1.0 - costs.pursuit) * way + (costs.pursuit if side == pursued else 0.0)


@compiled
def _leader_cost(
    context: RolloutContext, road: Carriageway, ego: Body, coasted: float, cars: Table[Body], lane: int
) -> float:
    """How much the worst car ahead in a lane holds the ego up: less, the further it is from `coasted`."""
    costs, worst = context.settings.cost, 0.0
    for i in range(len(cars)):
        car = cars[i]
        passing_through = car.alignment < 0.5 and car.speed > 0.0
        if blocks(car, lane) and ego.lon < car.lon < context.queue and not passing_through:
            free_speed = max(min(context.preferred_speed, advisory_at(road, car.lon)), STANDING)
            deficit = max(free_speed - max(car.speed_lon, 0.0), 0.0)
            held_up = costs.leader * deficit * (1.0 + costs.blockage * deficit / free_speed)
            overshoot = costs.overshoot * clamp(ego.speed - car.speed_lon, 0.0, deficit)
            nearness = clamp(1.0 - (car.lon - coasted) / costs.leader_range, 0.0, 1.0)
            worst = max(worst, nearness * (held_up + overshoot))
    return worst


@compiled
def _rss_cost(costs: CostSettings, ego: Body, cars: Table[Body], drivers: Table[Driver]) -> float:
    total = 0.0
    for i in range(len(cars)):
        car = cars[i]
        if is_dangerous(costs.rss, ego, car, drivers[i]):
            gap = longitudinal_gap(ego, car)
            if car.lon <= ego.lon:
                least = min(
                    least_safe_speed(costs.rss, gap, car.speed_lon), ego.speed + costs.greatest_excess
                )
                # A follower in the ego's lane answers for its own distance, and must not push the ego on.
                least = min(least, ego.speed + 1.5) if drivers[i].trailing else least
                total += unsafe_speed_cost(ego.speed, least, math.inf)
            elif not drivers[i].trailing:
                greatest = greatest_safe_speed(costs.rss, gap, car.speed_lon)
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
    return costs.route * urgency**2 + (costs.request if context.request not in (0, lane) else 0.0)


@inlined
def _manoeuvre_cost(context: RolloutContext, step: int, now: EgoStep, after: EgoStep) -> float:
    """Of starting, signalling and cancelling a lane change."""
    costs, lane = context.settings.cost, decode(after.action)[0]
    before = context.ongoing_lane if step == 0 else decode(now.action)[0]
    cost = STEP * costs.waiting if lane != after.lane else 0.0
    if lane != before:
        cost += (costs.cancel if before != 0 else 0.0) + (context.change_cost if lane != 0 else 0.0)
    return cost
