"""The ego's context-aware controller (section VII-B): one semantic action into steering and acceleration."""

import math
from typing import NamedTuple

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import free_acceleration
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import EVASIVE, decode
from epsilon.planning.behavior.forward_simulation.clearance import Surroundings
from epsilon.planning.behavior.forward_simulation.following import (
    CREEPING,
    Following,
    follow_leaders,
    keep_limits,
    stop_within,
)
from epsilon.planning.behavior.forward_simulation.gap import (
    Reach,
    choose_gap,
    speed_in_lane,
    time_in_lane,
    track_gap,
)
from epsilon.planning.behavior.forward_simulation.lateral import (
    beside_marking,
    may_enter,
    runs_wide,
    steer,
    straddles,
)
from epsilon.planning.behavior.forward_simulation.nudging import Band, band_of, keep_clear
from epsilon.planning.behavior.forward_simulation.overtaking import plan_overtaking
from epsilon.planning.behavior.forward_simulation.swept_path import course_to, turning_offset
from epsilon.planning.behavior.safety.rss import proper_response
from epsilon.planning.behavior.safety.soft_response import keep_between, safe_speeds, speed_from_follower
from epsilon.planning.behavior.settings import (
    EgoSettings,
    Style,
)
from epsilon.planning.behavior.state.body import (
    Body,
    bend_at,
    look_ahead_of,
    move,
    track,
)
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext, front_bumper
from epsilon.planning.behavior.state.frenet import place
from epsilon.planning.behavior.state.neighbours import NOBODY, cars_around
from epsilon.planning.constants import LAYER_STEPS, STEP
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, lane_at

EDGING_TOLERANCE = 0.2  # m
NUDGE = 0.05  # m from the middle of the lane
STEEP_ANGLE = 0.8  # rad
LEAST_EAGERNESS = 0.45  # of the style's acceleration


@inlined
def style_of(settings: EgoSettings, index: int) -> Style:
    return (
        settings.aggressive,
        settings.moderate,
        settings.conservative,
        settings.stopping,
        settings.evasive,
    )[index]


class Intent(NamedTuple):
    """What a semantic action asks for in one step, before leaders, limits and the safety mechanism."""

    aim: float  # m, the offset to steer for
    acceleration: float  # m/s²
    desired_speed: float  # m/s; inf where a gap sets the speed
    entering: bool  # it pursues another lane's centre line
    pull_out_room: float  # m that it leaves behind what stands in its way
    edging: bool  # it noses over the marking, and has few metres to do so in


@compiled
def drive_ego(
    context: RolloutContext,
    road: Carriageway,
    around: Surroundings,
    stop: float,
    action: int,
    now: EgoStep,
    after: EgoStep,
) -> None:
    """One step of the action with the code `action`, from `now` into `after`."""
    settings, ego = context.settings.ego, now.body
    lane, style_index = decode(action)
    style = style_of(settings, style_index)
    after.action, after.front, after.rear = action, NOBODY, NOBODY
    if lane == now.lane:
        intent = _keep_lane(context, road, style, around, now)
    elif style_index == EVASIVE and lane != 0:  # only the rollout's collisions say whether there is room
        acceleration, _ = _cruise(context, road, style, now)
        intent = Intent(lane_at(road, ego.lon, lane).centre, acceleration, math.inf, True, 0.0, False)
    elif now.lane == 0 and lane_at(road, ego.lon, lane).oncoming:
        intent = _overtake(context, road, style, around, lane, now, after)
    else:
        intent = _change_lane(context, road, style, around, 1 if lane > now.lane else -1, now, after)

    urgent = style_index == EVASIVE or (lane == now.lane and runs_wide(context, road, now, intent.aim))
    steering = settings.evasive_steering if urgent else settings.steering
    look_ahead = look_ahead_of(steering, ego)
    if _is_nudging(context, road, intent, now):
        look_ahead = min(
            look_ahead, max(settings.nudging_look_ahead_time * ego.speed, steering.least_look_ahead)
        )
    course = course_to(ego, intent.aim, look_ahead, steering.acceleration)
    following = follow_leaders(
        context, road, style, ego, around, intent.desired_speed, course, intent.pull_out_room
    )
    slow = ego.speed * ego.speed * context.lock < steering.acceleration
    if slow and (following.cornered or intent.edging):
        course = course_to(ego, intent.aim, settings.tight_look_ahead, steering.acceleration)
        following = follow_leaders(
            context, road, style, ego, around, intent.desired_speed, course, intent.pull_out_room
        )
    after.leader = following.leader
    acceleration = _within_bounds(context, road, around, stop, lane, intent, following, now)
    acceleration, relative_curvature = (
        _smooth(settings, style, ego, acceleration),
        steer(settings, style, steering, road, ego, course),
    )
    _apply(context, road, around.cars, around.drivers, acceleration, relative_curvature, now, after)


