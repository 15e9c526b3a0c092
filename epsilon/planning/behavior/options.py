"""What the road offers the ego in one cycle: lateral targets, and what each pace means here."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, table
from epsilon.planning.behavior.actions import CENTRE, EDGE, LINE, STRADDLE, WIDE, Lateral, Pace
from epsilon.planning.behavior.dcp_tree import Options
from epsilon.planning.behavior.forward_simulation.state import Context, SpeedTarget, World
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body
from epsilon.planning.prediction.frenet import blocks
from epsilon.planning.scene.carriageway import OWN, Carriageway, junction_at, lane_at

CREEPING = 1.6  # m/s
SLOWING = 0.55  # of its present speed, that the conservative pace aims for
SHORT_OF = 1.0  # m before a place at which the ego stops for it
PLAIN_PACES = (Pace.MODERATE, Pace.AGGRESSIVE, Pace.STEADY, Pace.CONSERVATIVE, Pace.STOPPING)
# Those that take the ego over the edge of its lane: beside nothing, beside a lane, and in a junction.
SHIFTS = ((), (STRADDLE, LINE), (LINE, WIDE))
PLACES = (Pace.JUNCTION, Pace.GIVING_WAY, Pace.LAST_CHANCE)


def world_of(
    context: Context, road: Carriageway, ego: Body, drivers: Table[Driver], present: Table[Body]
) -> World:
    world = World(road, table(SpeedTarget, len(Pace)), np.full(2 * OWN + 1, math.inf))
    _describe(context, world, ego, drivers, present)
    return world


@compiled
def _reach(context: Context, ego: Body) -> float:
    return 25.0 + 0.8 * context.settings.actions.horizon * max(ego.speed, 4.0)


@compiled
def _describe(
    context: Context, world: World, ego: Body, drivers: Table[Driver], present: Table[Body]
) -> None:
    road, targets, front = world.road, world.targets, ego.lon + ego.half_lon
    for pace in range(len(targets)):
        targets[pace].speed, targets[pace].stop = context.preferred_speed, math.inf
    targets[Pace.AGGRESSIVE.value].speed += context.settings.actions.overspeed
    targets[Pace.STEADY.value].speed = min(max(ego.speed, 2.0 * CREEPING), context.preferred_speed)
    targets[Pace.CONSERVATIVE.value].speed = min(max(SLOWING * ego.speed, CREEPING), context.preferred_speed)
    targets[Pace.STOPPING.value].speed = targets[Pace.BRAKING.value].speed = 0.0
    entry, crossing = targets[Pace.JUNCTION.value], targets[Pace.GIVING_WAY.value]
    for s in range(int(front + _reach(context, ego)), int(front), -1):
        here, before = junction_at(road, s), junction_at(road, s - 1.0)
        entry.stop = s - SHORT_OF if here.inside and not before.inside else entry.stop
        crossing.stop = s - SHORT_OF if here.shared and not before.shared else crossing.stop
    for k in range(len(drivers)):
        driver, car = drivers[k], present[k]
        if driver.conflict.owed > 0.0 and driver.conflict.start > front:
            crossing.stop = min(crossing.stop, driver.conflict.start - SHORT_OF * (1.0 + (driver.count == 0)))
        for lane in range(
            -OWN, OWN + 1 if driver.speed == 0.0 and driver.parked > 0.5 and car.lon > ego.lon else -OWN
        ):
            if blocks(road, car, lane):
                world.blocked[OWN + lane] = min(world.blocked[OWN + lane], car.lon)
    deadline = lane_at(road, ego.lon, 0).deadline
    if front < deadline < front + _reach(context, ego):
        targets[Pace.LAST_CHANCE.value].stop = deadline - 2.0 * context.settings.actions.pull_out_room


@compiled
def _open_lanes(context: Context, world: World, ego: Body, side: int) -> int:
    """How many lanes to this side are worth a rollout. The further ones are, only if they last longer."""
    count, best = 0, min(lane_at(world.road, ego.lon, 0).deadline, world.blocked[OWN] + 30.0)
    for lane in range(side, side * (OWN + 1), side):
        is_open = False
        for seconds in (0.0, 2.0, 4.0):
            section = lane_at(world.road, ego.lon + seconds * max(ego.speed, 3.0), lane)
            is_open |= section.open_for > 2.0 and not section.oncoming
        if not is_open:
            break
        lasts = min(lane_at(world.road, ego.lon, lane).deadline, world.blocked[OWN + lane])
        if lane == side or lasts > best:
            count = abs(lane)
        best = max(best, lasts + 30.0)
    return count


@compiled
def _is_hindered(context: Context, ego: Body, drivers: Table[Driver], present: Table[Body]) -> bool:
    """Whether something slow, or coming the other way, is in or near the ego's lane."""
    for k in range(len(drivers)):
        car, reach = present[k], _reach(context, ego) - 4.0 * min(present[k].speed_lon, 0.0)
        near = abs(car.lat) < car.half_lat + 2.1 and -ego.half_lon - car.half_lon < car.lon - ego.lon < reach
        if near and car.speed_lon < 0.7 * context.reference_speed and drivers[k].parked > 0.2:
            return True
    return False


def options_of(
    context: Context, world: World, ego: Body, drivers: Table[Driver], present: Table[Body], may_change: bool
) -> Options:
    """Only which actions are tried is settled here. The rollouts decide among them."""
    road, extended = world.road, context.settings.actions.extended
    ongoing, request = Lateral(int(context.ongoing_lane), float(context.ongoing_shift)), int(context.request)
    sides = (request,) if request else (1, -1) * may_change
    counts = {
        side: min(_open_lanes(context, world, ego, side), OWN if extended and not request else 1)
        for side in sides
    }
    lanes = (CENTRE, *(Lateral(side * k) for side, count in counts.items() for k in range(1, count + 1)))
    if not extended:
        return Options(ongoing, lanes, (), (), PLAIN_PACES[:2] + PLAIN_PACES[3:])
    detours: list[Lateral] = []
    if is_hindered := bool(_is_hindered(context, ego, drivers, present)):
        detours = [
            Lateral(0, side * shift) for side in (1, -1) for shift in SHIFTS[_room_beside(road, ego, side)]
        ]
        for side in (1, -1) if may_change else ():
            section = road.abreast(ego.lon)[OWN + side]
            detours += [Lateral(side)] * bool(section.oncoming and (section.open_for or ongoing.lane == side))
    stops: Floats = world.targets["stop"]
    paces = PLAIN_PACES + tuple(pace for pace in PLACES if stops[pace] < math.inf)
    return Options(ongoing, lanes, tuple(detours), (Lateral(0, EDGE), Lateral(0, -EDGE)), paces, is_hindered)


@compiled
def _room_beside(road: Carriageway, ego: Body, side: int) -> int:
    """An index into `SHIFTS`."""
    for s in (ego.lon + 10.0 + 2.0 * ego.speed, ego.lon + 5.0):
        if (junction_at(road, s).left_room if side > 0 else junction_at(road, s).right_room) > 0.0:
            return 2
    return int(lane_at(road, ego.lon, side).exists)
