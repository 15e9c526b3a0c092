"""The ego's speed in its lane: behind leaders, within limits and towards a stop."""

import math

from epsilon.core.bicycle import travel
from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import IdmSettings, desired_gap, idm_acceleration
from epsilon.core.records import Table
from epsilon.planning.behavior.settings import EgoSettings, Style
from epsilon.planning.behavior.state.body import Body, claims, longitudinal_gap
from epsilon.planning.behavior.state.ego import RolloutContext
from epsilon.planning.constants import PARALLEL, STANDING
from epsilon.planning.scene.carriageway import Carriageway, advisory_at

LEAST_GAP = 1.0  # m that even the bare kinematics keep
CREEPING = 2.0  # m/s
LEADER_TIME = 10.0  # s; a car further ahead than this and `LEADER_RANGE` is no leader yet
LEADER_RANGE = 30.0  # m


@inlined
def _kinematic_acceleration(speed: float, gap: float, leader_speed: float, leader_braking: float) -> float:
    """The constant acceleration that just avoids a leader who keeps braking as it does now."""
    closing = max(speed - leader_speed, 0.0)
    if leader_speed * closing < 2.0 * gap * leader_braking:  # the leader stands before the speeds are equal
        stopping, _ = travel(leader_speed, -leader_braking, math.inf)
        return -speed * speed / (2.0 * (gap + stopping))
    return -leader_braking - closing * closing / (2.0 * gap)


@inlined
def _behind(
    idm: IdmSettings, relaxation: float, ego: Body, desired_speed: float, car: Body, gap: float
) -> float:
    """IDM, but calm about a short gap that is not closing (Kesting, Treiber and Helbing, 2010)."""
    leader_speed = max(car.speed_lon, 0.0)
    if car.speed_lon < 0.0 and abs(car.speed_lat) < CREEPING:  # an oncoming car takes its share of the gap
        gap *= max(ego.speed, 1.0) / (max(ego.speed, 1.0) - car.speed_lon)
    acceleration = idm_acceleration(idm, ego.speed, desired_speed, gap, leader_speed)
    needed = _kinematic_acceleration(
        ego.speed, max(gap - LEAST_GAP, 0.1), leader_speed, max(-car.acceleration, 0.0)
    )
    if acceleration >= needed:
        return acceleration
    return max(needed + relaxation * math.tanh((acceleration - needed) / relaxation), -idm.hardest_braking)


@compiled
def follow_leaders(
    context: RolloutContext, style: Style, ego: Body, cars: Table[Body], desired_speed: float, aim: float
) -> tuple[float, float]:
    """The paper's a_idm behind the cars at offset `aim`, and the least braking that keeps clear of all."""
    settings = context.settings.ego
    track = 0.5 * context.vehicle.width + settings.side_margin
    nose = ego.lat + 0.5 * context.vehicle.length * ego.sin_heading
    styled = bare = math.inf
    styled_crowding = bare_crowding = 0.0
    for i in range(len(cars)):
        car = cars[i]
        gap = longitudinal_gap(ego, car)
        if car.lon <= ego.lon or gap > LEADER_RANGE + LEADER_TIME * ego.speed:
            continue
        if gap < 0.0 and ego.speed_lon > car.speed_lon + 1.0:  # alongside: too late to drop behind it
            continue
        in_lane = claims(car, aim, track)
        if in_lane or (claims(car, nose, track) and not _clears(ego, car, nose, track, gap)):
            crowding = _crowding(settings.passing, ego, car, gap)
            if crowding >= bare_crowding:
                bare_crowding = min(crowding, 1.0)
                bare = min(
                    bare, _behind(settings.passing, settings.passing_relaxation, ego, math.inf, car, gap)
                )
        if in_lane and (car.alignment > PARALLEL or car.speed < CREEPING):  # a crossing car is soon gone
            standing = clamp(1.0 - car.speed / CREEPING, 0.0, 1.0) if car.lon < context.queue else 0.0
            gap = max(gap - standing * settings.pull_out_room, min(gap, LEAST_GAP + 0.5 * ego.speed**2))
            crowding = _crowding(style.idm, ego, car, gap)
            if crowding >= styled_crowding:
                styled_crowding = min(crowding, 1.0)
                styled = min(styled, _behind(style.idm, style.relaxation, ego, desired_speed, car, gap))
    return styled, bare


@inlined
def _crowding(idm: IdmSettings, ego: Body, car: Body, gap: float) -> float:
    """The desired gap over the real one. Below 1, only the car with the greatest can be the ego's leader."""
    return 1.0 if car.speed_lon < 0.0 else desired_gap(idm, ego.speed, car.speed_lon) / max(gap, 0.01)


@inlined
def _clears(ego: Body, car: Body, nose: float, track: float, gap: float) -> bool:
    """Whether the ego's present heading takes it past the car with half of the gap to spare."""
    closing = max(ego.speed_lon - car.speed_lon, STANDING)
    travelled = 0.5 * gap * max(ego.speed_lon, STANDING) / closing
    return not claims(car, nose + clamp(travelled * ego.sin_heading, -2.0, 2.0), track)


@inlined
def keep_limits(settings: EgoSettings, road: Carriageway, ego: Body) -> float:
    """The greatest acceleration that stays below the speed for the limits and curves ahead."""
    allowed = min(advisory_at(road, ego.s), advisory_at(road, ego.s + settings.limit_preview * ego.speed))
    return max((allowed - ego.speed) / settings.limit_preview, -settings.firm_braking)


@inlined
def stop_within(settings: EgoSettings, speed: float, distance: float) -> float:
    """The greatest acceleration that ends at rest `distance` metres on, braking evenly."""
    if distance < 0.05:
        return -max(settings.stop_braking, speed * speed / settings.stop_margin)
    allowed = math.sqrt(2.0 * settings.stop_braking * distance)
    if speed >= allowed:
        return -speed * speed / (2.0 * distance)
    if distance < settings.stop_margin and speed < STANDING:  # near enough: do not creep
        return -settings.stop_braking
    return settings.speed_gain * (allowed - speed) - settings.stop_braking * speed / allowed
