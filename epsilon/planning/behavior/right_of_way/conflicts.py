"""Right of way: where the ego's lane is crossed or joined, who goes first."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import travel_time
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, table
from epsilon.core.tracklets import ActorKind
from epsilon.planning.constants import PARALLEL, STANDING, STEP
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at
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
def give_way(
    settings: GiveWaySettings,
    road: Carriageway,
    junctions: Table[Priority],
    ego: Approach,
    lines: Table[PathPoint],
    drivers: Table[Driver],
    zone: ConflictZone,
    stop: Floats,
) -> None:
    """Lower the ego's `stop` (T,) where it must wait, and set a stop for each driver who must wait for it."""
    near_junction = False
    for k in range(len(junctions)):
        near_junction |= junctions[k].start < ego.front + RANGE and junctions[k].end > ego.front - ego.length
    for k in range(len(drivers)):
        driver = drivers[k]
        line = lines[driver.first : driver.first + driver.count]
        relevant = driver.speed > STANDING if driver.count == 0 else near_junction and driver.side == 0
        if relevant and _find_zone(settings, road.points, ego, line, driver, zone):
            wait, until = _resolve_conflict(settings, road, junctions, ego, line, driver, zone)
            for step in range(len(stop)):
                if step * STEP < until:
                    stop[step] = min(stop[step], wait)


@compiled
def _find_zone(
    settings: GiveWaySettings,
    points: Table[PathPoint],
    ego: Approach,
    line: Table[PathPoint],
    driver: Driver,
    zone: ConflictZone,
) -> bool:
    """Walk the driver's way and fill in `zone`. False if it never comes into the track ahead of the ego."""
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
    return zone.entry < math.inf and ego.front - 1.0 < zone.start < ego.front + RANGE


@compiled
def _ranks(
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


@compiled
def _resolve_conflict(
    settings: GiveWaySettings,
    road: Carriageway,
    junctions: Table[Priority],
    ego: Approach,
    line: Table[PathPoint],
    driver: Driver,
    zone: ConflictZone,
) -> tuple[float, float]:
    """Where the ego waits for this driver, and for how many seconds; 0 if it need not."""
    walks = driver.kind == ActorKind.PEDESTRIAN.value
    wait = zone.start - 0.5 * driver.width - (2.0 if walks else 1.0)
    approach, top_speed, margin = zone.entry - 0.5 * driver.length, driver.speed, settings.time_margin
    if driver.count > 0:
        junction, first = _ranks(junctions, line, driver, zone)
        if junction == math.inf:
            return wait, 0.0
        outside = max(min(junction, wait), wait - settings.waiting_room)
        committed = ego.speed**2 > 2.0 * settings.yielding_braking * (outside - ego.front + 0.5)
        # Once the ego is past its waiting place, whoever can easily stop will: dithering helps nobody.
        braking = settings.yielding_braking if not first else settings.courteous_braking * committed
        if driver.speed**2 < 2.0 * braking * approach:
            driver.stop = min(driver.stop, driver.s + zone.entry)
            return wait, 0.0
        if driver.probability < settings.least_probability or (
            driver.speed < STANDING and not (ego.patient and approach > 0.0)
        ):
            return wait, 0.0
        top_speed = max(driver.speed, driver.desired_speed, settings.setting_off if ego.patient else 0.0)
        wait, margin = (wait, 0.0) if committed else (outside, margin)
    if not walks and ego.speed**2 > 2.0 * settings.greatest_braking * (wait + 0.5 - ego.front):
        return wait, 0.0
    enters, clears = _passage(settings, road, ego, driver, zone)
    arrives = travel_time(approach, driver.speed, top_speed, settings.acceleration)
    leaves = (zone.exit + 0.5 * driver.length) / max(driver.speed, 0.5) + 0.5 * settings.time_margin
    return wait, leaves if arrives < clears + margin and leaves > enters else 0.0


@compiled
def _passage(
    settings: GiveWaySettings, road: Carriageway, ego: Approach, driver: Driver, zone: ConflictZone
) -> tuple[float, float]:
    """The earliest time at which the ego, going on, enters the zone, and when it is clear of it."""
    edge = 0.5 * driver.width + 0.5
    top_speed = max(ego.speed, min(ego.preferred_speed, advisory_at(road, ego.front - ego.length)))
    enters = travel_time(zone.start - edge - ego.front, ego.speed, top_speed, 1.5 * settings.acceleration)
    rear, speed, clears = ego.front - ego.length, ego.speed, 0.0
    end = (zone.start + 3.0 if zone.joins else zone.end) + edge
    while rear < end:
        stride = min(end - rear + 1e-6, 2.0)
        allowed = max(min(ego.preferred_speed, advisory_at(road, rear + stride)), STANDING)
        reached = min(math.sqrt(speed * speed + 2.0 * settings.acceleration * stride), allowed)
        rear, speed, clears = rear + stride, reached, clears + 2.0 * stride / (speed + reached)
    if zone.joins:  # the other must not have to brake hard behind the ego
        clears += max(driver.speed - speed, 0.0) / (2.0 * settings.yielding_braking)
    return enters, clears
