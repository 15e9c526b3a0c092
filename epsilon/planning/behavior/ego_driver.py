"""The ego's context-aware controller (section VII-B): one semantic action into steering and acceleration."""

import math

from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import free_acceleration
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import LAYER_STEPS, STEP, decode
from epsilon.planning.behavior.body import STANDING, Body, bend_at, claims, gap_along, move, pursue, track
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.ego import EgoStep, Task, front_bumper
from epsilon.planning.behavior.following import follow_leaders, keep_limits, stop_within
from epsilon.planning.behavior.gap import Means, cars_around, choose_gap, has_room, time_in_lane, track_gap
from epsilon.planning.behavior.placing import place
from epsilon.planning.behavior.safety import proper_response
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.traffic import NOBODY
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, slot_at

UNDER_WAY = 0.4  # of the room to start a change, which is enough to go on with it
CROSSING_TIME = 1.5  # s for which the marking must stay open to start a change
BESIDE_TIME = 3.0  # s ahead within which the ego keeps its side clear of what it is about to pass
STEEP_ANGLE = 0.8  # rad
LEAST_EAGERNESS = 0.45  # of the style's acceleration
BESIDE_AHEAD = 15.0  # m, at equal speeds
BESIDE_BEHIND = 2.5  # m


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
        entering = _may_enter(task, road, style, now, cars, side)
        aim = (
            slot_at(road, ego.along, now.lane + side).centre
            if entering
            else _beside_marking(task, road, now, side)
        )
        acceleration = _line_up(task, road, style, cars, step, desired_speed, side, entering, now, after)
        desired_speed = math.inf  # the gap sets the speed
    if not entering:
        aim = _keep_clear(task, road, now, cars, aim)

    styled, bare = follow_leaders(task, style, ego, cars, desired_speed, aim)
    if entering:
        styled = math.inf
    elif _straddles(task, road, now):  # someone may be close behind, in either lane
        styled = max(styled, -settings.straddling_braking)
    acceleration = min(acceleration, styled, bare)
    end = slot_at(road, ego.along, lane if entering else now.lane).end - settings.pull_out_room
    room = min(stop, end) - front_bumper(ego) - settings.stop_margin
    if room < math.inf:
        acceleration = min(acceleration, stop_within(settings, ego.speed, room))
    acceleration = _smooth(settings, style, ego, min(acceleration, keep_limits(settings, road, ego)))
    _apply(task, road, cars, drivers, acceleration, _steer(settings, road, ego, aim), now, after)


@inlined
def _straddles(task: Task, road: Carriageway, now: EgoStep) -> bool:
    """Whether the ego's side is over a marking."""
    own = slot_at(road, now.body.along, now.lane)
    return abs(now.body.across - own.centre) > max(own.half_width - 0.5 * task.vehicle.width, 0.5)


@compiled
def _may_enter(
    task: Task, road: Carriageway, style: Style, now: EgoStep, cars: Table[Body], side: int
) -> bool:
    """Whether to pursue the target lane's centre line, the paper's gamma_1."""
    ego, own = now.body, slot_at(road, now.body.along, now.lane)
    under_way = _straddles(task, road, now) and side * (ego.across - own.centre) > 0.0
    open_for = slot_at(road, ego.along, side).open_for if now.lane == 0 else math.inf
    if open_for <= (0.0 if under_way else CROSSING_TIME * ego.speed + 2.0):
        return False
    return has_room(task.settings.ego, style, ego, cars, now.lane + side, UNDER_WAY if under_way else 1.0)


@inlined
def _beside_marking(task: Task, road: Carriageway, now: EgoStep, side: int) -> float:
    """The offset at which the ego's side touches the marking; `_keep_clear` makes it the paper's gamma_2."""
    own = slot_at(road, now.body.along, now.lane)
    return own.centre + side * max(own.half_width - 0.5 * task.vehicle.width - 0.1, 0.0)


@compiled
def _keep_clear(task: Task, road: Carriageway, now: EgoStep, cars: Table[Body], aim: float) -> float:
    """`aim`, moved within the lane to stay l_safe from whatever is beside it, or stands at its edge."""
    settings, ego, own = task.settings.ego, now.body, slot_at(road, now.body.along, now.lane)
    half_width = 0.5 * task.vehicle.width
    play = max(own.half_width - half_width - 0.05, 0.0)
    least, greatest = own.centre - play, own.centre + play
    right, left = -math.inf, math.inf
    for i in range(len(cars)):
        car = cars[i]
        ahead = car.along > ego.along
        closing = max((ego.speed_along - car.speed_along) * (1.0 if ahead else -1.0), 0.0)
        if gap_along(ego, car) > (BESIDE_AHEAD if ahead else BESIDE_BEHIND) + BESIDE_TIME * closing:
            continue
        on_left = car.across > own.centre
        # What the ego can pass only by moving over is a leader while it moves, and an edge once it stands.
        passing = (least if on_left else greatest) if car.speed < STANDING else own.centre
        if claims(car, passing, half_width + settings.side_margin + 0.05):
            continue
        if on_left:
            left = min(left, car.across - car.half_across - half_width - settings.side_clearance)
        else:
            right = max(right, car.across + car.half_across + half_width + settings.side_clearance)
    if aim == own.centre:  # keeping its lane, the ego moves over only for what is really close
        slack = 0.3 * settings.side_clearance
        right, left = right - slack, left + slack
    return clamp(clamp(aim, right, left) if right <= left else 0.5 * (right + left), least, greatest)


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
        time = time_in_lane(settings, style, ego, cars, now.lane, slot_at(road, ego.along, now.lane).end)
        after.front, after.rear = choose_gap(settings, style, ego, cars, lane, Means(top_speed, time))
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


@inlined
def _steer(settings: EgoSettings, road: Carriageway, ego: Body, aim: float) -> float:
    """The swerve, which a curve in the same direction leaves less room for."""
    swerve, bend = pursue(settings.steering, road.points, ego, aim), bend_at(road.points, ego)
    square = max(ego.speed * ego.speed, 1e-6)
    total = max(
        settings.lateral_acceleration / square, abs(bend) + 0.2 * settings.steering.acceleration / square
    )
    return clamp(swerve, -total - bend, total - bend)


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
    bend, lock = (
        bend_at(road.points, ego),
        0.9 * steering_to_curvature(vehicle.max_steering, vehicle.wheelbase),
    )
    curvature = clamp(bend + swerve, -lock, lock)
    moved.swerve = curvature - bend
    move(ego, vehicle.rear_axle, acceleration, curvature, moved)
    track(road.points, moved, vehicle.rear_axle, ego.s + STEP * ego.speed)
    place(road, moved, vehicle.length, vehicle.width, moved.s + vehicle.rear_axle, 0.0)
    own = slot_at(road, moved.along, 0)
    outside = abs(moved.across) > own.half_width
    side = 1 if moved.across > 0.0 else -1
    after.lane = side if outside and side in (now.lane, decode(after.action)[0]) else 0
