"""The other cars in a closed-loop rollout.

Most of them move the same whatever the ego does. So one background rollout is made without the ego, and a
policy's rollout works out only the cars that the ego has influenced.
"""

import math
from typing import NamedTuple

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled, inlined
from epsilon.core.records import Table, Tables
from epsilon.planning.behavior.forward_simulation.driver_model import REAR_AXLE_SHARE, drive, follow, front_of
from epsilon.planning.behavior.settings import OthersSettings
from epsilon.planning.behavior.state.body import Body, claims, heading_on, lateral_gap, longitudinal_gap
from epsilon.planning.behavior.state.frenet import place
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import PARALLEL, STEP, STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway
from epsilon.road.frenet import PathPoint, to_frenet

LEADER_CANDIDATES = 3  # cars ahead of each, one of which is its leader at any time
LEADER_RANGE = 120.0  # m
ASTRAY = 1.0  # m from the middle of its lane


class Traffic(NamedTuple):
    """One scenario: N cars with one intention each."""

    lines: Table[PathPoint]
    drivers: Table[Driver]  # (N,)
    leader_candidates: Ints  # (N, WATCHED), rows of the cars ahead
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


@inlined
def _insert(leader_candidates: Ints, distances: Floats, car: int, distance: float) -> None:
    k = LEADER_CANDIDATES - 1
    while k > 0 and distances[k - 1] > distance:
        leader_candidates[k], distances[k] = leader_candidates[k - 1], distances[k - 1]
        k -= 1
    leader_candidates[k], distances[k] = car, distance


@compiled
def _leader(traffic: Traffic, now: Table[Body], i: int) -> tuple[float, float]:
    """The gap to car i's leader among the other cars, and the leader's speed."""
    driver, body = traffic.drivers[i], now[i]
    line = traffic.lines[driver.first : driver.first + driver.count]
    gap, speed = math.inf, 0.0
    for j in traffic.leader_candidates[i]:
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
    near = body.lon + STEP * body.speed_lon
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
                _advance(others, road, traffic, i, now[i], acceleration, traffic.drivers[i].offset, after[i])
            else:
                after[i] = known[step + 1][i]
            after[i].gap, after[i].influenced = gap, False


@inlined
def _follows_ego(others: OthersSettings, body: Body, driver: Driver, ego: Body) -> bool:
    """A driver yields only once the ego is ahead and really in its way."""
    if driver.count == 0:
        return False
    if body.alignment < -PARALLEL:  # it brakes for an ego that has come over into its lane
        return body.lon > ego.lon and abs(ego.lat) > ASTRAY and lateral_gap(body, ego) < 0.0
    # A slow driver also stops for a nose that is pushed in before it.
    slow = body.speed < others.stopping_speed
    ahead = ego.lon - body.lon > body.half_lon
    half_width = ego.half_lat if slow else min(ego.half_lat, 0.5 * driver.width)
    return ahead and body.alignment > PARALLEL and claims(body, ego.lat, half_width)


@inlined
def _is_kept_out(others: OthersSettings, present: Body, body: Body, driver: Driver, ego: Body) -> bool:
    """A driver does not change lanes into the ego's side. One that is seen to do so has overlooked it."""
    if driver.side * present.speed_lat > others.committed_speed:
        return False
    towards = driver.side * (ego.lat - body.lat) > 0.0
    return towards and longitudinal_gap(body, ego) < 0.0 and abs(body.lat - ego.lat) < abs(body.d) + 2.0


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
        heeds = body.lanes & yielding != 0 or (yielding != 0 and body.speed < others.stopping_speed)
        follows, kept_out = (
            heeds and _follows_ego(others, body, driver, ego),
            heeds and _is_kept_out(others, traffic.background[0][i], body, driver, ego),
        )
        affected = (
            body.influenced or kept_out or (follows and longitudinal_gap(body, ego) < background[i].gap)
        )
        for k in range(LEADER_CANDIDATES if stirred else 0):
            j = traffic.leader_candidates[i, k]
            affected |= j != NOBODY and now[j].influenced
        if affected:
            gap, speed = _leader(traffic, now, i)
            if follows and longitudinal_gap(body, ego) < gap:
                gap, speed = longitudinal_gap(body, ego), ego.speed_lon * math.copysign(1.0, body.alignment)
            acceleration = _acceleration(others, traffic, i, body, gap, speed)
            if body.influenced or kept_out or acceleration != background[i].command:
                _advance(
                    others,
                    road,
                    traffic,
                    i,
                    body,
                    acceleration,
                    body.d if kept_out else driver.offset,
                    after[i],
                )
                after[i].influenced = True
                continue
        if after[i].influenced:  # by an earlier policy
            after[i] = background[i]
