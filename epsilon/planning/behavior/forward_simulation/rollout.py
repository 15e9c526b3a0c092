"""One policy against one scenario, step by step."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from epsilon.core.arrays import Ints
from epsilon.core.compiled import compiled, inlined
from epsilon.core.records import Table, Tables
from epsilon.core.tracklets import ActorKind
from epsilon.planning.behavior.actions import Action, Pace, Schedule
from epsilon.planning.behavior.forward_simulation import cost
from epsilon.planning.behavior.forward_simulation.controller import aim_at, drive_ego, heed, style_of
from epsilon.planning.behavior.forward_simulation.reactions import forced_by_ego, is_asked, react, yielding
from epsilon.planning.behavior.forward_simulation.state import Context, EgoStep, Outcome, Reaction, World
from epsilon.planning.constants import DURATIONS, NOBODY, PARALLEL, STEPS, TIMES
from epsilon.planning.prediction.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.prediction.traffic import Traffic
from epsilon.planning.scene.carriageway import lane_at

SIREN_RANGE = 100.0  # m
PRIORITY = 6.0  # how much more it costs to make somebody brake who has the right of way
BESIDE = 2.6  # m between two sides, beyond which a car has no bearing on a step


@dataclass
class Assumptions:
    """In what a scenario differs from the likeliest one, besides its background."""

    contrary: int = NOBODY  # the row of a driver who yields if it is not expected to, and the reverse
    worst: bool = False  # nobody yields, and everybody ahead brakes hard


class Scenario(NamedTuple):
    traffic: Traffic
    rows: Ints  # of the road users that can matter
    assumptions: Assumptions


class Workspace(NamedTuple):
    states: Table[EgoStep]  # (HORIZON + 1,), of the last rollout; the first is the present
    reactions: Table[Reaction]  # (N,)
    cars: Tables[Body]  # (STEPS + 1, N) to record the others in, or empty


@compiled
def roll_out(
    context: Context,
    world: World,
    scenario: Scenario,
    schedules: Table[Schedule],
    space: Workspace,
    outcomes: Table[Outcome],
) -> None:
    """`outcomes` must be zeroed."""
    for k in range(len(schedules)):
        play(context, world, scenario, schedules[k], space, outcomes[k])


@compiled
def play(
    context: Context, world: World, scenario: Scenario, schedule: Schedule, space: Workspace, outcome: Outcome
) -> int:
    """Returns the number of steps. A rollout ends at a collision, unless it is being recorded."""
    settings, states, costs = context.settings.cost, space.states, outcome.costs
    outcome.crash = outcome.yielder = NOBODY
    for row in range(len(space.reactions)):
        space.reactions[row].lag = 0.0
    lane = schedule.first.lane if schedule.first.lane != 0 else schedule.second.lane
    signal = context.signal if lane == 0 else (1 if lane > 0 else -1)
    steps = min(context.steps, STEPS) if scenario.assumptions.worst else context.steps
    slow, fast = math.log(settings.discount), math.log(settings.safety_discount)
    discount = weight = 1.0
    for step in range(steps + 1):
        action = schedule.first if TIMES[step] + 0.03 < schedule.switch else schedule.second
        _survey(context, world, scenario, action, signal, step, steps, weight, space, outcome)
        if outcome.crash != NOBODY and outcome.crash_time == 0.0:
            outcome.crash_time = TIMES[step]
            if len(space.cars) == 0:
                costs.progress += discount * (TIMES[steps] - TIMES[step] + settings.beyond + settings.blocked)
                steps = step
                break
        if step < steps:
            duration, due = DURATIONS[step], states[0].body.lon + states[0].body.speed * TIMES[step]
            drive_ego(context, world, action, states[step], duration, states[step + 1])
            cost.add_step(context, world, states[step], states[step + 1], due, duration, discount, costs)
            discount, weight = discount * (1.0 + slow * duration), weight * (1.0 + fast * duration)
    if outcome.crash == NOBODY:
        cars = scenario.traffic.background[steps]
        due = states[0].body.lon + states[0].body.speed * TIMES[steps]
        cost.add_cost_to_go(
            context, world, states[steps], cars, scenario.traffic.drivers, due, discount, costs
        )
    costs.obstruction += settings.queue_jumping * outcome.jumped
    costs.switching += settings.switching * _switches(context, schedule)
    outcome.total = cost.total(costs)
    return steps


@inlined
def _switches(context: Context, schedule: Schedule) -> float:
    """A new lane counts in full, a shift within a lane for less, and so do another pace and a change that is
    put off.
    """
    first, second = schedule.first, schedule.second
    lanes = (first.lane != context.ongoing_lane) + (second.lane != first.lane)
    shifts = (first.shift != context.ongoing_shift) + (second.shift != first.shift)
    paces = first.pace != Pace.MODERATE.value or second.pace != Pace.MODERATE.value
    later = first.lane == context.ongoing_lane and second.lane != first.lane and second.lane != 0
    unannounced = (
        first.lane != context.ongoing_lane and first.lane * context.announced <= 0 and first.lane != 0
    )
    return (
        lanes
        + 3.0 * unannounced
        + 0.2 * shifts
        + 0.5 * (paces + later)
        + 2.0 * (first.pace >= Pace.EVASIVE.value)
    )


@compiled
def _survey(
    context: Context,
    world: World,
    scenario: Scenario,
    action: Action,
    signal: int,
    step: int,
    steps: int,
    weight: float,
    space: Workspace,
    outcome: Outcome,
) -> None:
    """For each road user: what it costs the ego now, whether the ego follows it, and how it moves on."""
    traffic, now, recording = scenario.traffic, space.states[step], len(space.cars) > step
    ego, style, cars = now.body, style_of(context.settings.actions, action.pace), traffic.background[step]
    now.following, now.leader, now.leader_gap, now.overridden = math.inf, NOBODY, math.inf, False
    now.aim = aim_at(world.road, action, ego.lon)
    right, left = min(ego.lat, now.aim) - ego.half_lat - BESIDE, max(ego.lat, now.aim) + ego.half_lat + BESIDE
    elapsed, is_oncoming = (
        TIMES[step] - TIMES[max(step - 1, 0)],
        lane_at(world.road, ego.lon, now.lane).oncoming,
    )
    has_cause = not is_oncoming
    for row in scenario.rows:
        driver, reaction = traffic.drivers[row], space.reactions[row]
        car = reaction.body if reaction.lag > 0.0 else cars[row]
        if recording:
            space.cars[step][row] = car
        has_cause = has_cause or cost.is_worth_passing(ego, car)
        owed = cost.takes_right_of_way(context, ego, car, driver, TIMES[step])
        outcome.costs.right_of_way += weight * elapsed * context.settings.cost.right_of_way * owed
        reach = ego.half_lon + 0.5 * driver.length + cost.OUT_OF_REACH + elapsed * (ego.speed + car.speed)
        if step > 0 and (car.x - ego.x) ** 2 + (car.y - ego.y) ** 2 < reach * reach and not driver.trailing:
            cost.meet(context, now, is_oncoming, car, driver, row, elapsed, weight, outcome)
        most = math.inf
        if car.lat + car.half_lat > right and car.lat - car.half_lat < left:
            if car.lon > ego.lon and not driver.trailing:
                heed(context, world, action, style, car, driver, row, now)
            most = _interact(context, scenario, ego, signal, car, row, weight * elapsed, outcome)
        if step < steps and driver.desired_speed + driver.speed > 0.0:
            free = traffic.background[step + 1][row]
            held_up = free.leader != NOBODY and space.reactions[free.leader].lag > 0.0
            if reaction.lag > 0.0 or held_up or most < free.acceleration - 0.1:
                react(context, traffic, step, row, most, space.reactions)
    outcome.costs.lanes += elapsed * context.settings.cost.solid_line * (not has_cause)


@inlined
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
    if car.alignment > PARALLEL and lateral_gap(ego, car) < settings.cost.rss.lateral_margin:
        if driver.kind == ActorKind.EMERGENCY.value and 0.0 < ego.lon - car.lon < SIREN_RANGE:
            costs.courtesy += weight * settings.cost.emergency_vehicle
        if not driver.trailing and (driver.speed > 0.0 and longitudinal_gap(ego, car) > 0.0):
            costs.rss += weight * cost.danger(context, ego, car)
    if scenario.assumptions.worst and car.alignment > PARALLEL and car.lon > ego.lon + ego.half_lon:
        return -settings.safety.leader_braking
    if driver.count == 0 or not (context.coupled or driver.trailing):
        return math.inf
    most = forced_by_ego(context, ego, car, driver)
    if most < -settings.belief.yielding_braking and car.speed > 0.5 and not driver.trailing:
        has_priority = driver.conflict.owed > 0.0 or car.alignment < 0.0
        imposed = (most + settings.belief.yielding_braking) ** 2 * (PRIORITY if has_priority else 1.0)
        costs.courtesy += weight * settings.cost.courtesy * imposed
    willing = (driver.yields > 0.5) != (
        row == scenario.assumptions.contrary
    ) and not scenario.assumptions.worst
    polite = (
        yielding(context, ego, car) if driver.conflict.owed == 0.0 and is_asked(ego, signal, car) else 0.0
    )
    if polite < -0.2:
        outcome.yielder = row if outcome.yielder == NOBODY else outcome.yielder
        most = min(most, polite) if willing else most
    return most
