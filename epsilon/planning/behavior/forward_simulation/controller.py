"""The ego's controller: IDM and pure pursuit towards an action's targets. It predicts nothing."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp, half_extents
from epsilon.core.idm import free_acceleration
from epsilon.core.rss import RssSettings, safe_following_distance
from epsilon.core.tracklets import ActorKind, is_vehicle
from epsilon.planning.behavior.actions import Action, Pace
from epsilon.planning.behavior.forward_simulation.reactions import CRAWLING
from epsilon.planning.behavior.forward_simulation.state import Context, EgoStep, World
from epsilon.planning.behavior.settings import ActionSettings, Style
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import (
    Body,
    bend_at,
    claims,
    heading_on,
    inside_of_turn,
    lateral_gap,
    longitudinal_gap,
    move,
    pursue,
    track,
)
from epsilon.planning.prediction.following import NEAR_ENOUGH, behind, keep_limits, stop_within
from epsilon.planning.scene.carriageway import OWN, Carriageway, junction_at, lane_at, stop_before_end

TURNING_IN, STRAIGHTENING = 0.2, 0.55  # shares of the lateral acceleration that any bend leaves
OUT_OF_RANGE = 2.5  # m beside the ego; whoever steps out from further off is seen in time
APPROACH = 0.7  # 1/s, of a critically damped approach to a stop
LOW_COVER = 2.5  # m/s more past a car, over which most people can see and be seen
SLOWING_FOR = 2.5  # s; a vehicle that will stand within this time is a cover already
INCHING = 0.5  # m/s while it winds on the lock, to get out of a tight spot
NOSING = 0.6  # m from the side of a queue, up to which the ego may creep
COVER_BRAKING = 2.5  # m/s²
RUNNING = 2.5  # m/s; whoever crosses faster is not followed, but waited for or not


@compiled
def style_of(settings: ActionSettings, pace: int) -> Style:
    if pace >= Pace.EVASIVE.value:
        return settings.evasive
    return settings.aggressive if pace == Pace.AGGRESSIVE.value else settings.moderate


@compiled
def aim_at(road: Carriageway, action: Action, s: float) -> float:
    """The action's offset at `s`. A lane that is not there leaves the ego's own."""
    section = lane_at(road, s, action.lane)
    is_there = section.exists or section.departed or section.end < s
    return section.centre * is_there + action.shift * section.half_width


@compiled
def heed(
    context: Context,
    world: World,
    action: Action,
    style: Style,
    car: Body,
    driver: Driver,
    row: int,
    ego: EgoStep,
) -> None:
    """Follow this road user, who is ahead, if it is at the ego's aim or in its way there."""
    body, half_width = ego.body, 0.5 * context.vehicle.width
    stands = driver.speed == 0.0 and car.speed == 0.0
    margin = style.side_margin if stands else max(style.side_margin, 0.1)
    aim = aim_at(world.road, action, car.lon)
    at_aim = claims(car, aim, half_width + margin)
    if action.pace == Pace.EVASIVE.value:  # it steers, and does not brake for who is only drifting over
        at_aim = abs(car.lat - aim) < half_width + car.half_lat + style.side_margin
    in_way = lateral_gap(body, car) < min(style.side_margin, 0.0)
    if not (at_aim or (in_way and not stands)):
        if (
            car.speed + SLOWING_FOR * min(car.acceleration, 0.0) < 1.0
            and context.cover
            and is_vehicle(driver.kind)
        ):
            ego.following = min(
                ego.following, _within_sight(context.settings.actions, body, car, driver.kind)
            )
        return  # whether the ego gets round what stands is for the rollout to show
    if car.alignment < PARALLEL and car.speed > RUNNING:
        head_on = at_aim and action.lane == 0 and car.alignment < -PARALLEL
        if not head_on or (driver.count > 0 and junction_at(world.road, car.lon).shared):
            return
    settings, gap = context.settings.actions, longitudinal_gap(body, car)
    if gap < -car.half_lon and not in_way and car.speed_lon < body.speed:
        return  # it is too late to get behind
    if at_aim:
        may_pass = (
            car.speed < RUNNING and car.acceleration < 0.2 and has_way_round(world.road, car.lon, action.lane)
        )
        needs_it = max(driver.parked * stands, max(0.4, abs(context.signal)) * (action.lane == 0)) * may_pass
        spare = settings.pull_out_room * needs_it * min(2.0 - 2.0 * car.speed / RUNNING, 1.0)
        if (
            body.lat * body.sin_heading < 0.0
            and abs(body.lat) + body.half_lat > lane_at(world.road, body.lon, 0).half_width - 0.1
        ):
            spare *= 0.5  # it needs the rest to get its tail back into its lane
        # The further over it aims, the less it has left to steer round.
        spare *= 1.0 - 0.7 * min(abs(action.shift) * (action.shift * car.lat < 0.2), 1.0)
        short = max(gap - spare, min(gap, 1.0 + 0.5 * body.speed**2 / settings.firm_braking))
        wanted = behind(style.idm, body, math.inf, car, short, settings.firm_braking)
    else:
        wanted = behind(settings.evasive.idm, body, math.inf, car, gap, settings.firm_braking)
    if (
        car.speed < CRAWLING and lateral_gap(body, car) > NOSING
    ):  # beside a crawling car it drops back, and need not stop
        wanted = max(wanted, min(2.0 * (0.6 * car.speed_lon - body.speed), 1.0) if gap < 2.0 else wanted)
    if not in_way and car.speed_lat * (body.lat - car.lat) < 0.3:
        wanted = max(wanted, -settings.firm_braking)
    if context.proper_response and in_way and car.alignment > PARALLEL and body.speed > RUNNING:
        response = _proper_response(context.settings.cost.rss, body, car, gap)
        ego.overridden |= response < min(wanted, 0.0)
        wanted = min(wanted, response)
    ego.following = min(ego.following, wanted)
    if at_aim and gap < ego.leader_gap:
        ego.leader, ego.leader_gap = row, gap


