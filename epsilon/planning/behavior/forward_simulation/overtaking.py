"""The semantic action towards an oncoming lane: pass what is slow or stands, and return."""

import math
from typing import NamedTuple

from epsilon.core.bicycle import travel_time
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.core.tracklets import is_vulnerable
from epsilon.planning.behavior.forward_simulation.clearance import (
    Surroundings,
    clearance_of,
    room_beside,
    wanted_room,
)
from epsilon.planning.behavior.settings import (
    OvertakingSettings,
)
from epsilon.planning.behavior.state.body import (
    Body,
    longitudinal_gap,
)
from epsilon.planning.behavior.state.ego import RolloutContext, is_queueing
from epsilon.planning.behavior.state.frenet import blocks
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, lane_at
from epsilon.road.frenet import point_at

OBSTRUCTION_RANGE = 25.0  # m, and
OBSTRUCTION_TIME = 6.0  # s at the closing speed, within which an obstruction is considered
START_TIME = 2.5  # s before reaching an obstruction at which the ego pulls out, at the earliest
CRAWLING = 2.0  # m/s; a slower car is stopping or setting off
RETURN_ROOM = 5.0  # m that the ego needs before a standing obstruction to get back into its lane


class Overtaking(NamedTuple):
    first: int  # the row of the first obstruction; NOBODY if there is nothing to pass
    going: bool  # the ego pulls out, or stays out
    aim: float  # m, where it passes, or else where it waits


class Obstruction(NamedTuple):
    """One or more road users that have to be passed in one go."""

    first: int
    end: float  # m along the lane, the front of the last
    speed: float  # m/s, of the fastest
    offset: float  # m towards the oncoming lane at which the ego has its room from all


@compiled
def plan_overtaking(
    context: RolloutContext, road: Carriageway, ego: Body, around: Surroundings, side: int
) -> Overtaking:
    settings, half_width = context.settings.ego.overtaking, 0.5 * context.vehicle.width
    found = _find_obstruction(context, road, ego, around, side)
    if found.first == NOBODY:
        return Overtaking(NOBODY, False, 0.0)
    car, own, lane = around.cars[found.first], lane_at(road, ego.lon, 0), lane_at(road, ego.lon, side)
    aim = min(found.offset, abs(lane.centre) + lane.half_width - half_width - 0.3)
    marking = own.half_width - half_width
    gap, closing = longitudinal_gap(ego, car), max(ego.speed_lon - car.speed_lon, 0.0)
    out = side * (ego.lat + ego.half_lon * ego.sin_heading) > marking + settings.peek + 0.2
    if car.speed < STANDING:
        committed = gap < RETURN_ROOM + closing * closing / (2.0 * context.settings.ego.firm_braking)
    else:
        committed = ego.lon > car.lon
    if out and committed:
        return Overtaking(found.first, True, side * aim)
    time, distance = _time_and_distance(context, road, ego, found)
    going = _is_free(context, ego, around, side, aim, time + (0.0 if out else settings.time_margin), distance)
    if not out:
        seen = _sight_past(context, road, ego, car, side) > distance + _unseen_reach(
            settings, road, ego, time
        )
        near = gap < OBSTRUCTION_RANGE + START_TIME * closing
        going = going and near and seen and lane.open_for > distance - ego.speed * settings.return_time
    if going:
        return Overtaking(found.first, True, side * aim)
    peek = side * car.lat + car.half_lat - marking if context.occlusion else 0.0
    return Overtaking(
        found.first, False, side * min(marking - 0.3 + clamp(peek, 0.0, settings.peek + 0.3), aim)
    )


@inlined
def _obstructs(context: RolloutContext, road: Carriageway, car: Body, driver: Driver) -> bool:
    """Whoever waits at a stop line, crosses the road or is only braking is not passed."""
    settings = context.settings.ego.overtaking
    slow = min(
        settings.speed_share * min(context.preferred_speed, advisory_at(road, car.lon)), settings.fastest
    )
    steady = abs(driver.acceleration) < 0.7 and (is_vulnerable(driver.kind) or driver.speed > CRAWLING)
    rolls = car.alignment > PARALLEL and driver.speed < slow and steady
    stays = not is_queueing(context, car, driver) if driver.speed == 0.0 else rolls
    return stays and blocks(car, 0) and car.lon < context.queue


