"""The ego's context-aware controller (section VII-B): one semantic action into steering and acceleration."""

import math

from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import free_acceleration
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import LAYER_STEPS, STEP, decode
from epsilon.planning.behavior.body import Body, bend_at, move, track
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.ego import EgoStep, Task, front_bumper
from epsilon.planning.behavior.envelope import keep_between, safe_speeds
from epsilon.planning.behavior.following import follow_leaders, keep_limits, stop_within
from epsilon.planning.behavior.gap import (
    Means,
    cars_around,
    choose_gap,
    speed_in_lane,
    time_in_lane,
    track_gap,
)
from epsilon.planning.behavior.lateral import beside_marking, keep_clear, may_enter, steer, straddles
from epsilon.planning.behavior.placing import place
from epsilon.planning.behavior.safety import proper_response
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.traffic import NOBODY
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, slot_at

USABLE_LOCK = 0.9  # the rest is left to the motion layer and the controller
STEEP_ANGLE = 0.8  # rad
LEAST_EAGERNESS = 0.45  # of the style's acceleration


@inlined
def style_of(settings: EgoSettings, index: int) -> Style:
    return (settings.aggressive, settings.moderate, settings.conservative, settings.stopping)[index]


@compiled
def drive_ego(
    task: Task,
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
    settings, ego = task.settings.ego, now.body
    lane, style_index = decode(action)
    style = style_of(settings, style_index)
    desired_speed = task.preferred_speed
    if style.slowdown > 0.0:
        desired_speed = clamp(task.initial_speed - style.slowdown, 0.0, desired_speed)
    after.action, after.front, after.rear = action, NOBODY, NOBODY

    entering = False
    if lane == now.lane:
        aim = slot_at(road, ego.along, lane).centre
        acceleration = free_acceleration(style.idm, ego.speed, desired_speed)
        if desired_speed == 0.0:
            acceleration = -style.idm.comfortable_braking
    else:
        side = 1 if lane > now.lane else -1
        entering = may_enter(task, road, style, now, cars, side)
        target = slot_at(road, ego.along, now.lane + side)
        aim = target.centre if entering else beside_marking(task, road, now, side)
        acceleration = _line_up(task, road, style, cars, step, desired_speed, side, entering, now, after)
        desired_speed = math.inf  # the gap sets the speed
    if not entering:
        aim = keep_clear(task, road, now, cars, aim)

    styled, bare = follow_leaders(task, style, ego, cars, desired_speed, aim)
    if entering:
        styled = math.inf
    elif straddles(task, road, now):  # someone may be close behind, in either lane
        styled = max(styled, -settings.straddling_braking)
    acceleration = min(acceleration, styled)
    if task.proper_response:
        least, greatest = safe_speeds(task, ego, lane if entering else 0, cars, drivers)
        acceleration = keep_between(task, ego.speed, least, greatest, acceleration)
    acceleration = min(acceleration, bare)
    end = slot_at(road, ego.along, lane if entering else now.lane).end - settings.pull_out_room
    room = min(stop, end) - front_bumper(ego) - settings.stop_margin
    if room < math.inf:
        acceleration = min(acceleration, stop_within(settings, ego.speed, room))
    acceleration = _smooth(settings, style, ego, min(acceleration, keep_limits(settings, road, ego)))
    _apply(task, road, cars, drivers, acceleration, steer(settings, road, ego, aim), now, after)


@compiled
def _line_up(
    task: Task,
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
    settings, ego, lane = task.settings.ego, now.body, now.lane + side
    top_speed = min(task.preferred_speed + settings.gap_overspeed, advisory_at(road, ego.s))
    if entering:
        after.front, after.rear = cars_around(cars, lane, ego.along)
    elif step % LAYER_STEPS == 0 or after.action != now.action:
        end = slot_at(road, ego.along, now.lane).end
        time = time_in_lane(settings, style, ego, top_speed, cars, now.lane, end) - settings.crossing_time
        means = Means(min(top_speed, speed_in_lane(style, ego, cars, now.lane)), time)
        after.front, after.rear = choose_gap(settings, style, ego, cars, lane, means)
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
    eagerness = clamp(1.0 - abs(ego.sin_across) / STEEP_ANGLE, LEAST_EAGERNESS, 1.0)
    return clamp(acceleration, -style.idm.hardest_braking, eagerness * style.idm.acceleration)


@compiled
def _apply(
    task: Task,
    road: Carriageway,
    cars: Table[Body],
    drivers: Table[Driver],
    acceleration: float,
    swerve: float,
    now: EgoStep,
    after: EgoStep,
) -> None:
    """Check the control against RSS, and move the ego."""
    ego, moved, vehicle = now.body, after.body, task.vehicle
    after.overridden = False
    if task.proper_response:
        wanted = (acceleration, swerve)
        acceleration, swerve = proper_response(task, ego, cars, drivers, *wanted)
        after.overridden = (acceleration, swerve) != wanted
    bend = bend_at(road.points, ego)
    lock = USABLE_LOCK * steering_to_curvature(vehicle.max_steering, vehicle.wheelbase)
    curvature = clamp(bend + swerve, -lock, lock)
    moved.swerve = curvature - bend
    move(ego, vehicle.rear_axle, acceleration, curvature, moved)
    track(road.points, moved, vehicle.rear_axle, ego.s + STEP * ego.speed)
    place(road, moved, vehicle.length, vehicle.width, moved.s + vehicle.rear_axle, 0.0)
    own = slot_at(road, moved.along, 0)
    outside = abs(moved.across) > own.half_width
    side = 1 if moved.across > 0.0 else -1
    after.lane = side if outside and side in (now.lane, decode(after.action)[0]) else 0
