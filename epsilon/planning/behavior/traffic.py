"""The other cars in a closed-loop rollout.

Most of them move the same whatever the ego does. So one background rollout is made without the ego, and a
policy's rollout works out only the cars that the ego has influenced.
"""

import math
from typing import NamedTuple

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled, inlined
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import STEP, STEPS
from epsilon.planning.behavior.body import PARALLEL, Body, Tables, claims, gap_along, heading_on
from epsilon.planning.behavior.drivers import REAR_AXLE_SHARE, Driver, drive, follow, front_of
from epsilon.planning.behavior.placing import place
from epsilon.planning.behavior.settings import OthersSettings
from epsilon.planning.scene.carriageway import Carriageway
from epsilon.road.frenet import PathPoint, to_frenet

WATCHED = 3  # cars ahead of each, one of which is its leader at any time
WATCH_RANGE = 120.0  # m
NOBODY = -1


class Traffic(NamedTuple):
    """One scenario: N cars with one intention each."""

    lines: Table[PathPoint]
    drivers: Table[Driver]  # (N,)
    watched: Ints  # (N, WATCHED), rows of the cars ahead
    background: Tables[Body]  # (STEPS + 1, N)


@inlined
def _seen_from(
    line: Table[PathPoint], driver: Driver, body: Body, other: Driver, seen: Body
) -> tuple[float, float]:
    """The other car's centre in the frame of the driver's line."""
    if other.first == driver.first and other.count > 0:
        return seen.s + REAR_AXLE_SHARE * other.length, seen.d
    ahead = (seen.x - body.x) * body.cos + (seen.y - body.y) * body.sin
    return to_frenet(line, seen.x, seen.y, body.s + ahead)


@inlined
def _in_track(driver: Driver, body: Body, other: Driver, d: float) -> bool:
    """Whether a car at offset `d` lies between the driver and its line, or on either."""
    reach = 0.5 * (driver.width + other.width)
    return min(body.d, 0.0) - reach < d < max(body.d, 0.0) + reach


@compiled
def cast_drivers(
    traffic: Traffic, rows: Ints, drivers: Table[Driver], present: Table[Body], alone: Tables[Body]
) -> None:
    """Take these rows of the drivers. The background gets their present and last open-loop states."""
    for i, row in enumerate(rows):
        traffic.drivers[i] = drivers[row]
        traffic.background[0][i], traffic.background[STEPS][i] = present[row], alone[row][STEPS]


@compiled
def choose_watched(traffic: Traffic, distances: Floats) -> None:
    """For each car, the nearest ones ahead that are in its track now, or will be in the end."""
    now, later = traffic.background[0], traffic.background[STEPS]
    for i in range(len(now)):
        driver, body, watched = traffic.drivers[i], now[i], traffic.watched[i]
        line = traffic.lines[driver.first : driver.first + driver.count]
        watched[:], distances[:] = NOBODY, WATCH_RANGE
        for j in range(len(now) if driver.count > 0 else 0):
            other, dx, dy = traffic.drivers[j], now[j].x - body.x, now[j].y - body.y
            if (
                j == i
                or dx * dx + dy * dy > distances[WATCHED - 1] ** 2
                or dx * body.cos + dy * body.sin < 0.0
            ):
                continue
            s, d = _seen_from(line, driver, body, other, now[j])
            _, d_later = _seen_from(line, driver, body, other, later[j])
            goes_along = other.speed == 0.0 or heading_on(line, s, now[j])[0] > 0.0
            if goes_along and (_in_track(driver, body, other, d) or _in_track(driver, body, other, d_later)):
                _insert(watched, distances, j, math.sqrt(dx * dx + dy * dy))


@inlined
def _insert(watched: Ints, distances: Floats, car: int, distance: float) -> None:
    k = WATCHED - 1
    while k > 0 and distances[k - 1] > distance:
        watched[k], distances[k] = watched[k - 1], distances[k - 1]
        k -= 1
    watched[k], distances[k] = car, distance


