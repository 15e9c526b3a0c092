"""Conditional focused branching (section V-C): for each policy, the few scenarios worth simulating."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables
from epsilon.planning.behavior.safety.rss import is_dangerous, separation
from epsilon.planning.behavior.settings import CfbSettings
from epsilon.planning.behavior.state.body import Body, box_of
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.behavior.state.frenet import place
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway

Deviation = tuple[int, ...]  # rows of the drivers that replace their cars' likeliest intentions


@dataclass(frozen=True)
class Branching:
    """What CFB found for one policy."""

    critical: tuple[int, ...]  # rows of the cars that were unfolded
    scenarios: dict[Deviation, float]  # with probabilities that sum to 1; () is the likeliest


UNBRANCHED = Branching((), {(): 1.0})


def branch(
    settings: CfbSettings,
    context: RolloutContext,
    road: Carriageway,
    drivers: Table[Driver],
    usual: Ints,
    present: Table[Body],
    open_loop: Tables[Body],
    ego: Tables[EgoStep],
) -> list[Branching]:
    """For each policy, whose rollout with the `usual` intentions is a row of `ego`."""
    car, probability = drivers["car"], drivers["probability"]
    likely = probability >= settings.least_probability
    uncertain = np.bincount(car[likely], minlength=len(usual)) > 1
    tested = np.flatnonzero(likely & uncertain[car])
    if not len(tested):
        return [UNBRANCHED] * len(ego)
    risky = np.zeros((len(ego), len(usual)), np.bool_)
    _test_open_loop(context, road, drivers, tested, present, open_loop, ego, risky)

    # The odds of each other intention, against the likeliest of its car.
    options: dict[int, list[tuple[int, float]]] = {}
    for row in tested.tolist():
        if row != usual[car[row]]:
            options.setdefault(int(car[row]), []).append(
                (row, probability[row] / probability[usual[car[row]]])
            )
    found: dict[bytes, Branching] = {}
    for cars in risky:
        if cars.tobytes() not in found:
            found[cars.tobytes()] = unfold(tuple(np.flatnonzero(cars).tolist()), options, settings.scenarios)
    return [found[cars.tobytes()] for cars in risky]


def unfold(critical: tuple[int, ...], options: dict[int, list[tuple[int, float]]], kept: int) -> Branching:
    """The likeliest combinations. Intentions are independent, so pruning after each car loses none."""
    scenarios: list[tuple[Deviation, float]] = [((), 1.0)]
    for car in critical:
        more = [((*rows, row), odds * factor) for rows, odds in scenarios for row, factor in options[car]]
        scenarios = heapq.nlargest(kept, scenarios + more, key=lambda scenario: scenario[1])
    total = math.fsum(odds for _, odds in scenarios)
    return Branching(critical, {rows: odds / total for rows, odds in scenarios})


@compiled
def _test_open_loop(
    context: RolloutContext,
    road: Carriageway,
    drivers: Table[Driver],
    tested: Ints,
    present: Table[Body],
    open_loop: Tables[Body],
    ego: Tables[EgoStep],
    risky: Flags,
) -> None:
    """Set `risky` (policies, cars) where an intention, pursued blindly, endangers the policy."""
    for row in tested:
        driver, states, near = drivers[row], open_loop[row], present[row].lon
        if driver.trailing or abs(near - ego[0][0].body.lon) > context.settings.branching.range:
            continue
        for step in range(1, len(states)):
            place(road, states[step], driver.length, driver.width, near, 0.0)
            near = states[step].lon
        for policy in range(len(ego)):
            risky[policy, driver.car] |= _endangers(context, driver, states, ego[policy])


@compiled
def _endangers(context: RolloutContext, driver: Driver, states: Table[Body], ego: Table[EgoStep]) -> bool:
    for step in range(1, len(states)):
        body, car = ego[step].body, states[step]
        box = box_of(body, context.vehicle.length, context.vehicle.width)
        if (
            is_dangerous(context.settings.cost.rss, body, car, driver)
            or separation(box, car, driver) < context.settings.branching.near_miss
        ):
            return True
    return False