@compiled
def _proper_response(rss: RssSettings, ego: Body, leader: Body, gap: float) -> float:
    """RSS's braking, in full at half the safe distance. All at once, it would forbid every close merge."""
    safe = safe_following_distance(rss, ego.speed, leader.speed_lon)
    return -rss.min_braking * min(2.0 - 2.0 * gap / safe, 1.0) if max(gap, 0.0) < safe else math.inf


@compiled
def _within_sight(settings: ActionSettings, ego: Body, cover: Body, kind: int) -> float:
    """The greatest acceleration that lets the ego stop for a phantom who steps out at the cover's far end."""
    room, far_end = lateral_gap(ego, cover), cover.lon + cover.half_lon - ego.lon - ego.half_lon
    far_end += 0.4 * SLOWING_FOR * cover.speed_lon
    if (
        room > OUT_OF_RANGE or far_end < ego.speed * max(room, 0.0) / RUNNING
    ):  # its nose will be past before anybody is across
        return math.inf
    speed = (
        settings.cover_speed
        + settings.cover_gain * max(room, 0.0)
        + LOW_COVER * (kind == ActorKind.CAR.value)
    )
    allowed = math.sqrt(speed * speed + 2.0 * COVER_BRAKING * max(far_end - speed, 0.0))
    return max(2.0 * (allowed - ego.speed) - min(allowed - speed, COVER_BRAKING), -settings.firm_braking)


@compiled
def has_way_round(road: Carriageway, s: float, lane: int) -> bool:
    beside = max(lane_at(road, s, 1).open_for, lane_at(road, s, -1).open_for)
    return lane != 0 or beside > 0.0 or junction_at(road, s).inside


