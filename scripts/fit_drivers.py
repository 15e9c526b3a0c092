"""Fits the human drivers' way of following to recorded pairs of cars, and tests it on a third that is held
out.

Usage: python scripts/fit_drivers.py FILE.csv.gz [--check]
The file has the columns event, t_s, gap_m, follower_mps and leader_mps. --check tests the defaults, and fits
nothing.
"""

import dataclasses
import math
import sys

import numba
import numpy as np
import pandas as pd
from scipy import optimize

from epsilon.core.idm import idm_acceleration
from epsilon.core.records import as_record, table
from epsilon.simulation.drivers.human.following import pedal, safe_speed, with_reaction
from epsilon.simulation.drivers.human.traits import Human, HumanSettings, draw_traits
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.traffic.agents import driver_settings
from epsilon.simulation.traffic.neighbours import needed_braking

HEADWAYS = np.geomspace(0.3, 4.0, 16)  # s, tried for each recorded driver
FREE_SPEED = 29.0  # m/s, the limit on that road
DRIVERS_PER_EVENT = 10


@numba.njit
def follow(settings, human, leader, gap, speed):
    """Fills in `gap` and `speed` from their first values."""
    acceleration = 0.0
    for k in range(1, len(leader)):
        aim = min(FREE_SPEED, safe_speed(settings, human.headway, gap[k - 1], leader[k - 1]))
        wanted = pedal(settings, human, speed[k - 1], aim, 1.0, acceleration, k)
        needed = needed_braking(speed[k - 1], gap[k - 1] - 0.4 * settings.spacing, leader[k - 1], 0.0)
        acceleration = max(with_reaction(human, speed[k - 1], wanted, needed), -9.0)
        speed[k] = max(speed[k - 1] + acceleration * TICK, 0.0)
        gap[k] = gap[k - 1] + (leader[k] - speed[k]) * TICK


@numba.njit
def follow_by_idm(driver, leader, gap, speed):
    for k in range(1, len(leader)):
        acceleration = idm_acceleration(driver, speed[k - 1], FREE_SPEED, gap[k - 1], leader[k - 1])
        speed[k] = max(speed[k - 1] + acceleration * TICK, 0.0)
        gap[k] = gap[k - 1] + (leader[k] - speed[k]) * TICK


def read_events(file):
    """Each as (3, ticks): the leader's speed, the gap and the follower's speed."""
    for _, rows in pd.read_csv(file).groupby("event"):
        time = np.arange(0.0, rows.t_s.max(), TICK)
        yield np.array(
            [np.interp(time, rows.t_s, rows[name]) for name in ("leader_mps", "gap_m", "follower_mps")]
        )


def replay(events, drive):
    """The events with the follower replaced."""
    simulated = [event.copy() for event in events]
    for event in simulated:
        drive(*event)
    return simulated


def gap_error(events, simulated):
    return math.sqrt(
        np.mean(np.concatenate([(a[1] - b[1]) ** 2 for a, b in zip(events, simulated, strict=True)]))
    )


def median_driver(settings):
    record, human = as_record(dataclasses.replace(settings, unsteadiness=0.0)), table(Human, 1)[0]
    human.headway, human.acceleration, human.reaction = (
        settings.headway,
        settings.acceleration,
        settings.reaction,
    )
    return lambda *event: follow(record, human, *event)


def population(settings, events):
    """Drivers drawn as in an episode at aggressiveness 2, each starting at its own gap."""
    record, simulated = (
        as_record(settings),
        [event.copy() for event in events for _ in range(DRIVERS_PER_EVENT)],
    )
    for actor, event in enumerate(simulated):
        human = table(Human, 1)[0]
        draw_traits(human, settings, 0, actor, 2.0, settings.headway)
        event[1, 0] = settings.spacing + human.headway * event[0, 0]
        follow(record, human, *event)
    return simulated


def percentiles(events):
    """Of the time gap and of the acceleration, which is taken over 0.1 s as in the recording."""
    gaps = np.concatenate([gap / np.maximum(speed, 0.1) for _, gap, speed in events])
    accelerations = np.concatenate([np.diff(speed[::2]) / (2 * TICK) for _, _, speed in events])
    return np.concatenate((np.percentile(gaps, (5, 50, 95)), np.percentile(accelerations, (1, 99))))


def fit(events):
    """First the dynamics, with the best headway for each recorded driver; then the population."""

    def with_values(settings, names, logarithms):
        return dataclasses.replace(
            settings, **dict(zip(names, np.exp(logarithms).round(3).tolist(), strict=True))
        )

    def best(settings, names, loss):
        start = np.log([getattr(settings, name) for name in names])
        options = {
            "xatol": 0.02,
            "fatol": 1e-4,
            "initial_simplex": start + 0.3 * np.eye(len(names) + 1, len(names)),
        }
        found = optimize.minimize(
            lambda x: loss(with_values(settings, names, x)), start, method="Nelder-Mead", options=options
        )
        return with_values(settings, names, found.x)

    def own_errors(settings):
        drives = (
            replay(events, median_driver(dataclasses.replace(settings, headway=each))) for each in HEADWAYS
        )
        errors = [
            [np.mean((a[1] - b[1]) ** 2) for a, b in zip(events, drive, strict=True)] for drive in drives
        ]
        return math.sqrt(np.min(errors, axis=0).mean())

    real = percentiles(events)
    dynamics = best(HumanSettings(), ("relaxation", "settling_speed"), own_errors)
    return best(
        dynamics,
        ("headway", "headway_spread", "unsteadiness"),
        lambda settings: float(np.sum((percentiles(population(settings, events)) / real - 1.0) ** 2)),
    )


def report(settings, events):
    idm = as_record(driver_settings(TrafficSettings(aggressiveness=2)).idm)
    drives = {"human": median_driver(settings), "idm": lambda *event: follow_by_idm(idm, *event)}
    rows = {"Recorded": (math.nan, *percentiles(events))}
    for name, drive in drives.items():
        simulated = replay(events, drive)
        rows[f"`{name}`"] = (
            gap_error(events, simulated),
            *percentiles(population(settings, events) if name == "human" else simulated),
        )
    return rows


if __name__ == "__main__":
    recorded = list(read_events(sys.argv[1]))
    held_out, training = recorded[2::3], [event for k, event in enumerate(recorded) if k % 3 != 2]
    fitted = HumanSettings() if "--check" in sys.argv else fit(training)
    print(f"{fitted}\n\nOn the {len(held_out)} events that were held out:\n")
    print(
        "| | Gap error, RMS, m | Time gap, s: 5 % | 50 % | 95 % | Acceleration, m/s²: 1 % | 99 % |\n|---"
        + "|--:" * 6
        + "|"
    )
    for name, values in report(fitted, held_out).items():
        print(f"| {name} | {' | '.join(f'{value:.2f}'.replace('nan', '') for value in values)} |")
