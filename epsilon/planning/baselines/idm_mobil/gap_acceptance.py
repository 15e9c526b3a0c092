"""Gap acceptance: the ego goes when it can pass every conflict zone between those who have priority."""

import math

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import travel_time
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind, is_vulnerable
from epsilon.planning.constants import STANDING, STEP
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.conflicts import (
    RANGE,
    Approach,
    ConflictZone,
    Priority,
    find_zone,
    priority_at,
)
from epsilon.planning.scene.carriageway import Carriageway, advisory_at
from epsilon.planning.scene.settings import GiveWaySettings
from epsilon.road.frenet import PathPoint, heading_at

SPEED_STRIDE = 2.0  # m for which a speed is taken as steady
SPEEDING_UP = 0.5  # m/s²
TURN = 0.5  # rad
ROUNDS = 3  # of waiting for one road user and then meeting the next


@compiled
def give_way(
    settings: GiveWaySettings,
    road: Carriageway,
    junctions: Table[Priority],
    ego: Approach,
    lines: Table[PathPoint],
    drivers: Table[Driver],
    zones: Table[ConflictZone],
    stop: Floats,
) -> None:
    """Lower the ego's `stop` (T,) where it must wait, and set a stop for each driver who must wait for it.

    `zones` is room for one zone for each driver.
    """
    near_junction = False
    for k in range(len(junctions)):
        near_junction |= junctions[k].start < ego.front + RANGE and junctions[k].end > ego.front - ego.length
    for k in range(len(drivers)):
        driver, zone = drivers[k], zones[k]
        line = lines[driver.first : driver.first + driver.count]
        relevant = driver.speed > STANDING if driver.count == 0 else near_junction and driver.side == 0
        if relevant and find_zone(settings, road.points, ego, line, driver, zone):
            _find_waiting_places(settings, junctions, line, driver, zone)
    for k in range(len(drivers)):
        if zones[k].ahead:
            _assess(settings, ego, drivers[k], zones[k], _clear_of_all(settings, ego, drivers, zones, k))
    delay = 0.0  # s that waiting costs the ego, which may use up the gap after the car that it waits for
    for _ in range(ROUNDS):
        for k in range(len(drivers)):
            zone = zones[k]
            if zone.heeded:
                enters, clears = _passage(settings, road, ego, drivers[k], zone)
                if zone.arrives < clears + delay + zone.margin and zone.leaves > enters:
                    zone.heeded = False
                    delay = max(delay, min(zone.leaves - enters, len(stop) * STEP))
                    _hold(stop, zone.wait, zone.leaves)


@compiled
def _hold(stop: Floats, wait: float, until: float) -> None:
    for step in range(len(stop)):
        if step * STEP < until:
            stop[step] = min(stop[step], wait)


@compiled
def _find_waiting_places(
    settings: GiveWaySettings,
    junctions: Table[Priority],
    line: Table[PathPoint],
    driver: Driver,
    zone: ConflictZone,
) -> None:
    """Fill in who has priority, the last place for the ego to wait, and the proper one."""
    zone.wait = zone.start - 0.5 * driver.width - (2.0 if is_vulnerable(driver.kind) else 1.0)
    zone.outside = math.inf
    if driver.count > 0:
        junction, first = priority_at(junctions, line, driver, zone)
        if junction < math.inf:
            first = first and not _is_stopping(settings, line, driver, zone)
            zone.first = driver.turn > 0 or (first and driver.turn == 0)
            zone.outside = max(min(junction, zone.wait), zone.wait - settings.waiting_room)


@compiled
def _is_stopping(
    settings: GiveWaySettings, line: Table[PathPoint], driver: Driver, zone: ConflictZone
) -> bool:
    """Whether a slow car brakes to a stand before the zone, and not for a turn. Its light may be red."""
    turns = abs(heading_at(line, driver.s + zone.exit) - heading_at(line, driver.s)) > TURN
    stands = driver.speed**2 < -2.0 * driver.acceleration * (zone.entry - driver.length)
    slowing = driver.speed < settings.setting_off and driver.acceleration < -SPEEDING_UP
    return slowing and stands and not turns


@compiled
def _clear_of_all(
    settings: GiveWaySettings, ego: Approach, drivers: Table[Driver], zones: Table[ConflictZone], k: int
) -> float:
    """Zone k's waiting place, moved back if the ego would stand there in the way of others with priority."""
    outside = zones[k].outside
    for j in range(len(zones)):
        expected = drivers[j].probability >= settings.least_probability and drivers[j].speed > STANDING
        if zones[j].first and expected and zones[k].outside < zones[j].end + ego.length:
            outside = min(outside, zones[j].outside)
    return outside


