"""Timing of the whole cycle, from observation to command, on a frozen scene."""

import copy
import dataclasses
from collections import defaultdict

import numpy as np

from epsilon.core.clock import cpu_seconds
from epsilon.core.observation import Observation
from epsilon.core.plan import Controller, Planner, PlanStatus
from epsilon.simulation.ground_truth import TICK

WARM_UP = 20  # cycles

# The authors' C++ on the steady scene: cars, and the median cycle in units of the yardstick (docs/speed.md).
AUTHORS_YARDSTICKS = {5: 2.9, 10: 4.2, 20: 7.6, 40: 17.4}

Row = dict[str, float | int | str]


def time_cycles(scene: Observation, planner: Planner, controller: Controller, cycles: int) -> Row:
    """The median and 99th percentile of the cycle and of each stage, and the work done in a median cycle."""
    times: defaultdict[str, list[float]] = defaultdict(list)
    policies, rollouts, fallbacks = [], [], 0
    for cycle in range(-WARM_UP, cycles):
        # New objects each time, as from a real perception: nothing can be remembered by its identity.
        now = TICK * (cycle + WARM_UP)
        observation = dataclasses.replace(
            scene, time=now, ego=copy.copy(scene.ego), tracklets=copy.deepcopy(scene.tracklets)
        )
        started = cpu_seconds()
        plan = planner.plan(observation)
        planned = cpu_seconds()
        controller.command(now, observation.ego, observation.vehicle, plan)
        ended = cpu_seconds()
        if cycle >= 0:
            stages = {"cycle": 1e3 * (ended - started), **plan.timings, "control": 1e3 * (ended - planned)}
            for stage, milliseconds in stages.items():
                times[stage].append(milliseconds)
            policies.append(plan.policies)
            rollouts.append(plan.rollouts)
            fallbacks += plan.status != PlanStatus.NOMINAL
    row: Row = {
        f"{stage}_ms_p{share}": round(float(np.percentile(values, share)), 4)
        for stage, values in times.items()
        for share in (50, 99)
    }
    work = {
        "policies": int(np.median(policies)),
        "rollouts": int(np.median(rollouts)),
        "fallbacks": fallbacks,
    }
    return row | work


def speed_up(cars: int, cycle_ms: float, yardstick_ms: float) -> Row:
    """Against the authors' code, scaled to this machine. Empty for a number of cars that it lacks."""
    if cars not in AUTHORS_YARDSTICKS:
        return {}
    authors_ms = AUTHORS_YARDSTICKS[cars] * yardstick_ms
    return {"authors_ms": round(authors_ms, 1), "speed_up": round(authors_ms / cycle_ms, 1)}


def stages_of(rows: list[Row]) -> list[str]:
    """In the order in which they run, after "cycle"."""
    return list(
        dict.fromkeys(key.removesuffix("_ms_p50") for row in rows for key in row if key.endswith("_ms_p50"))
    )