@compiled
def _acceleration(
    context: Context, world: World, action: Action, style: Style, ego: EgoStep, duration: float
) -> float:
    settings, body, target = context.settings.actions, ego.body, world.targets[action.pace]
    front = body.lon + body.half_lon
    wanted = free_acceleration(style.idm, body.speed, target.speed)
    if action.pace == Pace.EVASIVE.value:
        wanted = max(wanted, -settings.stop_braking)
    end = stop_before_end(world.road, body.lon, action.lane, 1.5 * settings.pull_out_room)
    chosen = min(target.stop, end) - front
    wanted = min(
        wanted, max(stop_within(body.speed, chosen, settings.stop_braking), -1.5 * settings.firm_braking)
    )
    required = stop_within(body.speed, context.stop_line - NEAR_ENOUGH - front, settings.stop_braking)
    wanted = min(wanted, required, ego.following, keep_limits(world.road, body, context.top_speed))
    room = min(chosen, context.stop_line - front)  # it gathers no speed that it would have to shed at once
    wanted = min(wanted, max(APPROACH * (APPROACH * room - 2.0 * body.speed), 0.0))
    wanted = max(wanted, -style.idm.hardest_braking)
    # Braking that is needed soon is not smoothed.
    urgency = max(body.acceleration - wanted - 1.0, 0.0) * (wanted < -settings.stop_braking - 0.8)
    falling = min(style.jerk * (1.0 + urgency * urgency), settings.evasive.jerk)
    held = (
        max(body.acceleration, 0.0) if body.speed < STANDING else body.acceleration
    )  # brakes let go at once
    return clamp(wanted, body.acceleration - falling * duration, held + style.jerk * duration)


@compiled
def drive_ego(
    context: Context, world: World, action: Action, now: EgoStep, duration: float, after: EgoStep
) -> None:
    """One step from `now`, whose leaders have been heeded, into `after`."""
    road, vehicle, body, moved = world.road, context.vehicle, now.body, after.body
    style, bend = style_of(context.settings.actions, action.pace), bend_at(road.points, body, duration)
    inside = inside_of_turn(road.points, body, vehicle.wheelbase)
    steered = pursue(
        style.steering, road.points, body, vehicle.length, aim_at(road, action, body.lon) + inside, duration
    )
    square = max(body.speed * body.speed, 1e-6)
    # A bend leaves less for steering. Ending a drift may take more of it than starting one.
    spare = style.steering.acceleration * (STRAIGHTENING if steered * body.sin_heading < 0.0 else TURNING_IN)
    sharpest = min(max(style.steering.acceleration, abs(bend) * square + spare) / square, context.lock)
    curvature = clamp(bend + steered, -sharpest, sharpest)
    acceleration = _acceleration(context, world, action, style, now, duration)
    is_winding = (
        abs(curvature - bend - body.relative_curvature) > 0.9 * duration * style.steering.curvature_rate
    )
    if is_winding and action.pace == Pace.CONSERVATIVE.value and body.speed < 2.0 * INCHING:
        acceleration = min(acceleration, 2.0 * (INCHING - body.speed))
    move(body, vehicle.rear_axle, acceleration, curvature, duration, moved)
    moved.relative_curvature = curvature - bend
    track(road.points, moved, vehicle.rear_axle, body.s + duration * body.speed)
    cos, sin = heading_on(road.points, moved.s, moved)
    moved.lon = moved.s + vehicle.rear_axle * cos
    moved.lat = moved.d + vehicle.rear_axle * (sin - 0.5 * bend * vehicle.rear_axle)
    moved.half_lon, moved.half_lat = half_extents(vehicle.length, vehicle.width, cos, sin)
    moved.alignment, moved.sin_heading, moved.speed_lon, moved.speed_lat = (
        cos,
        sin,
        moved.speed * cos,
        moved.speed * sin,
    )
    after.lane = lane_of(road, moved, now.lane)
    after.deadline = lane_at(road, moved.lon, after.lane).deadline


@compiled
def lane_of(road: Carriageway, ego: Body, before: int) -> int:
    section = lane_at(road, ego.lon, before)
    if section.oncoming and junction_at(road, ego.lon).inside:
        return 0  # a junction has no lanes to be in
    if abs(ego.lat - section.centre) <= section.half_width:
        return before
    lane = before + (1 if ego.lat > section.centre else -1)
    return lane if abs(lane) <= OWN and lane_at(road, ego.lon, lane).exists else before
