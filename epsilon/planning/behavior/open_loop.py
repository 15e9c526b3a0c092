"""Open-loop simulation: each driver alone on its centre line, heeding nobody."""

import math
from typing import TYPE_CHECKING

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, table
from epsilon.core.tracklets import Tracklets
from epsilon.planning.behavior.actions import STEPS
from epsilon.planning.behavior.body import STANDING, Body, Tables, tables
from epsilon.planning.behavior.drivers import Driver, drive, follow, start
from epsilon.planning.behavior.settings import OthersSettings
from epsilon.road.frenet import PathPoint

if TYPE_CHECKING:
    from epsilon.planning.intention.candidates import Candidate, Candidates


def imagine_drivers(
    others: OthersSettings, tracklets: Tracklets, candidates: "Candidates", probabilities: Floats
) -> Table[Driver]:
    """A driver for each candidate, sorted by car, and one that goes straight on for a car that has none."""
    counts = np.maximum(np.diff(candidates.offsets), 1)
    car = np.repeat(np.arange(len(tracklets)), counts)
    drivers = table(Driver, len(car))
    drivers["car"] = car
    for field in ("kind", "x", "y", "heading", "speed", "acceleration", "length", "width"):
        drivers[field] = getattr(tracklets, field)[car]
    _assign(others, candidates.rows, candidates.offsets, probabilities, drivers)
    return drivers


def simulate_alone(
    others: OthersSettings, lines: Table[PathPoint], drivers: Table[Driver], steps: int = STEPS
) -> Tables[Body]:
    """(drivers, steps + 1) states, the present first. `others` is a record."""
    bodies = tables(Body, len(drivers), steps + 1)
    _simulate_alone(others, lines, drivers, bodies)
    return bodies


@compiled
def _assign(
    others: OthersSettings,
    rows: "Table[Candidate]",
    offsets: Ints,
    probabilities: Floats,
    drivers: Table[Driver],
) -> None:
    row = 0
    for k in range(len(drivers)):
        driver = drivers[k]
        driver.probability, driver.stop = 1.0, math.inf
        if driver.speed < STANDING and driver.acceleration < 0.5:  # what is left is the sensor's noise
            driver.speed = driver.acceleration = 0.0
        if row < offsets[driver.car + 1]:
            candidate = rows[row]
            driver.first, driver.count, driver.s = candidate.first, candidate.count, candidate.s
            driver.side, driver.probability = candidate.side, probabilities[row]
            row += 1
        elif driver.acceleration > 0.0:
            driver.acceleration = 0.0
        driver.desired_speed = max(driver.speed + others.anticipation * driver.acceleration, 0.0)


@compiled
def _simulate_alone(
    others: OthersSettings, lines: Table[PathPoint], drivers: Table[Driver], bodies: Tables[Body]
) -> None:
    for k in range(len(drivers)):
        driver, states = drivers[k], bodies[k]
        line = lines[driver.first : driver.first + driver.count]
        start(line, driver, states[0])
        for step in range(len(states) - 1):
            acceleration = follow(others, line, driver, states[step], math.inf, 0.0)
            drive(others, line, driver, states[step], acceleration, 0.0, states[step + 1])
