"""Who goes first where ways cross: a prior from the right of way, and evidence from how each one brakes."""

import math

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind, is_vulnerable
from epsilon.planning.behavior.belief import logistic
from epsilon.planning.behavior.settings import BeliefSettings
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body
from epsilon.planning.prediction.conflicts import Approach, ConflictZone, Priority, find_zone, priority_at
from epsilon.planning.scene.settings import GiveWaySettings
from epsilon.road.frenet import PathPoint

ITS_TURN = 6.0  # s that are owed to somebody who came to an all-way stop first
# Log-odds that a car which has just stopped sets off. One that has priority at a junction stands for a
# reason.
STARTS, STARTS_IN_TURN, STARTS_AT_JUNCTION = -1.0, 1.6, -2.3
SHARPNESS = 2.5  # log-odds of giving way, for each m/s² of braking that it needs
CYCLISTS = 0.35  # of that braking; they are so slow that it would tell too late
JOINING = 6.0  # m along the ego's path that a joining car is owed; after that it is followed, or follows
ONCOMING_RANGE = 80.0  # m


@compiled
def split_by_attitude(
    settings: BeliefSettings,
    zones: GiveWaySettings,
    points: Table[PathPoint],
    junctions: Table[Priority],
    ego: Approach,
    lines: Table[PathPoint],
    stood: Floats,
    zone: ConflictZone,
    drivers: Table[Driver],
    present: Table[Body],
    split: Table[Driver],
    bodies: Table[Body],
) -> int:
    """Copy the drivers into `split`: twice, if one may wait or go. Returns the number of rows."""
    count = 0
    for k in range(len(drivers)):
        split[count], split[count + 1], bodies[count], bodies[count + 1] = (
            drivers[k],
            drivers[k],
            present[k],
            present[k],
        )
        goes, waits, car = split[count], split[count + 1], present[k]
        line, share = lines[goes.first : goes.first + goes.count], 0.0  # of its probability, that it waits
        goes.stop = math.inf
        relevant = goes.speed > STANDING if goes.count == 0 else len(junctions) > 0 and goes.side == 0
        if relevant and find_zone(zones, points, ego, line, goes, zone):
            share = _at_conflict(settings, junctions, line, zone, ego.front, stood[goes.car], goes, waits)
        else:
            goes.stop = waits.stop
            faces_ego = car.alignment < -PARALLEL and 0.0 < car.lon - ego.front < ONCOMING_RANGE
            if goes.speed == 0.0 and goes.count > 0 and goes.side == 0 and faces_ego and abs(car.d) < 0.5:
                share = _stays(settings, STARTS, stood[goes.car], goes)
        waits.probability *= share
        goes.probability *= 1.0 - share
        count += 1 + (share > 0.0)
    return count


@compiled
def _stays(settings: BeliefSettings, log_odds: float, stood: float, goes: Driver) -> float:
    goes.desired_speed = settings.setting_off
    return 1.0 - logistic(log_odds - stood / settings.patience)


@compiled
def _at_conflict(
    settings: BeliefSettings,
    junctions: Table[Priority],
    line: Table[PathPoint],
    zone: ConflictZone,
    front: float,
    stood: float,
    goes: Driver,
    waits: Driver,
) -> float:
    """Describes the two intentions, and returns the probability of waiting."""
    if goes.count == 0:
        _owe(settings.time_margin * (goes.kind == ActorKind.PEDESTRIAN.value), zone, goes)
        return 0.0
    junction, first = priority_at(junctions, line, goes, zone)
    held = waits.stop < goes.s + zone.entry  # by a light or a sign
    if junction == math.inf:
        goes.stop = waits.stop
        return 0.0
    if goes.kind == ActorKind.EMERGENCY.value or (not held and (goes.turn > 0 or (first and goes.turn == 0))):
        _owe(ITS_TURN if goes.turn > 0 else settings.time_margin, zone, goes)
        if goes.turn > 0 and front < junction:  # to set off is to take its turn
            goes.conflict.start = min(goes.conflict.start, junction)
        if goes.speed == 0.0:
            in_turn = goes.turn > 0
            return _stays(
                settings, STARTS_IN_TURN if in_turn else STARTS_AT_JUNCTION - 0.5 * stood, stood, goes
            )
        if goes.acceleration > 0.3 or goes.turn > 0:
            goes.desired_speed = max(goes.desired_speed, settings.setting_off)
        return 0.0
    waits.stop = min(waits.stop, goes.s + zone.entry - 0.5)
    room = waits.stop - goes.s - 0.5 * goes.length + held
    if room <= 0.0 or goes.speed == 0.0:
        return 0.0
    lacking = 0.5 * goes.speed**2 / room + 0.7 * goes.acceleration
    doubtful = settings.doubtful_braking * (CYCLISTS if is_vulnerable(goes.kind) else 1.0)
    return logistic(SHARPNESS * (doubtful - lacking))


@compiled
def _owe(seconds: float, zone: ConflictZone, driver: Driver) -> None:
    conflict, edge = driver.conflict, 0.5 * driver.width + 0.3
    conflict.owed, conflict.start = seconds, zone.start - edge
    conflict.end = zone.start + JOINING if zone.joins else zone.end + edge
    conflict.entry = zone.entry - 0.5 * driver.length
    conflict.exit = (zone.entry + JOINING if zone.joins else zone.exit) + 0.5 * driver.length
