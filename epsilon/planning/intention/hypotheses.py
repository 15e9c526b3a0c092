"""Each road user with each of its intentions, as the rows that forward simulation drives."""

import math
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, table
from epsilon.core.tracklets import Tracklets
from epsilon.planning.constants import STANDING
from epsilon.planning.intention.candidates import Candidate, Candidates

_BODY = attrgetter("kind", "x", "y", "heading", "speed", "acceleration", "length", "width")


@dataclass
class Conflict:
    """Where a road user with the right of way crosses or joins the ego's path."""

    owed: float  # s by which the ego must be through before it; 0 if there is no such place
    start: float  # m along the ego's path
    end: float
    entry: float  # m that it has to go until it enters, and until it has left
    exit: float
    arrives: float  # s from now at which it does so in a scenario
    leaves: float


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
    separation: float  # m from the ego's box, now
    parked: float  # the probability that it is not waiting in a queue, and so may be passed
    yields: float  # the probability that it lets the ego into its lane
    conflict: Conflict
    trailing: bool  # it follows the ego in its lane, so the distance is its own responsibility


def intention_hypotheses(
    anticipation: float, tracklets: Tracklets, candidates: Candidates, probabilities: Floats
) -> Table[Driver]:
    """A driver for each candidate, sorted by car, and one that goes straight on for a car that has none."""
    drivers = table(Driver, len(candidates.rows) + len(tracklets))
    bodies = np.array(_BODY(tracklets), np.float64)
    count = _assign(anticipation, bodies, candidates.rows, candidates.offsets, probabilities, drivers)
    return drivers[:count]


@compiled
def _assign(
    anticipation: float,
    bodies: Floats,
    rows: Table[Candidate],
    offsets: Ints,
    probabilities: Floats,
    drivers: Table[Driver],
) -> int:
    count = 0
    for car in range(bodies.shape[1]):
        for row in range(offsets[car], max(offsets[car + 1], offsets[car] + 1)):
            driver = drivers[count]
            count += 1
            _embody(driver, bodies, car)
            if row < offsets[car + 1]:
                candidate = rows[row]
                driver.first, driver.count, driver.s = candidate.first, candidate.count, candidate.s
                driver.side, driver.probability = candidate.side, probabilities[row]
            elif driver.acceleration > 0.0:
                driver.acceleration = 0.0
            driver.desired_speed = max(driver.speed + anticipation * driver.acceleration, 0.0)
    return count


@compiled
def _embody(driver: Driver, bodies: Floats, car: int) -> None:
    driver.car, driver.kind, driver.probability, driver.stop = car, int(bodies[0, car]), 1.0, math.inf
    driver.x, driver.y, driver.heading = bodies[1, car], bodies[2, car], bodies[3, car]
    driver.speed, driver.acceleration = bodies[4, car], bodies[5, car]
    driver.length, driver.width = bodies[6, car], bodies[7, car]
    if driver.speed < STANDING and driver.acceleration < 0.5:  # what is left is the sensor's noise
        driver.speed = driver.acceleration = 0.0


def likeliest(drivers: Table[Driver], cars: int) -> Ints:
    """(cars,) the row of each car's likeliest intention."""
    rows = np.empty(cars, np.int64)
    _find_likeliest(drivers, rows)
    return rows


@compiled
def _find_likeliest(drivers: Table[Driver], rows: Ints) -> None:
    for k in range(len(drivers)):
        car = drivers[k].car
        if k == 0 or drivers[k - 1].car != car or drivers[k].probability > drivers[rows[car]].probability:
            rows[car] = k
