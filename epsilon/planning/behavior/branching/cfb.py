"""Conditional focused branching (section V-C): for each policy, the few scenarios worth simulating."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Ints
from epsilon.core.compiled import compiled, inlined
from epsilon.core.records import Table, Tables
from epsilon.planning.behavior.forward_simulation.open_loop import OpenLoop
from epsilon.planning.behavior.safety.rss import is_dangerous, separation
from epsilon.planning.behavior.settings import CfbSettings
from epsilon.planning.behavior.state.body import Body, box_of
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.behavior.state.frenet import place
from epsilon.planning.intention.candidates import MOST_CANDIDATES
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
    open_loop: OpenLoop,
    ego: Tables[EgoStep],
) -> list[Branching]:
    """For each policy, whose rollout with the `usual` intentions is a row of `ego`."""
    rows = np.empty(len(drivers), np.int64)
    tested = rows[: _find_uncertain(context, settings.least_probability, drivers, present, ego[0][0], rows)]
    if not len(tested):
        return [UNBRANCHED] * len(ego)
    risky = np.zeros((len(ego), len(usual)), np.bool_)
    if not _test_open_loop(context, road, drivers, tested, present, open_loop.including(tested), ego, risky):
        return [UNBRANCHED] * len(ego)

    # The odds of each other intention, against the likeliest of its car.
    options: dict[int, list[tuple[int, float]]] = {}
    probability, likeliest = drivers["probability"].tolist(), usual.tolist()
    for row, car in enumerate(drivers["car"].tolist()):
        if row != likeliest[car] and probability[row] >= settings.least_probability:
            options.setdefault(car, []).append((row, probability[row] / probability[likeliest[car]]))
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
def _find_uncertain(
    context: RolloutContext,
    least_probability: float,
    drivers: Table[Driver],
    present: Table[Body],
    ego: EgoStep,
    rows: Ints,
) -> int:
    """Fill `rows` with the likely intentions of the near cars that have several, and return how many."""
    count = 0
    for row in range(len(drivers)):
        driver, distance = drivers[row], abs(present[row].lon - ego.body.lon)
        if driver.trailing or distance > context.settings.branching.range:
            continue
        if driver.probability >= least_probability and _has_rival(least_probability, drivers, row):
            rows[count] = row
            count += 1
    return count


@inlined
def _has_rival(least_probability: float, drivers: Table[Driver], row: int) -> bool:
    """Whether the same car has another likely intention. A car's rows lie together."""
    for other in range(max(row - MOST_CANDIDATES, 0), min(row + MOST_CANDIDATES, len(drivers))):
        rival = drivers[other]
        if other != row and rival.car == drivers[row].car and rival.probability >= least_probability:
            return True
    return False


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
) -> bool:
    """Set `risky` (policies, cars) where an intention, pursued blindly, endangers the policy.

    Returns whether any does.
    """
    found = False
    for row in tested:
        driver, states, near = drivers[row], open_loop[row], present[row].lon
        for step in range(1, len(states)):
            place(road, states[step], driver.length, driver.width, near, 0.0)
            near = states[step].lon
        for policy in range(len(ego)):
            if not risky[policy, driver.car] and _endangers(context, driver, states, ego[policy]):
                risky[policy, driver.car] = found = True
    return found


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