@compiled
def _find_obstruction(
    context: RolloutContext, road: Carriageway, ego: Body, around: Surroundings, side: int
) -> Obstruction:
    first, speed, offset = NOBODY, 0.0, 0.0
    end = reached = ego.lon - ego.half_lon
    while True:
        i = _next_in_lane(around.cars, reached)
        if i == NOBODY:
            break
        car, driver = around.cars[i], around.drivers[i]
        reached = car.lon + car.half_lon
        if first == NOBODY:
            limit = OBSTRUCTION_RANGE + OBSTRUCTION_TIME * max(ego.speed_lon - car.speed_lon, 0.0)
            if car.lon < ego.lon and (driver.trailing or not _obstructs(context, road, car, driver)):
                continue
            if longitudinal_gap(ego, car) > limit or not _obstructs(context, road, car, driver):
                break
            first = i
        elif (
            car.lon - car.half_lon > end + context.settings.ego.overtaking.least_space
            or car.speed_lon < -STANDING
        ):
            break
        end, speed = reached, max(speed, car.speed_lon)
        clearance = clearance_of(context.settings.ego, driver)
        room = wanted_room(
            context, clearance, min(context.preferred_speed, advisory_at(road, end)), car, driver
        )
        offset = max(offset, side * car.lat + car.half_lat + 0.5 * context.vehicle.width + room + 0.2)
    return Obstruction(first, end, speed, offset)


@inlined
def _next_in_lane(cars: Table[Body], s: float) -> int:
    """The row of the car in the ego's lane whose front is the first after `s`."""
    found, nearest = NOBODY, math.inf
    for i in range(len(cars)):
        front = cars[i].lon + cars[i].half_lon
        if s < front < nearest and blocks(cars[i], 0):
            found, nearest = i, front
    return found


@inlined
def _time_and_distance(
    context: RolloutContext, road: Carriageway, ego: Body, found: Obstruction
) -> tuple[float, float]:
    """Until the ego is back in its lane."""
    settings = context.settings.ego.overtaking
    top_speed = min(context.preferred_speed, advisory_at(road, found.end))
    gain = found.end - ego.lon + ego.half_lon
    closing = max(ego.speed_lon - found.speed, 0.0)
    time = travel_time(gain, closing, max(top_speed - found.speed, STANDING), settings.acceleration)
    final = min(ego.speed + settings.acceleration * time, top_speed)
    return time + settings.return_time, gain + found.speed * time + final * settings.return_time


@inlined
def _is_free(
    context: RolloutContext,
    ego: Body,
    around: Surroundings,
    side: int,
    aim: float,
    time: float,
    distance: float,
) -> bool:
    """Whether nobody is in the next `distance` metres of the oncoming lane, or gets there in `time`."""
    half_width = 0.5 * context.vehicle.width
    for i in range(len(around.cars)):
        car = around.cars[i]
        if not blocks(car, side) or (blocks(car, 0) and car.speed_lon > -STANDING and car.lon > ego.lon):
            continue
        gap, room = (
            longitudinal_gap(ego, car),
            room_beside(car.claim_right, car.claim_left, side * aim - half_width, side * aim + half_width),
        )
        if room > (0.0 if car.speed < STANDING else context.settings.ego.side_clearance):
            continue
        if car.lon > ego.lon:
            coming = max(
                -car.speed_lon, around.drivers[i].desired_speed if car.alignment < 0.0 else -car.speed_lon
            )
            gone = (
                ego.speed < CRAWLING
                and car.lon - ego.lon < -car.speed_lon * context.settings.ego.overtaking.lead_time
            )
            if gap < distance + coming * time and not gone:
                return False
        elif (
            car.speed_lon > ego.speed_lon and gap < (car.speed_lon - ego.speed_lon) * time
        ):  # it overtakes too
            return False
    return True


@inlined
def _unseen_reach(settings: OvertakingSettings, road: Carriageway, ego: Body, time: float) -> float:
    """How far a car that is out of sight now comes in `time`, unless it has stopped for the ego by then."""
    speed = point_at(road.points, ego.lon).speed_limit
    return min(
        speed * time, speed * settings.unseen_response + speed * speed / (2.0 * settings.unseen_braking)
    )


@inlined
def _sight_past(context: RolloutContext, road: Carriageway, ego: Body, car: Body, side: int) -> float:
    """How far the ego sees along the oncoming lane. From rest it sees more only by edging out."""
    hidden = side * (car.lat - ego.lat) + car.half_lat
    if (
        not context.occlusion
        or hidden <= 0.0
        or ego.speed < STANDING
        or ego.acceleration > 0.0 > ego.speed - 3.0
    ):
        return context.sight
    across = abs(lane_at(road, ego.lon, side).centre - ego.lat)
    return min(context.sight, (car.lon - car.half_lon - ego.lon) * across / hidden)
