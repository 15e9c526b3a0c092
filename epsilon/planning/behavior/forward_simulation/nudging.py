"""Moving over within the lane, or a little beyond it, to keep clear of what the ego is about to pass."""

import math
from typing import NamedTuple

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.tracklets import is_vulnerable
from epsilon.planning.behavior.forward_simulation.clearance import (
    Surroundings,
    can_stay_behind,
    clearance_of,
    least_room,
    may_hide_people,
    passing_speed,
    speed_past_cover,
    strip_at_meeting,
    time_to_meet,
    wanted_room,
)
from epsilon.planning.behavior.forward_simulation.swept_path import off_tracking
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
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, lane_at
from epsilon.road.frenet import curvature_at

SLALOM_TIME = 1.5  # s between two meetings on opposite sides, from which each is dealt with alone
NEEDED_ROOM = 0.35  # m more than the least, for which the ego also leaves its lane
EDGE_ROOM = 0.05  # m between the ego's side and the edge of its lane


class Band(NamedTuple):
    """The offsets that the ego's centre may have."""

    right: float  # m, within its lane
    left: float
    far_right: float  # m, where that is not enough to get past
    far_left: float


class Bound(NamedTuple):
    """How far the road users on one side push the ego towards the other, from the centre line."""

    wanted: float  # m, for the room that the ego's speed asks for
    needed: float  # m, for the room to pass slowly
    wanted_in: float  # s until the ego meets whoever sets each
    needed_in: float


@inlined
def band_of(context: RolloutContext, road: Carriageway, ego: Body, lane: int) -> Band:
    own = lane_at(road, ego.lon, lane)
    play = clamp(
        own.half_width - 0.5 * context.vehicle.width - EDGE_ROOM, 0.0, context.settings.ego.widest_nudge
    )
    if lane != 0 or not context.settings.extensions.clearance:
        return Band(own.centre - play, own.centre + play, own.centre - play, own.centre + play)
    return Band(
        -play,
        play,
        -play - lane_at(road, ego.lon, -1).straddling,
        play + lane_at(road, ego.lon, 1).straddling,
    )


@compiled
def keep_clear(
    context: RolloutContext,
    road: Carriageway,
    style: Style,
    ego: Body,
    around: Surroundings,
    band: Band,
    aim: float,
) -> float:
    """`aim`, moved within `band` to give everybody their room. Whoever is met sooner counts for more."""
    settings = context.settings.ego
    right = left = Bound(-math.inf, -math.inf, math.inf, math.inf)
    for i in range(len(around.cars)):
        car = around.cars[i]
        if not _is_about_to_pass(settings, ego, car) or around.drivers[i].trailing:
            continue
        side, wanted, needed = _push(context, road, style, ego, around, i, band, aim)
        time = time_to_meet(ego, car) if car.lon > ego.lon else 0.0
        if side > 0:
            left = _tightened(left, wanted, needed, time)
        elif side < 0:
            right = _tightened(right, wanted, needed, time)
    aim = clamp(
        _between(aim, right.wanted, -left.wanted, right.wanted_in, left.wanted_in), band.right, band.left
    )
    aim = _between(aim, right.needed, -left.needed, right.needed_in, left.needed_in)
    far_right = band.far_right - _escape_room(context, road, ego, left, -1)
    far_left = band.far_left + _escape_room(context, road, ego, right, 1)
    # An ego that is outside the band already does not return into the side of what it is passing.
    return clamp(aim, min(far_right, ego.d), max(far_left, ego.d))


@inlined
def _escape_room(context: RolloutContext, road: Carriageway, ego: Body, pushing: Bound, side: int) -> float:
    """From somebody alongside, the ego may give way into the lane on the other `side`."""
    beside = lane_at(road, ego.lon, side)
    escapes = pushing.needed_in == 0.0 and beside.exists and not beside.oncoming
    return context.settings.ego.escape_room * (escapes and context.settings.extensions.evasion)


@inlined
def _is_about_to_pass(settings: EgoSettings, ego: Body, car: Body) -> bool:
    gap, closing = longitudinal_gap(ego, car), ego.speed_lon - car.speed_lon
    if car.lon <= ego.lon:
        return gap < (settings.beside_behind - settings.beside_time * closing if closing < 0.0 else 0.0)
    # It moves over before it would have to brake.
    braking_distance = clamp(closing, 0.0, ego.speed) ** 2 / (2.0 * settings.stop_braking)
    return gap < settings.beside_ahead + max(settings.beside_time * closing, braking_distance)


