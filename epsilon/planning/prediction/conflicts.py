"""Conflict zones: where another's way crosses or joins the ego's, and whose lane has priority there."""

import math
from dataclasses import dataclass

from epsilon.core.compiled import compiled
from epsilon.core.records import Table, table
from epsilon.core.tracklets import ActorKind
from epsilon.planning.constants import PARALLEL
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.settings import GiveWaySettings
from epsilon.road.frenet import PathPoint, heading_at, point_at, project, to_world
from epsilon.road.path import Path

NO_LANE = -1
STRIDE = 0.75  # m between the places at which a way is tested
LONGEST_ZONE = 12.0  # m; a way that stays in the ego's track for longer has joined it
RANGE = 100.0  # m ahead of the ego


@dataclass
class Priority:
    """A junction lane on the ego's path, and one lane that it gives way to (NO_LANE for none)."""

    start: float  # m along the ego's path
    end: float
    lane: int


@dataclass
class Approach:
    """The ego, on its way to the conflicts."""

    front: float  # m along its path
    length: float  # m
    width: float
    speed: float  # m/s
    preferred_speed: float
    patient: bool  # it still expects a standing car that has priority to set off


@dataclass
class ConflictZone:
    """Where another's way lies in the ego's track."""

    start: float  # m along the ego's path
    end: float
    entry: float  # m that the other's centre has to go until it enters, and until it leaves
    exit: float
    joins: bool
    ahead: bool  # the ego has not yet entered it
    first: bool  # the other has priority
    outside: float  # m along the ego's path, where its front is in nobody's way; inf if there is no junction
    heeded: bool  # the ego must leave it to the other, unless it can be through first
    wait: float  # m along the ego's path, where its front waits
    arrives: float  # s from now until the other enters, and until it has left
    leaves: float
    margin: float  # s by which the ego must be through earlier


def priorities(path: Path) -> Table[Priority]:
    found = [
        (start, start + lane.length, other)
        for lane, start in zip(path.lanes, path.starts, strict=True)
        if lane.junction or lane.yields_to
        for other in lane.yields_to or (NO_LANE,)
    ]
    rows = table(Priority, len(found))
    rows[:] = found
    return rows


@compiled
def find_zone(
    settings: GiveWaySettings,
    points: Table[PathPoint],
    ego: Approach,
    line: Table[PathPoint],
    driver: Driver,
    zone: ConflictZone,
) -> bool:
    """Walk the driver's way and fill in `zone`. False if it never comes into the rest of the ego's track."""
    walks = driver.kind == ActorKind.PEDESTRIAN.value
    track = 0.5 * (ego.width + driver.width) + (settings.pedestrian_margin if walks else settings.side_margin)
    reach = driver.speed * settings.pedestrian_look_ahead
    if driver.count > 0:
        reach = min((driver.speed + 4.0) * settings.look_ahead, driver.stop - driver.s - 0.5 * driver.length)
    zone.start, zone.end, zone.entry, zone.joins = math.inf, -math.inf, math.inf, False
    gone = 0.0
    while gone <= reach and not zone.joins:
        x, y = driver.x + gone * math.cos(driver.heading), driver.y + gone * math.sin(driver.heading)
        if driver.count > 0:
            x, y = to_world(line, driver.s + gone, 0.0)
        s, d = project(points, x, y, ego.front - RANGE, ego.front + RANGE)
        if abs(d) < track:
            if gone == 0.0 and abs(math.cos(driver.heading - heading_at(points, s))) > PARALLEL:
                return False  # it is followed or passed, not crossed
            zone.start, zone.end = min(zone.start, s), max(zone.end, s)
            zone.entry, zone.exit = min(zone.entry, gone), gone
            zone.joins = gone - zone.entry > LONGEST_ZONE
        elif zone.entry < math.inf:
            break
        gone += max(STRIDE, abs(d) - track)
    zone.ahead = ego.front - 1.0 < zone.start < ego.front + RANGE
    return zone.ahead or zone.start < ego.front < zone.end + ego.length


@compiled
def priority_at(
    junctions: Table[Priority], line: Table[PathPoint], driver: Driver, zone: ConflictZone
) -> tuple[float, bool]:
    """The start of the ego's junction lane at the zone (inf for none), and if the driver has priority."""
    start, first = math.inf, False
    for k in range(len(junctions)):
        junction = junctions[k]
        if junction.start - 3.0 <= zone.start <= junction.end + 3.0:
            start = min(start, junction.start)
            for gone in (zone.entry - 4.0, zone.entry, 0.5 * (zone.entry + zone.exit)):
                first |= point_at(line, driver.s + gone).lane == junction.lane
    return start, first
