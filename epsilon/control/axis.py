"""Model predictive control of one axis. Along the path and across it, the errors obey the same equations:

position' = mobility * speed
speed'    = authority * (effect - wanted)
effect'   = (actuator - effect) / tyre lag
actuator' = (command - actuator) / actuator lag
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epsilon.control.settings import MpcSettings, Weights
from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.qp import QuadraticProgram
from epsilon.core.records import Table, as_record, table


@dataclass
class Lag:
    """A first-order lag over one step, as shares of its distance from its input at the start."""

    final: float
    mean: float


@dataclass
class Step:
    """One step of the horizon. The command and the model are constant within it."""

    duration: float  # s
    actuator: Lag
    tyres: Lag
    mobility: float
    authority: float
    wanted: float  # m/s², the effect that keeps to the trajectory
    position: float  # m, the predicted error at the end
    speed: float  # m/s, likewise


class State(NamedTuple):
    position: float  # m, error
    speed: float  # m/s, error
    effect: float  # m/s²
    actuator: float  # m/s²


class Limits(NamedTuple):
    least: float  # m/s², of the command
    greatest: float
    rate: float  # m/s³
    previous: float  # the last command
    elapsed: float  # s since then


class Axis:
    """The states are eliminated, which leaves a small dense problem in the commands alone."""

    def __init__(self, settings: MpcSettings, weights: Weights) -> None:
        count = settings.steps
        self.steps = table(Step, count)
        self.steps["duration"] = np.linspace(settings.first_step, settings.last_step, count)
        self._weights = as_record(weights)
        cost = sparse.csc_matrix(np.triu(np.ones((count, count))))
        changes = np.diff(np.eye(count), axis=0)
        self._program = QuadraticProgram(
            cost,
            sparse.csc_matrix(np.vstack((np.eye(count), changes))),
            eps_abs=settings.tolerance,
            eps_rel=settings.tolerance,
            max_iter=settings.max_iterations,
            check_termination=10,
            check_dualgap=False,
            scaling=0,  # the unknowns are all accelerations already
        )
        self._responses = np.zeros((count, count, 3))
        self._quadratic, self._linear = np.zeros(cost.nnz), np.zeros(count)
        self._lower, self._upper = np.zeros(2 * count - 1), np.zeros(2 * count - 1)

    def control(self, state: State, limits: Limits) -> float:
        """The first of the best commands. `steps` then holds the errors that they lead to."""
        problem = self._responses, self._quadratic, self._linear, self._lower, self._upper
        _fill_problem(self.steps, self._weights, *state, *limits, *problem)
        solution = self._program.solve(self._linear, self._lower, self._upper, cost=self._quadratic)
        commands = solution.x if solution.usable else self.steps["wanted"].copy()
        _predict(self.steps, *state, commands)
        # OSQP meets bounds only to its tolerance.
        return float(min(max(commands[0], self._lower[0]), self._upper[0]))

    def brake(self, state: State, limits: Limits) -> float:
        """As `control`, for the least command, reached as fast as the rate allows."""
        _fill_bounds(self.steps, *limits, self._lower, self._upper)
        _predict(self.steps, *state, self._lower)
        return float(self._lower[0])


@compiled
def set_lag(lag: Lag, time_constant: float, duration: float) -> None:
    lag.final = math.exp(-duration / time_constant)  # 0 for no lag
    lag.mean = (1.0 - lag.final) * time_constant / duration


@compiled
def _advance(step: Step, state: State, command: float, wanted: float) -> tuple[State, float]:
    """The state after the step, and the mean error of the acceleration during it."""
    actuator = command + (state.actuator - command) * step.actuator.mean
    excess = actuator + (state.effect - actuator) * step.tyres.mean - wanted
    speed = state.speed + step.authority * excess * step.duration
    after = State(
        state.position + step.mobility * 0.5 * (state.speed + speed) * step.duration,
        speed,
        actuator + (state.effect - actuator) * step.tyres.final,
        command + (state.actuator - command) * step.actuator.final,
    )
    return after, excess


@compiled
def _fill_problem(
    steps: Table[Step],
    weights: Weights,
    position: float,
    speed: float,
    effect: float,
    actuator: float,
    least: float,
    greatest: float,
    rate: float,
    previous: float,
    elapsed: float,
    responses: Floats,
    quadratic: Floats,
    linear: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    """A `State` and `Limits` come in pieces, which numba takes in more quickly."""
    _respond(steps, responses)
    _fill_quadratic(steps, weights, responses, quadratic)
    _fill_linear(steps, weights, responses, State(position, speed, effect, actuator), previous, linear)
    _fill_bounds(steps, least, greatest, rate, previous, elapsed, lower, upper)


@compiled
def _respond(steps: Table[Step], responses: Floats) -> None:
    """responses[i, k]: the errors of position, speed and acceleration at step k from a unit command at i."""
    for i in range(len(steps)):
        state = State(0.0, 0.0, 0.0, 0.0)
        for k in range(i, len(steps)):
            state, acceleration = _advance(steps[k], state, 1.0 if k == i else 0.0, 0.0)
            errors = responses[i, k]
            errors[0], errors[1], errors[2] = state.position, state.speed, acceleration


@compiled
def _weigh(weights: Weights, errors: Floats, position: float, speed: float, acceleration: float) -> float:
    return float(
        weights.position * errors[0] * position
        + weights.speed * errors[1] * speed
        + weights.acceleration * errors[2] * acceleration
    )


@compiled
def _change_weight(steps: Table[Step], weights: Weights, k: int) -> float:
    """Of the squared change of command into step k."""
    return weights.jerk / steps[max(k - 1, 0)].duration if k < len(steps) else 0.0


@compiled
def _fill_quadratic(steps: Table[Step], weights: Weights, responses: Floats, upper_triangle: Floats) -> None:
    entry = 0
    for j in range(len(steps)):
        for i in range(j + 1):
            total = 0.0
            for k in range(j, len(steps)):
                position, speed, acceleration = responses[j, k, 0], responses[j, k, 1], responses[j, k, 2]
                total += steps[k].duration * _weigh(weights, responses[i, k], position, speed, acceleration)
            if i == j:
                total += _change_weight(steps, weights, j) + _change_weight(steps, weights, j + 1)
            elif i == j - 1:
                total -= _change_weight(steps, weights, j)
            upper_triangle[entry] = total
            entry += 1


@compiled
def _fill_linear(
    steps: Table[Step], weights: Weights, responses: Floats, state: State, previous: float, linear: Floats
) -> None:
    for k in range(len(steps)):
        state, acceleration = _advance(steps[k], state, 0.0, steps[k].wanted)
        linear[k] = 0.0
        for i in range(k + 1):
            weighed = _weigh(weights, responses[i, k], state.position, state.speed, acceleration)
            linear[i] += steps[k].duration * weighed
    linear[0] -= _change_weight(steps, weights, 0) * previous


@compiled
def _fill_bounds(
    steps: Table[Step],
    least: float,
    greatest: float,
    rate: float,
    previous: float,
    elapsed: float,
    lower: Floats,
    upper: Floats,
) -> None:
    """Rows for the commands, then for their changes. The rate wins, so there is always a solution."""
    count, reach = len(steps), rate * elapsed
    for k in range(count):
        lower[k] = clamp(least, previous - reach, previous + reach)
        upper[k] = clamp(greatest, previous - reach, previous + reach)
        change = rate * steps[k].duration
        reach += change
        if k + 1 < count:
            lower[count + k], upper[count + k] = -change, change


@compiled
def _predict(
    steps: Table[Step], position: float, speed: float, effect: float, actuator: float, commands: Floats
) -> None:
    state = State(position, speed, effect, actuator)
    for k in range(len(steps)):
        state, _ = _advance(steps[k], state, commands[k], steps[k].wanted)
        steps[k].position, steps[k].speed = state.position, state.speed