@inlined
def _push(
    context: RolloutContext,
    road: Carriageway,
    style: Style,
    ego: Body,
    around: Surroundings,
    i: int,
    band: Band,
    aim: float,
) -> tuple[int, float, float]:
    """The side on which the ego passes car i (0 if it does not), and the two distances of a `Bound`."""
    car, driver, half_width = around.cars[i], around.drivers[i], 0.5 * context.vehicle.width
    right, left = strip_at_meeting(context.settings.ego, style, ego, around, i)
    beside = longitudinal_gap(ego, car) < 0.0
    side = 1 if right + left > 2.0 * (ego.lat if beside else 0.5 * (band.right + band.left)) else -1
    swing = max(-side * off_tracking(context.vehicle, curvature_at(road.points, car.lon)), 0.0)
    touching = (-right if side > 0 else left) + half_width + swing
    clearance = clearance_of(context.settings.ego, driver)
    furthest = -band.far_right if side > 0 else band.far_left
    if not beside and not _is_passable(
        context, clearance, ego, car, driver, furthest - touching, -side * aim - touching
    ):
        return 0, 0.0, 0.0
    speed = max(ego.speed, min(context.preferred_speed, advisory_at(road, car.lon)))
    if car.speed_lon > STANDING and not is_vulnerable(driver.kind):  # a much slower vehicle may pull out
        speed = max(speed, car.speed_lon + context.settings.ego.wariness * (ego.speed - car.speed_lon))
    needed = context.settings.ego.person_clearance.base if is_vulnerable(driver.kind) else clearance.least
    if may_hide_people(context, road, car, driver):
        clearance = context.settings.ego.occlusion_clearance
    return (
        side,
        touching + wanted_room(context, clearance, speed, car, driver),
        touching + needed + NEEDED_ROOM,
    )


@inlined
def _is_passable(
    context: RolloutContext,
    clearance: Clearance,
    ego: Body,
    car: Body,
    driver: Driver,
    best_room: float,
    room: float,
) -> bool:
    """`room` is what the ego has without moving over."""
    least = least_room(context, clearance, driver)
    if car.alignment < -PARALLEL and car.speed > STANDING:  # every centimetre helps, if it comes head-on
        return True
    if car.speed > STANDING and abs(car.alignment) < PARALLEL:  # the ego waits for what crosses
        return False
    if car.speed > STANDING and not is_vulnerable(driver.kind):  # a car that has come over is a leader
        return room >= least or (best_room > 0.0 and not can_stay_behind(context.settings.ego, ego, car))
    return (
        best_room >= least and passing_speed(context, clearance, best_room, car, driver) > car.speed_lon + 1.0
    )


@inlined
def _tightened(bound: Bound, wanted: float, needed: float, time: float) -> Bound:
    return Bound(
        max(bound.wanted, wanted),
        max(bound.needed, needed),
        time if wanted > bound.wanted else bound.wanted_in,
        time if needed > bound.needed else bound.needed_in,
    )


@inlined
def _between(aim: float, least: float, greatest: float, least_in: float, greatest_in: float) -> float:
    if least <= greatest:
        return clamp(aim, least, greatest)
    share = 0.5 + 0.5 * math.tanh((greatest_in - least_in) / SLALOM_TIME)
    return share * least + (1.0 - share) * greatest


@inlined
def speed_past(context: RolloutContext, road: Carriageway, car: Body, driver: Driver, lane: int) -> float:
    """The speed that a car leaves the ego: its own, or that at which it can be passed within the lane."""
    speed = max(car.speed_lon, 0.0)
    if car.speed > STANDING and not (is_vulnerable(driver.kind) and abs(car.alignment) > PARALLEL):
        return speed
    band, half_width = band_of(context, road, car, lane), 0.5 * context.vehicle.width
    room = max(band.left - car.claim_left, car.claim_right - band.right) - half_width
    clearance = clearance_of(context.settings.ego, driver)
    if room <= clearance.least + 0.1:
        return speed
    if may_hide_people(context, road, car, driver):
        return speed_past_cover(context, road, room, car, driver)
    return max(speed, passing_speed(context, clearance, room, car, driver))
