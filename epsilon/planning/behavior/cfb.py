"""Conditional focused branching: the few other intentions that matter to a policy, and what they cost it."""

import math

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import box_separation
from epsilon.core.records import Table, Tables
from epsilon.planning.behavior.actions import Policy, Schedule
from epsilon.planning.behavior.dcp_tree import fallbacks
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.state import Context, EgoStep, Outcome, Scenario
from epsilon.planning.constants import NOBODY, TIMES
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, box_of

LONGEST_WAIT = 4.0  # s that it costs to let somebody by
TOLERANCE = 0.2  # of cost, within which a scenario needs no other plan than the policy


class Branching:
    """For one cycle."""

    def __init__(self, simulator: ForwardSimulator) -> None:
        self._simulator, self._settings = simulator, simulator.context.settings.branching
        drivers = simulator.predictor.drivers
        likely = drivers["probability"] >= self._settings.least_probability
        likely[simulator.rows] = False
        self._rows = np.flatnonzero(likely & ~drivers["trailing"])

    def risk(
        self, policy: Policy, schedule: Table[Schedule], outcome: Outcome, enough: float
    ) -> tuple[float, list[int]]:
        """What the other scenarios add to its expected cost, and the road users that they are about.

        In each the ego carries on, or changes its plan once it can tell. It stops counting at `enough`.
        """
        simulator, risk, cars = self._simulator, 0.0, []
        losses: list[tuple[float, float]] = []
        others = fallbacks(policy.first, float(self._settings.detection_time))
        for car, probability, scenario in self._scenarios(schedule, outcome):
            cost = simulator.simulate(scenario, schedule)[0].total
            if cost > outcome.total + TOLERANCE:
                changed = simulator.simulate(scenario, others)
                # A fallback stops for good, but the ego would go on once the other has passed.
                needless = changed["costs"]["progress"] - outcome.costs.progress - LONGEST_WAIT
                cost = min(cost, (changed["total"] - needless.clip(0.0) * (changed["crash"] == NOBODY)).min())
            losses.append((max(cost - outcome.total, 0.0), probability))
            risk = _expected_worst(losses)
            cars.append(car)
            if risk > enough:
                break
        return risk, cars

    def _scenarios(self, schedule: Table[Schedule], outcome: Outcome) -> list[tuple[int, float, Scenario]]:
        simulator, found = self._simulator, []
        if (car := int(outcome.yielder)) != NOBODY and (
            yields := simulator.likeliest.traffic.drivers[car].yields
        ) > 0.5:
            found.append((car, 1.0 - yields, simulator.contrary(car)))
        if len(rows := self._rows):
            drivers, threats = simulator.predictor.drivers, np.zeros(len(rows))
            simulator.simulate(simulator.likeliest, schedule)
            tracks = simulator.predictor.open_loop.including(rows)
            _assess(
                simulator.context, simulator.space.states[: outcome.steps], drivers, tracks, rows, threats
            )
            for k in np.argsort(-threats)[
                : min(self._settings.scenarios, np.count_nonzero(threats))
            ].tolist():
                driver = drivers[rows[k]]
                found.append((int(driver.car), driver.probability, simulator.deviating(int(rows[k]))))
        return found


def _expected_worst(losses: list[tuple[float, float]]) -> float:
    """Of independent losses, each with its probability. They do not add up: one stop serves for all."""
    expected = 0.0
    for loss, probability in sorted(losses):
        expected += probability * (loss - expected)
    return expected


@compiled
def _assess(
    context: Context,
    states: Table[EgoStep],
    drivers: Table[Driver],
    tracks: Tables[Body],
    rows: Ints,
    threats: Floats,
) -> None:
    """The open-loop safety assessment: an intention's probability, discounted to its first near miss."""
    vehicle, settings = context.vehicle, context.settings
    for k, row in enumerate(rows):
        driver = drivers[row]
        for step in range(1, len(states)):
            ego, car = states[step].body, tracks[row][step]
            near = (
                settings.branching.near_miss
                + driver.conflict.owed * car.speed
                + 0.1 * (ego.speed + car.speed) * (TIMES[step] > 5.0)
            )
            if math.hypot(car.x - ego.x, car.y - ego.y) > near + 0.6 * (vehicle.length + driver.length):
                continue
            own, other = box_of(ego, vehicle.length, vehicle.width), box_of(car, driver.length, driver.width)
            if box_separation(own, other) < near:
                threats[k] = driver.probability * settings.cost.safety_discount ** TIMES[step]
                break