@inlined
def _cruise(context: RolloutContext, road: Carriageway, style: Style, now: EgoStep) -> tuple[float, float]:
    """The style's acceleration on a free road, and its desired speed."""
    desired_speed = min(context.preferred_speed, _route_speed(context, road, now))
    if style.slowdown > 0.0:
        desired_speed = clamp(context.initial_speed - style.slowdown, 0.0, desired_speed)
    if desired_speed == 0.0:
        return -style.idm.comfortable_braking, 0.0
    return free_acceleration(style.idm, now.body.speed, desired_speed), desired_speed


@inlined
def _is_nudging(context: RolloutContext, road: Carriageway, intent: Intent, now: EgoStep) -> bool:
    """A lane change may take its time. Getting clear of something may not."""
    ego = now.body
    beside = lane_at(road, ego.lon, 1 if ego.lat > 0.0 else -1)
    if beside.oncoming and straddles(context, road, now):
        return True
    return not intent.entering and abs(intent.aim - lane_at(road, ego.lon, now.lane).centre) > NUDGE


@inlined
def _keep_lane(
    context: RolloutContext, road: Carriageway, style: Style, around: Surroundings, now: EgoStep
) -> Intent:
    ego = now.body
    aim = lane_at(road, ego.lon, now.lane).centre
    if context.settings.extensions.whole_body:
        aim += turning_offset(context, road.points, ego)
    aim = keep_clear(context, road, style, ego, around, band_of(context, road, ego, now.lane), aim)
    acceleration, desired_speed = _cruise(context, road, style, now)
    way_round = lane_at(road, ego.lon, -1).exists or lane_at(road, ego.lon, 1).exists
    return Intent(
        aim, acceleration, desired_speed, False, way_round * context.settings.ego.pull_out_room, False
    )


@inlined
def _change_lane(
    context: RolloutContext,
    road: Carriageway,
    style: Style,
    around: Surroundings,
    side: int,
    now: EgoStep,
    after: EgoStep,
) -> Intent:
    ego, cars, room = now.body, around.cars, context.settings.ego.pull_out_room
    entering = may_enter(context, road, style, now, cars, side)
    _, desired_speed = _cruise(context, road, style, now)
    acceleration = _line_up(
        context, road, style, cars, around.step, desired_speed, side, entering, now, after
    )
    if entering:
        return Intent(
            lane_at(road, ego.lon, now.lane + side).centre, acceleration, math.inf, True, room, False
        )
    aim = beside_marking(context, road, now, cars, side)
    band = band_of(context, road, ego, now.lane)
    if band.right <= aim <= band.left:
        aim = keep_clear(context, road, style, ego, around, band, aim)
    # From rest, the ego can edge over only by using some of its room.
    edging = not band.right <= aim <= band.left and side * (aim - ego.lat) > EDGING_TOLERANCE
    if edging:
        settings = context.settings.ego
        acceleration, room = (
            max(acceleration, settings.speed_gain * (settings.edging_speed - ego.speed)),
            0.4 * room,
        )
    return Intent(aim, acceleration, math.inf, False, room, edging)


