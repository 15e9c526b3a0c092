"""Policies against one scenario, step by step."""

import math

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import Action, Pace, Schedule
from epsilon.planning.behavior.forward_simulation import cost
from epsilon.planning.behavior.forward_simulation.controller import drive_ego
from epsilon.planning.behavior.forward_simulation.cost_to_go import add_cost_to_go
from epsilon.planning.behavior.forward_simulation.state import (
    Context,
    EgoStep,
    Leg,
    Outcome,
    Reaction,
    Scenario,
    Workspace,
    World,
)
from epsilon.planning.behavior.forward_simulation.survey import survey
from epsilon.planning.constants import DURATIONS, NOBODY, STEPS, TIMES
from epsilon.planning.prediction.traffic import Traffic

NO_PATHS = np.empty((0, STEPS + 1, 2))


@compiled
def roll_out(
    context: Context,
    world: World,
    scenario: Scenario,
    schedules: Table[Schedule],
    space: Workspace,
    outcomes: Table[Outcome],
    paths: Floats,
) -> None:
    """Neighbours with the same first action share their steps until they part.

    `outcomes` (P,) must be zeroed. `paths` (P, STEPS + 1, 2) gets the ego's centre, unless it is empty.
    """
    trunk, signal = space.trunk[0], 0
    steps = STEPS if scenario.assumptions.worst or len(space.cars) > 0 else context.steps
    for k in range(len(schedules)):
        schedule, signalled = schedules[k], signal
        signal, fork = _signal(context, schedule), _fork(schedule, steps)
        is_shared = k > 0 and signal == signalled and _is_same(schedule.first, schedules[k - 1].first)
        if not is_shared or fork < trunk.steps:
            space.trunk[0] = outcomes[k]
            trunk.crash = trunk.yielder = NOBODY
            for row in range(len(space.reactions)):
                space.reactions[row].lag, space.reactions[row].gone = 0.0, False
        else:
            _copy(space.trunk_reactions, scenario.rows, space.reactions)
        _play(context, world, scenario, Leg(schedule.first, signal, fork, steps, False), space, trunk)
        _copy(space.reactions, scenario.rows, space.trunk_reactions)
        outcomes[k] = trunk
        _play(
            context, world, scenario, Leg(schedule.second, signal, steps + 1, steps, True), space, outcomes[k]
        )
        _finish(context, world, scenario.traffic, schedule, steps, space.states, outcomes[k])
        for step in range(STEPS + 1 if len(paths) else 0):
            ego = space.states[min(step, outcomes[k].steps - 1)].body
            paths[k, step, 0], paths[k, step, 1] = ego.x, ego.y


@compiled
def _signal(context: Context, schedule: Schedule) -> int:
    lane = schedule.first.lane if schedule.first.lane != 0 else schedule.second.lane
    return context.signal if lane == 0 else (1 if lane > 0 else -1)


@compiled
def _is_same(a: Action, b: Action) -> bool:
    return a.lane == b.lane and a.shift == b.shift and a.pace == b.pace


@compiled
def _fork(schedule: Schedule, steps: int) -> int:
    """The first step of the second action."""
    step = 0
    while step <= steps and TIMES[step] + 0.03 < schedule.switch:
        step += 1
    return step


@compiled
def _copy(source: Table[Reaction], rows: Ints, target: Table[Reaction]) -> None:
    for row in rows:
        if source[row].lag > 0.0:
            target[row] = source[row]
        else:
            target[row].lag, target[row].gone = 0.0, source[row].gone


@compiled
def _play(
    context: Context, world: World, scenario: Scenario, leg: Leg, space: Workspace, outcome: Outcome
) -> None:
    """Go on from `outcome.steps`. A rollout ends at a collision, unless it is being recorded."""
    settings, states = context.settings.cost, space.states
    slow, fast = math.log(settings.discount), math.log(settings.safety_discount)
    while outcome.steps < leg.until and (outcome.crash == NOBODY or len(space.cars) > 0):
        step = outcome.steps
        survey(context, world, scenario, leg, step, space, outcome)
        if step < leg.last and (outcome.crash == NOBODY or len(space.cars) > 0):
            now, after, duration = states[step], states[step + 1], DURATIONS[step]
            drive_ego(context, world, leg.action, now, duration, after)
            cost.add_step(context, world, now, after, _due(states, step), duration, outcome.costs)
            after.discount = now.discount * (1.0 + slow * duration)
            after.weight = now.weight * (1.0 + fast * duration)
        outcome.steps += 1


@compiled
def _due(states: Table[EgoStep], step: int) -> float:
    """The s that the ego would have reached at its present speed."""
    return float(states[0].body.lon + states[0].body.speed * TIMES[step])


@compiled
def _finish(
    context: Context,
    world: World,
    traffic: Traffic,
    schedule: Schedule,
    steps: int,
    states: Table[EgoStep],
    outcome: Outcome,
) -> None:
    settings, costs, last = context.settings.cost, outcome.costs, states[outcome.steps - 1]
    if outcome.crash == NOBODY:
        add_cost_to_go(
            context, world, last, traffic.background[steps], traffic.drivers, _due(states, steps), costs
        )
    else:
        outcome.crash_time = TIMES[outcome.steps - 1]
        lost = TIMES[steps] - outcome.crash_time + settings.beyond + settings.blocked
        costs.progress += last.discount * lost
    costs.obstruction += settings.queue_jumping * outcome.jumped
    at_switch = states[min(_fork(schedule, steps), outcome.steps - 1)]
    costs.switching += settings.switching * _switches(context, schedule, at_switch.lane)
    outcome.total = cost.total(costs)


@compiled
def _switches(context: Context, schedule: Schedule, reached: int) -> float:
    """A new lane counts in full, a shift within a lane for less, and so do another pace and a change that is
    put off. A change counts for far more if it is begun without a signal, or given up, now or later.

    `reached` is the ego's lane when the second action begins.
    """
    first, second = schedule.first, schedule.second
    lanes = (first.lane != context.ongoing_lane) + (second.lane != first.lane)
    shifts = (first.shift != context.ongoing_shift) + (second.shift != first.shift)
    paces = first.pace != Pace.MODERATE.value or second.pace != Pace.MODERATE.value
    later = first.lane == context.ongoing_lane and second.lane != first.lane and second.lane != 0
    turns_back = second.lane * context.ongoing_lane <= 0 and reached == 0
    gives_up = context.is_changing and (first.lane * context.ongoing_lane <= 0 or turns_back)
    unannounced = (
        first.lane != context.ongoing_lane and first.lane * context.announced <= 0 and first.lane != 0
    )
    return (
        lanes
        + 4.0 * unannounced
        + 4.0 * gives_up
        + 0.2 * shifts
        + 0.5 * (paces + later)
        + 2.0 * (first.pace >= Pace.EVASIVE.value)
    )
