"""The ego's reactive pure pursuit (section VII-B): which offset to aim for, and the steering to it."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.behavior.forward_simulation.gap import crawl_share, has_room, time_in_lane
from epsilon.planning.behavior.forward_simulation.swept_path import Course
from epsilon.planning.behavior.safety.soft_response import is_lined_up
from epsilon.planning.behavior.settings import (
    EgoSettings,
    SteeringSettings,
    Style,
)
from epsilon.planning.behavior.state.body import (
    Body,
    bend_at,
    longitudinal_gap,
    pursue,
)
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.behavior.state.neighbours import NOBODY, cars_around
from epsilon.planning.scene.carriageway import Carriageway, lane_at

CROSSING_TIME = 1.5  # s for which the marking must stay open to start a change
OVERSHOOT = 0.4  # m past its aim that a curve may carry the ego


@inlined
def straddles(context: RolloutContext, road: Carriageway, now: EgoStep) -> bool:
    """Whether the ego's side is over a marking."""
    own = lane_at(road, now.body.lon, now.lane)
    return abs(now.body.lat - own.centre) > max(own.half_width - 0.5 * context.vehicle.width, 0.5)


@inlined
def opening_needed(speed: float) -> float:
    """Metres for which the marking must stay open to start a change."""
    return CROSSING_TIME * speed + 2.0


@compiled
def may_enter(
    context: RolloutContext, road: Carriageway, style: Style, now: EgoStep, cars: Table[Body], side: int
) -> bool:
    """Whether to pursue the target lane's centre line, the paper's gamma_1."""
    ego, own = now.body, lane_at(road, now.body.lon, now.lane)
    under_way = straddles(context, road, now) and side * (ego.lat - own.centre) > 0.0
    open_for = lane_at(road, ego.lon, side).open_for if now.lane == 0 else math.inf
    if open_for <= (0.0 if under_way else opening_needed(ego.speed)):
        return False
    if not has_room(
        context,
        style,
        ego,
        cars,
        now.lane + side,
        context.settings.ego.under_way_share if under_way else 1.0,
    ):
        return False
    if under_way or not context.proper_response or is_lined_up(context, ego, cars, now.lane + side):
        return True
    # Waiting gains nothing where the own lane leaves no room to reach the follower's speed.
    _, rear = cars_around(cars, now.lane + side, ego.lon)
    speed = ego.speed if rear == NOBODY else max(ego.speed, cars[rear].speed_lon)
    left = time_in_lane(context.settings.ego, style, ego, speed, cars, now.lane, min(own.end, own.deadline))
    return left < context.settings.safety.patience


@inlined
def _to_stop_drifting(ego: Body, aim: float, outwards: float) -> float:
    """The lateral acceleration that ends a drift towards the outside of a curve soon enough after `aim`."""
    drift = max(outwards * ego.speed * ego.sin_heading, 0.0)
    return drift * drift / (2.0 * max(outwards * (aim - ego.lat) + OVERSHOOT, 0.1))


@inlined
def runs_wide(context: RolloutContext, road: Carriageway, now: EgoStep, aim: float) -> bool:
    """Whether comfortable steering would let the ego drift out of its lane, or further past `aim`."""
    ego, own = now.body, lane_at(road, now.body.lon, now.lane)
    side = math.copysign(1.0, ego.sin_heading)
    edge = side * own.centre + own.half_width - 0.5 * context.vehicle.width
    furthest = side * max(edge, side * aim, side * ego.lat)
    return _to_stop_drifting(ego, furthest, side) > context.settings.ego.steering.acceleration


@inlined
def beside_marking(
    context: RolloutContext, road: Carriageway, now: EgoStep, cars: Table[Body], side: int
) -> float:
    """The paper's gamma_2: at the marking, but l_safe from the lane's cars. At a crawl it lies beyond."""
    settings, ego, half_width = context.settings.ego, now.body, 0.5 * context.vehicle.width
    own, lane = lane_at(road, ego.lon, now.lane), now.lane + side
    offset = max(own.half_width - half_width - 0.1, 0.0)
    front, rear = cars_around(cars, lane, ego.lon)
    crawl = 0.0 if rear == NOBODY else crawl_share(context, max(ego.speed, cars[rear].speed))
    crawl *= lane_at(road, ego.lon, side).open_for > 0.0
    offset += crawl * settings.side_clearance
    l_safe = settings.side_clearance + crawl * (settings.edging_clearance - settings.side_clearance)
    for i in (front, rear):
        if i != NOBODY and longitudinal_gap(
            ego, cars[i]
        ) < settings.beside_ahead + settings.beside_time * abs(ego.speed - cars[i].speed):
            offset = min(offset, side * (cars[i].lat - own.centre) - cars[i].half_lat - half_width - l_safe)
        elif i == rear:
            offset = min(offset, max(own.half_width - half_width - 0.1, 0.0))
    return own.centre + side * max(offset, 0.0)


@inlined
def steer(
    settings: EgoSettings,
    style: Style,
    steering: SteeringSettings,
    road: Carriageway,
    ego: Body,
    course: Course,
) -> float:
    """The relative curvature, which a curve in the same direction leaves less room for."""
    wanted, bend = (
        pursue(steering, road.points, ego, course.aim, course.look_ahead),
        bend_at(road.points, ego),
    )
    square, most = max(ego.speed * ego.speed, 1e-6), steering.acceleration
    # Comfort gives way to staying on the road.
    needed = _to_stop_drifting(ego, course.aim, -math.copysign(1.0, bend))
    spare = clamp(needed, style.steering_share * most, most) / square
    comfortable = settings.lateral_acceleration + most - settings.steering.acceleration
    total = max(comfortable / square, abs(bend) + spare)
    return clamp(wanted, -total - bend, total - bend)