@inlined
def _route_speed(context: RolloutContext, road: Carriageway, now: EgoStep) -> float:
    """Behind schedule for its route, the ego slows down to gain time. An on-ramp needs speed instead."""
    settings, own = context.settings.ego, lane_at(road, now.body.lon, now.lane)
    if own.deadline + 2.0 * settings.pull_out_room >= own.end or context.off_route:
        return math.inf
    spare = (own.deadline - now.body.lon) / max(settings.route_slack * context.preferred_speed, 1.0)
    return context.preferred_speed * (2.0 + clamp(spare, 0.0, 1.0)) / 3.0


@inlined
def _overtake(
    context: RolloutContext,
    road: Carriageway,
    style: Style,
    around: Surroundings,
    side: int,
    now: EgoStep,
    after: EgoStep,
) -> Intent:
    ego = now.body
    after.front, going, aim = plan_overtaking(context, road, ego, around, side)
    band = band_of(context, road, ego, 0)
    if going:
        beyond = band_of(context, road, ego, side)
        right, left = min(band.right, beyond.right), max(band.left, beyond.left)
        band = Band(right, left, right, left)
    elif context.occlusion:
        band = Band(min(band.right, aim), max(band.left, aim), band.far_right, band.far_left)
    aim = keep_clear(context, road, style, ego, around, band, aim)
    acceleration, desired_speed = _cruise(context, road, style, now)
    return Intent(aim, acceleration, desired_speed, False, context.settings.ego.pull_out_room, False)


@inlined
def _within_bounds(
    context: RolloutContext,
    road: Carriageway,
    around: Surroundings,
    stop: float,
    lane: int,
    intent: Intent,
    following: Following,
    now: EgoStep,
) -> float:
    """The intent's acceleration, held back by leaders, the soft response, stops and limits."""
    settings, ego, styled = context.settings.ego, now.body, following.styled
    held_by_standing = following.leader != NOBODY and around.cars[following.leader].speed < CREEPING
    if not held_by_standing and intent.entering:
        styled = math.inf
    elif not held_by_standing and straddles(
        context, road, now
    ):  # someone may be close behind, in either lane
        styled = max(styled, -settings.straddling_braking)
    acceleration = min(intent.acceleration, styled)
    if context.proper_response:
        least, greatest = safe_speeds(
            context, ego, lane if intent.entering else 0, following.leader, around.cars, around.drivers
        )
        if context.settings.extensions.keeping_up and not (context.must_merge or held_by_standing):
            pushed = speed_from_follower(context, ego, following.leader, around.cars, around.drivers)
            least = max(least, min(pushed, greatest, intent.desired_speed))
        acceleration = keep_between(context, ego.speed, least, greatest, acceleration)
    end = lane_at(road, ego.lon, lane if intent.entering else now.lane).end - settings.pull_out_room
    front = front_bumper(ego) + settings.stop_margin
    # While it looks for a gap, the ego keeps its speed for as long as it can.
    braking = settings.late_braking if lane != now.lane else settings.stop_braking
    acceleration = min(acceleration, stop_within(settings, ego.speed, end - front, braking))
    acceleration = min(acceleration, stop_within(settings, ego.speed, stop - front, settings.stop_braking))
    return min(acceleration, following.bare, keep_limits(context, road, ego))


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
    wanted = min(context.preferred_speed, _route_speed(context, road, now))
    top_speed = min(wanted + settings.gap_overspeed, advisory_at(road, ego.s))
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
    curvature = clamp(bend + relative_curvature, -context.lock, context.lock)
    moved.relative_curvature = curvature - bend
    move(ego, vehicle.rear_axle, acceleration, curvature, moved)
    track(road.points, moved, vehicle.rear_axle, ego.s + STEP * ego.speed)
    place(road, moved, vehicle.length, vehicle.width, moved.s + vehicle.rear_axle, 0.0)
    own = lane_at(road, moved.lon, 0)
    outside = abs(moved.lat) > own.half_width
    side = 1 if moved.lat > 0.0 else -1
    outside = outside and not lane_at(road, moved.lon, side).oncoming
    after.lane = side if outside and side in (now.lane, decode(after.action)[0]) else 0
