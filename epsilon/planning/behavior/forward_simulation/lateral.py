"""The ego's reactive pure pursuit (section VII-B): which offset to aim for, and the steering to it."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.records import Table
from epsilon.planning.behavior.forward_simulation.gap import has_room, time_in_lane
from epsilon.planning.behavior.safety.soft_response import is_lined_up
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.state.body import Body, bend_at, claims, longitudinal_gap, pursue
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.behavior.state.neighbours import NOBODY, cars_around
from epsilon.planning.constants import STANDING
from epsilon.planning.scene.carriageway import Carriageway, lane_at

CROSSING_TIME = 1.5  # s for which the marking must stay open to start a change
OVERSHOOT = 0.4  # m past its aim that a curve may carry the ego
LEAST_STEERING_SHARE = 0.2  # of the lateral acceleration for steering, which even the tightest curve leaves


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
        context.settings.ego,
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
def beside_marking(context: RolloutContext, road: Carriageway, now: EgoStep, side: int) -> float:
    """The offset at which the ego's side touches the marking; `keep_clear` makes it the paper's gamma_2."""
    own = lane_at(road, now.body.lon, now.lane)
    return own.centre + side * max(own.half_width - 0.5 * context.vehicle.width - 0.1, 0.0)


@compiled
def keep_clear(
    context: RolloutContext, road: Carriageway, now: EgoStep, cars: Table[Body], aim: float
) -> float:
    """`aim`, moved within the lane to stay l_safe from whatever is beside it, or stands at its edge."""
    settings, ego, own = context.settings.ego, now.body, lane_at(road, now.body.lon, now.lane)
    half_width = 0.5 * context.vehicle.width
    play = max(own.half_width - half_width - 0.05, 0.0)
    least, greatest = own.centre - play, own.centre + play
    right, left = -math.inf, math.inf
    for i in range(len(cars)):
        car = cars[i]
        ahead = car.lon > ego.lon
        closing = max((ego.speed_lon - car.speed_lon) * (1.0 if ahead else -1.0), 0.0)
        if (
            longitudinal_gap(ego, car)
            > (settings.beside_ahead if ahead else settings.beside_behind) + settings.beside_time * closing
        ):
            continue
        on_left = car.lat > own.centre
        # What the ego can pass only by moving over is a leader while it moves, and an edge once it stands.
        passing = (least if on_left else greatest) if car.speed < STANDING else own.centre
        if claims(car, passing, half_width + settings.side_margin + 0.05):
            continue
        if on_left:
            left = min(left, car.lat - car.half_lat - half_width - settings.side_clearance)
        else:
            right = max(right, car.lat + car.half_lat + half_width + settings.side_clearance)
    if aim == own.centre:  # keeping its lane, the ego moves over only for what is really close
        slack = 0.3 * settings.side_clearance
        right, left = right - slack, left + slack
    return clamp(clamp(aim, right, left) if right <= left else 0.5 * (right + left), least, greatest)


@inlined
def _to_stop_drifting(ego: Body, aim: float, outwards: float) -> float:
    """The lateral acceleration that ends a drift towards the outside of a curve soon enough after `aim`."""
    drift = max(outwards * ego.speed * ego.sin_heading, 0.0)
    return drift * drift / (2.0 * max(outwards * (aim - ego.lat) + OVERSHOOT, 0.1))


@inlined
def steer(settings: EgoSettings, road: Carriageway, ego: Body, aim: float) -> float:
    """The relative curvature, which a curve in the same direction leaves less room for."""
    relative_curvature, bend = pursue(settings.steering, road.points, ego, aim), bend_at(road.points, ego)
    square = max(ego.speed * ego.speed, 1e-6)
    # Comfort gives way to staying on the road.
    needed, most = _to_stop_drifting(ego, aim, -math.copysign(1.0, bend)), settings.steering.acceleration
    spare = clamp(needed, LEAST_STEERING_SHARE * most, most) / square
    total = max(settings.lateral_acceleration / square, abs(bend) + spare)
    return clamp(relative_curvature, -total - bend, total - bend)
