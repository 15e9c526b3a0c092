"""Passing: where a road user will be when the ego meets it, and the room and speed that it is owed."""

import math
from typing import NamedTuple

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table, Tables
from epsilon.core.tracklets import ActorKind, is_vulnerable
from epsilon.planning.behavior.forward_simulation.swept_path import (
    Course,
    nose_of,
    off_tracking,
    offset_after,
)
from epsilon.planning.behavior.settings import (
    Clearance,
    EgoSettings,
    Style,
)
from epsilon.planning.behavior.state.body import (
    Body,
    longitudinal_gap,
)
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.planning.constants import PARALLEL, STEP, STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway
from epsilon.road.frenet import curvature_at, point_at

SLOWEST_CLOSING = 1.0  # m/s; keeps the time until a meeting finite
SPARE_ROOM = 0.2  # m that the ego aims for beyond what its speed needs, so that it need not slow down
GRAZING = 0.02  # m; without this tolerance, an ego that has crept up to its margin could never go on
OPAQUE_LENGTH = 3.0  # m; anything shorter hides nobody


class Surroundings(NamedTuple):
    """The N others at one step of a rollout."""

    cars: Table[Body]
    drivers: Table[Driver]
    background: Tables[Body]  # (STEPS + 1, N), how they move if the ego does not disturb them
    step: int


@inlined
def clearance_of(settings: EgoSettings, driver: Driver) -> Clearance:
    return settings.person_clearance if is_vulnerable(driver.kind) else settings.vehicle_clearance


@inlined
def may_hide_people(context: RolloutContext, road: Carriageway, car: Body, driver: Driver) -> bool:
    hides = context.occlusion and driver.speed == 0.0 and driver.length > OPAQUE_LENGTH
    return hides and point_at(road.points, car.lon).speed_limit <= context.settings.ego.town_speed


@inlined
def least_room(context: RolloutContext, clearance: Clearance, driver: Driver) -> float:
    """What is as near as allowed, or nearer, may still be left by a path that comes hardly any nearer."""
    margin = context.settings.ego.side_margin
    if driver.separation - GRAZING < margin:
        return max(driver.separation - GRAZING, 0.08)
    return max(clearance.least, margin)


@inlined
def _pace(car: Body, driver: Driver) -> float:
    """Beside a vehicle it is the difference in speed that needs room, and beside a person the speed."""
    return 0.0 if is_vulnerable(driver.kind) else max(car.speed_lon, 0.0)


@inlined
def wanted_room(
    context: RolloutContext, clearance: Clearance, speed: float, car: Body, driver: Driver
) -> float:
    if not context.settings.extensions.clearance:
        return 0.7 * context.settings.ego.side_clearance
    return (
        clearance.base + clearance.per_speed * max(speed - _pace(car, driver), clearance.slowest) + SPARE_ROOM
    )


@inlined
def passing_speed(
    context: RolloutContext, clearance: Clearance, room: float, car: Body, driver: Driver
) -> float:
    if not context.settings.extensions.clearance:
        return math.inf
    return _pace(car, driver) + max((room - clearance.base) / clearance.per_speed, clearance.slowest)


@inlined
def speed_past_cover(
    context: RolloutContext, road: Carriageway, room: float, car: Body, driver: Driver
) -> float:
    """Beside what may hide people. The faster a road is, the fewer step out, and the less the ego slows."""
    settings = context.settings.ego
    least = settings.occlusion_share * point_at(road.points, car.lon).speed_limit
    return max(passing_speed(context, settings.occlusion_clearance, room, car, driver), least)


@inlined
def time_to_meet(ego: Body, car: Body) -> float:
    return max(longitudinal_gap(ego, car), 0.0) / max(ego.speed_lon - car.speed_lon, SLOWEST_CLOSING)


@inlined
def can_stay_behind(settings: EgoSettings, ego: Body, car: Body) -> bool:
    closing = max(ego.speed_lon - car.speed_lon, 0.0)
    return closing * closing <= 2.0 * settings.staying_braking * longitudinal_gap(ego, car)


@inlined
def _later(around: Surroundings, i: int, time: float) -> tuple[float, float]:
    later = around.background[int(clamp(around.step + time / STEP + 0.5, around.step, STEPS))][i]
    return later.lat - later.half_lat, later.lat + later.half_lat


@inlined
def strip_at_meeting(
    settings: EgoSettings, style: Style, ego: Body, around: Surroundings, i: int
) -> tuple[float, float]:
    """The right and left edge of what car i takes up when the ego gets there."""
    car, driver = around.cars[i], around.drivers[i]
    if driver.speed == 0.0 or car.lon < ego.lon or car.influenced:
        return car.claim_right, car.claim_left
    time = time_to_meet(ego, car)
    if car.alignment > PARALLEL or driver.kind == ActorKind.PEDESTRIAN.value:
        # The ego expects it to come into the way, but does not count on its leaving.
        right, left = _later(
            around, i, min(time, settings.foresight) if time < 2.0 * settings.foresight else 0.0
        )
        return min(right, car.claim_right), max(left, car.claim_left)
    passage = 2.0 * (ego.half_lon + car.half_lon) / max(ego.speed_lon - car.speed_lon, 2.0 * ego.half_lon)
    right, left = _later(around, i, time - style.crossing_margin)
    last_right, last_left = _later(around, i, time + passage + style.crossing_margin)
    return min(right, last_right), max(left, last_left)


@inlined
def room_beside(right: float, left: float, own_right: float, own_left: float) -> float:
    """Between two strips; negative if they overlap."""
    return max(right - own_left, own_right - left)


@compiled
def room_on_course(
    context: RolloutContext,
    road: Carriageway,
    ego: Body,
    course: Course,
    car: Body,
    right: float,
    left: float,
) -> float:
    """The least room between the ego and the strip of a car ahead, while it passes that car."""
    vehicle = context.vehicle
    stretch = max(ego.speed_lon, SLOWEST_CLOSING) / max(ego.speed_lon - car.speed_lon, SLOWEST_CLOSING)
    gap, lengths = longitudinal_gap(ego, car), 2.0 * car.half_lon + nose_of(vehicle)
    # The rear axle cuts the corner that the nose has cleared, so half a nose is all that counts.
    first = offset_after(ego, course, stretch * max(gap + 0.5 * nose_of(vehicle), 0.0))
    last = offset_after(ego, course, stretch * (gap + lengths))
    swing = off_tracking(vehicle, curvature_at(road.points, ego.lon + stretch * max(gap, 0.0)))
    own_right = min(first, last) - 0.5 * vehicle.width - max(swing, 0.0)
    own_left = max(first, last) + 0.5 * vehicle.width - min(swing, 0.0)
    return room_beside(right, left, own_right, own_left)