@compiled
def _assess(
    settings: GiveWaySettings, ego: Approach, driver: Driver, zone: ConflictZone, outside: float
) -> None:
    """Fill in whether the ego heeds this driver, where it would wait, and when the driver is in the zone."""
    walks = driver.kind == ActorKind.PEDESTRIAN.value
    zone.margin, approach, top_speed = settings.time_margin, zone.entry - 0.5 * driver.length, driver.speed
    if driver.count > 0:
        committed = _is_committed(settings, ego, driver, outside, zone.wait)
        if outside == math.inf or _stops_for_ego(settings, driver, zone, committed):
            return
        if driver.probability < settings.least_probability:
            return
        if driver.speed < STANDING and not (driver.turn > 0 and ego.patient and approach > 0.0):
            return  # it waits for something else, such as a light that the ego cannot see
        top_speed = max(driver.speed, driver.desired_speed)
        if driver.turn > 0 or driver.acceleration > SPEEDING_UP:
            top_speed = max(top_speed, settings.setting_off)
        # Past its waiting place, the ego stops only for a real collision: it would stand in the way.
        zone.wait, zone.margin = (
            (zone.wait, -0.5 * (ego.speed > 1.0)) if committed else (outside, zone.margin)
        )
    zone.heeded = walks or ego.speed**2 <= 2.0 * settings.greatest_braking * (zone.wait + 0.5 - ego.front)
    zone.arrives = travel_time(approach, driver.speed, top_speed, settings.acceleration)
    # The ego can fall in behind one who joins its lane as soon as that one's tail has come in.
    through = zone.entry + 0.5 * driver.length if zone.joins else zone.exit
    zone.leaves = (through + 0.5 * driver.length) / max(driver.speed, 0.5) + 0.5 * settings.time_margin


@compiled
def _is_committed(
    settings: GiveWaySettings, ego: Approach, driver: Driver, outside: float, wait: float
) -> bool:
    """Whether it is too late to wait at `outside`. From rest, the ego pulls out only before who lets it."""
    lets_it = driver.speed < settings.setting_off or driver.acceleration < -SPEEDING_UP
    if ego.speed < STANDING and ego.front < wait and not lets_it:
        return False
    return ego.speed**2 > 2.0 * settings.yielding_braking * (outside - ego.front + 0.5)


@compiled
def _stops_for_ego(settings: GiveWaySettings, driver: Driver, zone: ConflictZone, committed: bool) -> bool:
    """Once the ego is past its waiting place, whoever can easily stop will: dithering helps nobody."""
    braking = settings.courteous_braking * committed if zone.first else settings.yielding_braking
    stops = driver.speed**2 < 2.0 * braking * (zone.entry - 0.5 * driver.length)
    if stops:
        driver.stop = min(driver.stop, driver.s + zone.entry)
    return stops


@compiled
def _passage(
    settings: GiveWaySettings, road: Carriageway, ego: Approach, driver: Driver, zone: ConflictZone
) -> tuple[float, float]:
    """The earliest time at which the ego, going on, enters the zone, and when the other may follow it in."""
    edge = 0.5 * driver.width + 0.5
    top_speed = max(ego.speed, min(ego.preferred_speed, advisory_at(road, ego.front - ego.length)))
    enters = travel_time(zone.start - edge - ego.front, ego.speed, top_speed, 1.5 * settings.acceleration)
    rear, speed, clears = ego.front - ego.length, ego.speed, 0.0
    end = zone.start if zone.joins else zone.end + edge
    while rear < end:
        stride = min(end - rear + 1e-6, SPEED_STRIDE)
        allowed = max(min(ego.preferred_speed, advisory_at(road, rear + stride)), STANDING)
        reached = min(math.sqrt(speed * speed + 2.0 * settings.acceleration * stride), allowed)
        rear, speed, clears = rear + stride, reached, clears + 2.0 * stride / (speed + reached)
    if zone.joins:  # the other needs room to shed the difference in speed, braking gently
        closing = max(driver.speed - speed, 0.0)
        clears += closing * closing / (2.0 * settings.courteous_braking * max(driver.speed, 1.0))
    return enters, clears