@compiled
def _leader(traffic: Traffic, now: Table[Body], i: int) -> tuple[float, float]:
    """The gap to car i's leader among the other cars, and the leader's speed."""
    driver, body = traffic.drivers[i], now[i]
    line = traffic.lines[driver.first : driver.first + driver.count]
    gap, speed = math.inf, 0.0
    for j in traffic.watched[i]:
        if j != NOBODY:
            other = traffic.drivers[j]
            s, d = _seen_from(line, driver, body, other, now[j])
            room = s - 0.5 * other.length - front_of(driver, body)
            if -0.5 * other.length < room < gap and _in_track(driver, body, other, d):
                gap, speed = room, now[j].speed
    return gap, speed


@compiled
def _advance(
    others: OthersSettings,
    road: Carriageway,
    traffic: Traffic,
    i: int,
    body: Body,
    acceleration: float,
    aim: float,
    moved: Body,
) -> None:
    driver = traffic.drivers[i]
    line = traffic.lines[driver.first : driver.first + driver.count]
    drive(others, line, driver, body, acceleration, aim, moved)
    near = body.along + STEP * body.speed_along
    place(road, moved, driver.length, driver.width, near, others.lateral_preview)
    moved.command = acceleration


@inlined
def _acceleration(
    others: OthersSettings, traffic: Traffic, i: int, body: Body, gap: float, speed: float
) -> float:
    driver = traffic.drivers[i]
    return follow(others, traffic.lines[driver.first : driver.first + driver.count], driver, body, gap, speed)


@compiled
def roll_background(
    others: OthersSettings, road: Carriageway, traffic: Traffic, known: Tables[Body], differs: Flags
) -> None:
    """Fill in the background from its first row.

    `known` is another scenario's background, from which the cars of `differs` (N,) depart at once. The rest
    move as they did there, until a leader makes them accelerate otherwise.
    """
    for step in range(len(traffic.background) - 1):
        now, after = traffic.background[step], traffic.background[step + 1]
        for i in range(len(now)):
            gap, speed = _leader(traffic, now, i)
            acceleration = _acceleration(others, traffic, i, now[i], gap, speed)
            if differs[i] or acceleration != known[step + 1][i].command:
                differs[i] = True
                _advance(others, road, traffic, i, now[i], acceleration, 0.0, after[i])
            else:
                after[i] = known[step + 1][i]
            after[i].gap, after[i].influenced = gap, False


@inlined
def _follows_ego(body: Body, driver: Driver, ego: Body) -> bool:
    """A driver yields only once the ego is ahead and really in its way."""
    ahead = ego.along - body.along > body.half_along
    half_width = min(ego.half_across, 0.5 * driver.width)
    return ahead and driver.count > 0 and body.alignment > PARALLEL and claims(body, ego.across, half_width)


@inlined
def _is_kept_out(body: Body, driver: Driver, ego: Body) -> bool:
    """A driver does not change lanes into the ego's side."""
    towards = driver.side * (ego.across - body.across) > 0.0
    return towards and gap_along(body, ego) < 0.0 and abs(body.across - ego.across) < abs(body.d) + 2.0


@compiled
def step_traffic(
    others: OthersSettings,
    road: Carriageway,
    traffic: Traffic,
    step: int,
    ego: Body,
    yielding: int,
    now: Table[Body],
    after: Table[Body],
) -> None:
    """Move every car into `after`, which holds the background. The lanes in `yielding` react to the ego."""
    background, stirred = traffic.background[step + 1], False
    for i in range(len(now)):
        stirred |= now[i].influenced
    for i in range(len(now)):
        body, driver = now[i], traffic.drivers[i]
        heeds = body.lanes & yielding != 0
        follows, kept_out = (
            heeds and _follows_ego(body, driver, ego),
            heeds and _is_kept_out(body, driver, ego),
        )
        affected = body.influenced or kept_out or (follows and gap_along(body, ego) < background[i].gap)
        for k in range(WATCHED if stirred else 0):
            j = traffic.watched[i, k]
            affected |= j != NOBODY and now[j].influenced
        if affected:
            gap, speed = _leader(traffic, now, i)
            if follows and gap_along(body, ego) < gap:
                gap, speed = gap_along(body, ego), ego.speed_along
            acceleration = _acceleration(others, traffic, i, body, gap, speed)
            if body.influenced or kept_out or acceleration != background[i].command:
                _advance(others, road, traffic, i, body, acceleration, body.d if kept_out else 0.0, after[i])
                after[i].influenced = True
                continue
        if after[i].influenced:  # by an earlier policy
            after[i] = background[i]
