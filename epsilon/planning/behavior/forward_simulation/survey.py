"""One step of a rollout, as far as it concerns the other road users."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.idm import desired_gap
from epsilon.core.tracklets import ActorKind, is_vehicle
from epsilon.planning.behavior.forward_simulation import cost
from epsilon.planning.behavior.forward_simulation.controller import aim_at, heed, style_of
from epsilon.planning.behavior.forward_simulation.reactions import (
    ASKING,
    CRAWLING,
    forced_by_ego,
    is_asked,
    react,
    yielding,
)
from epsilon.planning.behavior.forward_simulation.state import (
    Context,
    Leg,
    Outcome,
    Scenario,
    Workspace,
    World,
)
from epsilon.planning.constants import NOBODY, PARALLEL, STANDING, TIMES
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.scene.carriageway import lane_at

SIREN_RANGE = 100.0  # m
# how much more it costs to make somebody brake who has the right of way; a much faster driver has half of
# that
PRIORITY = 6.0
NOTICED = 14.0  # m ahead of its centre
SETTLED = 0.4  # m from its aim
BESIDE = 2.6  # m between two sides, beyond which a car has no bearing on a step


@compiled
def survey(
    context: Context,
    world: World,
    scenario: Scenario,
    leg: Leg,
    step: int,
    space: Workspace,
    outcome: Outcome,
) -> None:
    """For each road user: what it costs the ego now, whether the ego follows it, and how it moves on."""
    traffic, now, recording = scenario.traffic, space.states[step], len(space.cars) > step
    ego, style, cars = now.body, style_of(context.settings.actions, leg.action.pace), traffic.background[step]
    now.following, now.leader, now.leader_gap, now.overridden = math.inf, NOBODY, math.inf, False
    aim, elapsed = aim_at(world.road, leg.action, ego.lon), TIMES[step] - TIMES[max(step - 1, 0)]
    # Others matter from further aside if they may hide somebody, or be in a lane that begins only ahead.
    beside = ego.half_lat + (BESIDE if context.cover or (leg.action.lane != 0 and abs(aim) < 1.0) else ASKING)
    right, left = min(ego.lat, aim) - beside, max(ego.lat, aim) + beside
    is_oncoming, weight = lane_at(world.road, ego.lon, now.lane).oncoming, now.weight * elapsed
    has_cause, has_settled = not is_oncoming, leg.is_final and abs(ego.lat - aim) < SETTLED and not recording
    # Beyond this range a leader has next to no effect on IDM.
    steady = NOTICED + 1.4 * desired_gap(style.idm, ego.speed, ego.speed)
    closing = 1.4 * (
        desired_gap(style.idm, ego.speed, ego.speed - 1.0) - desired_gap(style.idm, ego.speed, ego.speed)
    )
    is_selective = has_cause and not (recording or scenario.assumptions.worst)
    for row in scenario.rows:
        driver, reaction = traffic.drivers[row], space.reactions[row]
        car = reaction.body if reaction.lag > 0.0 else cars[row]
        is_far = car.lon - car.half_lon - ego.lon > steady + closing * max(ego.speed - car.speed_lon, 0.0)
        is_plain = (car.speed_lon >= 0.0) & (reaction.lag == 0.0) & (driver.conflict.owed == 0.0)
        if reaction.gone | (is_far & is_plain & is_selective):
            continue
        if recording:
            space.cars[step][row] = car
        has_cause = has_cause or cost.is_worth_passing(ego, car)
        if driver.conflict.owed > 0.0 or car.alignment < 0.0:
            owed = cost.takes_right_of_way(context, ego, car, driver, TIMES[step])
            outcome.costs.right_of_way += weight * context.settings.cost.right_of_way * owed
        reach = ego.half_lon + 0.5 * driver.length + cost.OUT_OF_REACH + elapsed * (ego.speed + car.speed)
        if (car.x - ego.x) ** 2 + (car.y - ego.y) ** 2 < reach * reach and step > 0 and not driver.trailing:
            cost.meet(context, now, car, driver, row, elapsed, outcome)
            if (now.lane == 0 or is_oncoming) and cost.is_jumped(ego, car):
                outcome.jumped = max(outcome.jumped, 1.0 - driver.parked)
        most = math.inf
        if car.claim_left > right and car.claim_right < left:
            if car.lon > ego.lon and not driver.trailing:
                heed(context, world, leg.action, style, car, driver, row, now)
            if lateral_gap(ego, car) < ASKING or scenario.assumptions.worst:
                most = _interact(context, scenario, ego, leg.signal, car, row, weight, outcome)
        if has_settled and _is_left_behind(
            context, ego, car, traffic.background[leg.last][row], driver, most
        ):
            reaction.gone = True
        elif step < leg.last and driver.desired_speed + driver.speed > 0.0:
            free = traffic.background[step + 1][row]
            held_up = free.leader != NOBODY and space.reactions[free.leader].lag > 0.0
            if reaction.lag > 0.0 or held_up or most < free.acceleration - 0.1:
                react(context, traffic, step, row, most, space.reactions)
    outcome.costs.lanes += elapsed * context.settings.cost.solid_line * (not has_cause)


@compiled
def _is_left_behind(context: Context, ego: Body, car: Body, later: Body, driver: Driver, most: float) -> bool:
    """Once the ego is where it will stay, those behind it answer for their own distance, if they can with
    ease.
    """
    if car.lon + car.half_lon > ego.lon - ego.half_lon or driver.kind == ActorKind.EMERGENCY.value:
        return False
    if driver.side != 0 or driver.conflict.owed > 0.0 or car.speed < STANDING:
        return False
    if lateral_gap(ego, car) > ASKING:
        return abs(later.lat - car.lat) < SETTLED
    is_calm = most > -0.5 * context.settings.belief.yielding_braking
    return is_calm and abs(car.lat - ego.lat) < SETTLED + 0.5 and car.speed < ego.speed + 1.0


@compiled
def _interact(
    context: Context,
    scenario: Scenario,
    ego: Body,
    signal: int,
    car: Body,
    row: int,
    weight: float,
    outcome: Outcome,
) -> float:
    """Adds what the two cost each other, and returns the most that the other may accelerate by."""
    settings, driver, costs = context.settings, scenario.traffic.drivers[row], outcome.costs
    if cost.is_in_line(context, ego, car):
        if driver.kind == ActorKind.EMERGENCY.value and 0.0 < ego.lon - car.lon < SIREN_RANGE:
            costs.courtesy += weight * settings.cost.emergency_vehicle
        if (
            not driver.trailing
            and driver.speed > 0.0
            and (longitudinal_gap(ego, car) > 0.0 or car.speed > ego.speed + CRAWLING)
        ):
            costs.rss += weight * cost.danger(context, ego, car)
    if scenario.assumptions.worst and car.alignment > PARALLEL and car.lon > ego.lon + ego.half_lon:
        return -settings.safety.leader_braking
    is_heedless = driver.count == 0 and (car.speed > CRAWLING or not is_vehicle(driver.kind))
    if is_heedless or not (context.coupled or driver.trailing):
        return math.inf
    most = forced_by_ego(context, ego, car, driver)
    has_priority = driver.conflict.owed > 0.0 or car.alignment < 0.0 or context.in_parking_lane
    if most < -settings.belief.yielding_braking and car.speed > 0.5 and not driver.trailing:
        claim = (
            PRIORITY if has_priority else clamp(0.5 * (car.speed - ego.speed_lon) - 1.0, 1.0, 0.5 * PRIORITY)
        )
        imposed = (most + settings.belief.yielding_braking) ** 2 * claim
        costs.courtesy += weight * settings.cost.courtesy * imposed
    willing = (driver.yields > 0.5) != (
        row == scenario.assumptions.contrary
    ) and not scenario.assumptions.worst
    polite = yielding(context, ego, car) if not has_priority and is_asked(ego, signal, car) else 0.0
    if polite < -0.2:
        outcome.yielder = row if outcome.yielder == NOBODY else outcome.yielder
        most = min(most, polite) if willing else most
    return most
