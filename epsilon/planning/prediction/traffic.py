"""The background of a scenario: how its cars follow each other when the ego is not there.

Most of them move the same whatever the ego does, so this is worked out once for all policies.
"""

import math
from typing import NamedTuple

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables
from epsilon.planning.constants import DURATIONS, HORIZON, NOBODY, STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body, heading_on
from epsilon.planning.prediction.driver_model import REAR_AXLE_SHARE, drive, follow, front_of
from epsilon.planning.prediction.frenet import place
from epsilon.planning.prediction.settings import OthersSettings
from epsilon.planning.scene.carriageway import Carriageway
from epsilon.road.frenet import PathPoint, to_frenet

LEADER_CANDIDATES = 3  # cars ahead of each, one of which is its leader at any time
LEADER_RANGE = 120.0  # m


class Traffic(NamedTuple):
    """One scenario: N cars with one intention each."""

    lines: Table[PathPoint]
    drivers: Table[Driver]  # (N,)
    leader_candidates: Ints  # (N, WATCHED), rows of the cars ahead
    background: Tables[Body]  # (HORIZON + 1, N)


@compiled
def _seen_from(
    line: Table[PathPoint], driver: Driver, body: Body, other: Driver, seen: Body
) -> tuple[float, float]:
    """The other car's centre in the frame of the driver's line."""
    if other.first == driver.first and other.count > 0:
        return seen.s + REAR_AXLE_SHARE * other.length, seen.d
    ahead = (seen.x - body.x) * body.cos + (seen.y - body.y) * body.sin
    return to_frenet(line, seen.x, seen.y, body.s + ahead)


@compiled
def _in_track(driver: Driver, body: Body, other: Driver, d: float) -> bool:
    """Whether a car at offset `d` lies between the driver and its line, or on either."""
    reach = 0.5 * (driver.width + other.width)
    return min(body.d, driver.offset) - reach < d < max(body.d, driver.offset) + reach


@compiled
def select_drivers(
    traffic: Traffic, rows: Ints, drivers: Table[Driver], present: Table[Body], open_loop: Tables[Body]
) -> None:
    """Take these rows of the drivers. The background gets their present and last open-loop states."""
    for i, row in enumerate(rows):
        traffic.drivers[i] = drivers[row]
        traffic.background[0][i], traffic.background[STEPS][i] = present[row], open_loop[row][STEPS]


@compiled
def choose_leader_candidates(traffic: Traffic, distances: Floats) -> None:
    """For each car, the nearest ones ahead that are in its track now, or will be in the end."""
    now, later = traffic.background[0], traffic.background[STEPS]
    for i in range(len(now)):
        driver, body, leader_candidates = traffic.drivers[i], now[i], traffic.leader_candidates[i]
        line = traffic.lines[driver.first : driver.first + driver.count]
        leader_candidates[:], distances[:] = NOBODY, LEADER_RANGE
        for j in range(len(now) if driver.count > 0 else 0):
            other, dx, dy = traffic.drivers[j], now[j].x - body.x, now[j].y - body.y
            if (
                j == i
                or dx * dx + dy * dy > distances[LEADER_CANDIDATES - 1] ** 2
                or dx * body.cos + dy * body.sin < 0.0
            ):
                continue
            s, d = _seen_from(line, driver, body, other, now[j])
            _, d_later = _seen_from(line, driver, body, other, later[j])
            same_direction = other.speed == 0.0 or heading_on(line, s, now[j])[0] > 0.0
            if same_direction and (
                _in_track(driver, body, other, d) or _in_track(driver, body, other, d_later)
            ):
                _insert(leader_candidates, distances, j, math.sqrt(dx * dx + dy * dy))


@compiled
def _insert(leader_candidates: Ints, distances: Floats, car: int, distance: float) -> None:
    k = LEADER_CANDIDATES - 1
    while k > 0 and distances[k - 1] > distance:
        leader_candidates[k], distances[k] = leader_candidates[k - 1], distances[k - 1]
        k -= 1
    leader_candidates[k], distances[k] = car, distance


@compiled
def _leader(traffic: Traffic, now: Table[Body], i: int) -> tuple[float, int]:
    """The gap to car i's leader among the other cars, and the leader's row."""
    driver, body = traffic.drivers[i], now[i]
    line = traffic.lines[driver.first : driver.first + driver.count]
    gap, leader = math.inf, NOBODY
    for j in traffic.leader_candidates[i]:
        if j != NOBODY:
            other = traffic.drivers[j]
            s, d = _seen_from(line, driver, body, other, now[j])
            room = s - 0.5 * other.length - front_of(driver, body)
            if -0.5 * other.length < room < gap and _in_track(driver, body, other, d):
                gap, leader = room, j
    return gap, leader


@compiled
def roll_background(
    others: OthersSettings, road: Carriageway, traffic: Traffic, known: Tables[Body], differs: Flags
) -> None:
    """Fill in the background from its first row.

    `known` is another scenario's background, from which the cars of `differs` (N,) depart at once. The rest
    move as they did there, until a leader makes them accelerate otherwise.
    """
    for step in range(HORIZON):
        now, after, duration = traffic.background[step], traffic.background[step + 1], DURATIONS[step]
        for i in range(len(now)):
            driver, body = traffic.drivers[i], now[i]
            line = traffic.lines[driver.first : driver.first + driver.count]
            gap, leader = _leader(traffic, now, i)
            acceleration = follow(others, line, driver, body, gap, now[leader].speed, duration)
            if driver.speed == 0.0 and driver.desired_speed == 0.0:
                after[i] = body
            elif differs[i] or acceleration != known[step + 1][i].command:
                differs[i] = True
                drive(others, line, driver, body, acceleration, duration, after[i])
                near = body.lon + duration * body.speed_lon
                place(road, after[i], driver.length, driver.width, near, others.lateral_preview)
            else:
                after[i] = known[step + 1][i]
            after[i].gap, after[i].leader, after[i].command = gap, leader, acceleration
