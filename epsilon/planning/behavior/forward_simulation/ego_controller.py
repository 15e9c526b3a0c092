"""The ego's context-aware controller (section VII-B): one semantic action into steering and acceleration."""

import math

from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import free_acceleration
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import decode
from epsilon.planning.behavior.forward_simulation.following import follow_leaders, keep_limits, stop_within
from epsilon.planning.behavior.forward_simulation.gap import (
    Reach,
    choose_gap,
    speed_in_lane,
    time_in_lane,
    track_gap,
)
from epsilon.planning.behavior.forward_simulation.lateral import (
    beside_marking,
    keep_clear,
    may_enter,
    steer,
    straddles,
)
from epsilon.planning.behavior.safety.rss import proper_response
from epsilon.planning.behavior.safety.soft_response import keep_between, safe_speeds
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.state.body import Body, bend_at, move, track
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext, front_bumper
from epsilon.planning.behavior.state.frenet import place
from epsilon.planning.behavior.state.neighbours import NOBODY, cars_around
from epsilon.planning.constants import LAYER_STEPS, STEP
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, lane_at

USABLE_LOCK = 0.9  # the rest is left to the motion layer and the controller
STEEP_ANGLE = 0.8  # rad
LEAST_EAGERNESS = 0.45  # of the style's acceleration


@inlined
def style_of(settings: EgoSettings, index: int) -> Style:
    return (settings.aggressive, settings.moderate, settings.conservative, settings.stopping)[index]


@compiled
def drive_ego(
    context: RolloutContext,
    road: Carriageway,
    cars: Table[Body],
    drivers: Table[Driver],
    stop: float,
    step: int,
    action: int,
    now: EgoStep,
    after: EgoStep,
) -> None:
    """One step of the action with the code `action`, from `now` into `after`."""
    settings, ego = context.settings.ego, now.body
    lane, style_index = decode(action)
    style = style_of(settings, style_index)
    desired_speed = context.preferred_speed
    if style.slowdown > 0.0:
        desired_speed = clamp(context.initial_speed - style.slowdown, 0.0, desired_speed)
    after.action, after.front, after.rear = action, NOBODY, NOBODY

    entering = False
    if lane == now.lane:
        aim = lane_at(road, ego.lon, lane).centre
        acceleration = free_acceleration(style.idm, ego.speed, desired_speed)
        if desired_speed == 0.0:
            acceleration = -style.idm.comfortable_braking
    else:
        side = 1 if lane > now.lane else -1
        entering = may_enter(context, road, style, now, cars, side)
        target = lane_at(road, ego.lon, now.lane + side)
        aim = target.centre if entering else beside_marking(context, road, now, side)
        acceleration = _line_up(context, road, style, cars, step, desired_speed, side, entering, now, after)
        desired_speed = math.inf  # the gap sets the speed
    if not entering:
        aim = keep_clear(context, road, now, cars, aim)

    styled, bare = follow_leaders(context, style, ego, cars, desired_speed, aim)
    if entering:
        styled = math.inf
    elif straddles(context, road, now):  # someone may be close behind, in either lane
        styled = max(styled, -settings.straddling_braking)
    acceleration = min(acceleration, styled)
    if context.proper_response:
        least, greatest = safe_speeds(context, ego, lane if entering else 0, cars, drivers)
        acceleration = keep_between(context, ego.speed, least, greatest, acceleration)
    acceleration = min(acceleration, bare)
    end = lane_at(road, ego.lon, lane if entering else now.lane).end - settings.pull_out_room
    room = min(stop, end) - front_bumper(ego) - settings.stop_margin
    if room < math.inf:
        acceleration = min(acceleration, stop_within(settings, ego.speed, room))
    acceleration = _smooth(settings, style, ego, min(acceleration, keep_limits(settings, road, ego)))
    _apply(context, road, cars, drivers, acceleration, steer(settings, road, ego, aim), now, after)


@compiled
def _line_up(
    context: RolloutContext,
    road: Carriageway,
    style: Style,
    cars: Table[Body],
    step: int,
    desired_speed: float,
    side: int,
    entering: bool,
    now: EgoStep,
    after: EgoStep,
) -> float:
    """Choose the target gap, once in each layer, and track it."""
    settings, ego, lane = context.settings.ego, now.body, now.lane + side
    top_speed = min(context.preferred_speed + settings.gap_overspeed, advisory_at(road, ego.s))
    if entering:
        after.front, after.rear = cars_around(cars, lane, ego.lon)
    elif step % LAYER_STEPS == 0 or after.action != now.action:
        end = lane_at(road, ego.lon, now.lane).end
        time = time_in_lane(settings, style, ego, top_speed, cars, now.lane, end) - settings.crossing_time
        reach = Reach(min(top_speed, speed_in_lane(settings, style, ego, cars, now.lane)), time)
        after.front, after.rear = choose_gap(settings, style, ego, cars, lane, reach)
    else:
        after.front, after.rear = now.front, now.rear
    return track_gap(settings, style, ego, cars, after.front, after.rear, desired_speed, top_speed)


@inlined
def _smooth(settings: EgoSettings, style: Style, ego: Body, acceleration: float) -> float:
    """Limit the jerk, except on the way into or out of hard braking."""
    urgent = min(acceleration, ego.acceleration) < -settings.firm_braking
    change = STEP * (settings.urgent_jerk if urgent else settings.jerk)
    acceleration = clamp(acceleration, ego.acceleration - change, ego.acceleration + change)
    # Gathering speed at an angle to the lane would carry the ego past its centre line.
    eagerness = clamp(1.0 - abs(ego.sin_heading) / STEEP_ANGLE, LEAST_EAGERNESS, 1.0)
    return clamp(acceleration, -style.idm.hardest_braking, eagerness * style.idm.acceleration)


@compiled
def _apply(
    context: RolloutContext,
    road: Carriageway,
    cars: Table[Body],
    drivers: Table[Driver],
    acceleration: float,
    relative_curvature: float,
    now: EgoStep,
    after: EgoStep,
) -> None:
    """Check the control against RSS, and move the ego."""
    ego, moved, vehicle = now.body, after.body, context.vehicle
    after.overridden = False
    if context.proper_response:
        wanted = (acceleration, relative_curvature)
        acceleration, relative_curvature = proper_response(context, ego, cars, drivers, *wanted)
        after.overridden = (acceleration, relative_curvature) != wanted
    bend = bend_at(road.points, ego)
    lock = USABLE_LOCK * steering_to_curvature(vehicle.max_steering, vehicle.wheelbase)
    curvature = clamp(bend + relative_curvature, -lock, lock)
    moved.relative_curvature = curvature - bend
    move(ego, vehicle.rear_axle, acceleration, curvature, moved)
    track(road.points, moved, vehicle.rear_axle, ego.s + STEP * ego.speed)
    place(road, moved, vehicle.length, vehicle.width, moved.s + vehicle.rear_axle, 0.0)
    own = lane_at(road, moved.lon, 0)
    outside = abs(moved.lat) > own.half_width
    side = 1 if moved.lat > 0.0 else -1
    after.lane = side if outside and side in (now.lane, decode(after.action)[0]) else 0
