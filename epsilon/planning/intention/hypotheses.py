"""Each road user with each of its intentions, as the rows that forward simulation drives."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, table
from epsilon.core.tracklets import Tracklets
from epsilon.planning.constants import STANDING
from epsilon.planning.intention.candidates import Candidate, Candidates


@dataclass
class Driver:
    """One road user with one intention."""

    car: int  # its row among the tracklets
    kind: int  # an `ActorKind`
    x: float  # m, the centre of its box, now
    y: float
    heading: float  # rad
    speed: float  # m/s
    acceleration: float  # m/s²
    length: float  # m
    width: float
    first: int  # it pursues `lines[first : first + count]`; without a line (count 0) it goes straight on
    count: int
    s: float  # m, its centre along that line
    side: int  # of the lane that it changes to
    offset: float  # m from that line at which it settles
    curvature: float  # 1/m that it keeps if it has no line
    probability: float
    desired_speed: float  # m/s
    stop: float  # m along its line, where its front bumper must stop; inf for nowhere
    waiting: bool  # if it stands, that is in traffic, and it is not parked
    at_sign: bool  # it is at a stop sign
    turn: int  # at an all-way stop, 1 if it came before the ego and -1 if after; else 0
    clearance: float  # m; the ego collides with it when nearer than this
    trailing: bool  # it follows the ego in its lane, so the distance is its own responsibility


def intention_hypotheses(
    anticipation: float, tracklets: Tracklets, candidates: Candidates, probabilities: Floats
) -> Table[Driver]:
    """A driver for each candidate, sorted by car, and one that goes straight on for a car that has none."""
    counts = np.maximum(np.diff(candidates.offsets), 1)
    car = np.repeat(np.arange(len(tracklets)), counts)
    drivers = table(Driver, len(car))
    drivers["car"] = car
    for field in ("kind", "x", "y", "heading", "speed", "acceleration", "length", "width"):
        drivers[field] = getattr(tracklets, field)[car]
    _assign(anticipation, candidates.rows, candidates.offsets, probabilities, drivers)
    return drivers


@compiled
def _assign(
    anticipation: float,
    rows: Table[Candidate],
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
        driver.desired_speed = max(driver.speed + anticipation * driver.acceleration, 0.0)


def likeliest(drivers: Table[Driver], cars: int) -> Ints:
    """(cars,) the row of each car's likeliest intention."""
    order = np.lexsort((-drivers["probability"], drivers["car"]))
    return np.asarray(order[np.searchsorted(drivers["car"], np.arange(cars))])
