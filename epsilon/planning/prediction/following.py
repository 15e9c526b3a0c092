"""The speed of a plain driver: behind a leader, within the limits, and towards a stop."""

import math

from epsilon.core.bicycle import travel
from epsilon.core.compiled import compiled
from epsilon.core.idm import IdmSettings, idm_acceleration
from epsilon.planning.constants import STANDING
from epsilon.planning.prediction.body import Body
from epsilon.planning.scene.carriageway import Carriageway, advisory_at

LEAST_GAP = 1.0  # m that even the bare kinematics keep
RELAXATION = 1.2  # m/s² that restore a headway which is short but not closing
RESERVE = 1.15  # times the braking that just avoids a car, for the time that it takes to build up
SPEED_GAIN = 1.5  # 1/s
LIMIT_PREVIEW = 0.6  # s
LIMIT_BRAKING = 3.0  # m/s², the most that is used to get down to a limit
NEAR_ENOUGH = 0.8  # m from a stop, within which a car at rest does not creep on
SIGHT_RESPONSE = 0.8  # s from something coming into the sensor's range until the ego brakes
SIGHT_BRAKING = 4.5  # m/s² with which it must then be able to stop


@compiled
def _kinematic_acceleration(speed: float, gap: float, leader_speed: float, leader_braking: float) -> float:
    """The constant acceleration that just avoids a leader who keeps braking as it does now."""
    closing = max(speed - leader_speed, 0.0)
    if leader_speed * closing < 2.0 * gap * leader_braking:  # the leader stands before the speeds are equal
        stopping, _ = travel(leader_speed, -leader_braking, math.inf)
        return -speed * speed / (2.0 * (gap + stopping))
    return -leader_braking - closing * closing / (2.0 * gap)


@compiled
def behind(idm: IdmSettings, ego: Body, desired_speed: float, car: Body, gap: float, firm: float) -> float:
    """IDM, but calm about a short gap that is not closing (Kesting, Treiber and Helbing, 2010).

    It brakes by more than `firm` (m/s²) only to avoid the car, and not to restore its headway.
    """
    leader_speed = max(car.speed_lon, 0.0)
    if car.speed_lon < -abs(car.speed_lat):  # an oncoming car takes its share of the gap
        gap *= max(ego.speed, 1.0) / (max(ego.speed, 1.0) - car.speed_lon)
    acceleration = idm_acceleration(idm, ego.speed, desired_speed, gap, leader_speed)
    if acceleration >= 0.0:
        return acceleration
    room, braking = max(gap - LEAST_GAP, 0.1), max(-car.acceleration, 0.0)
    needed = _kinematic_acceleration(ego.speed, room, leader_speed, braking)
    if acceleration >= needed:
        return acceleration
    excess = needed - acceleration
    relaxed = needed - RELAXATION * excess / (RELAXATION + excess)
    return max(relaxed, min(RESERVE * needed, -firm), -idm.hardest_braking)


def sight_speed(sight: float) -> float:
    """The speed from which the ego can stop for whatever stands `sight` metres before its nose."""
    lost = SIGHT_BRAKING * SIGHT_RESPONSE
    return math.sqrt(lost * lost + 2.0 * SIGHT_BRAKING * max(sight, 0.0)) - lost


@compiled
def keep_limits(road: Carriageway, ego: Body, top_speed: float) -> float:
    """The greatest acceleration that stays below `top_speed`, and the speed for the limits and curves."""
    allowed = min(advisory_at(road, ego.s), advisory_at(road, ego.s + LIMIT_PREVIEW * ego.speed), top_speed)
    return max((allowed - ego.speed) / LIMIT_PREVIEW, -LIMIT_BRAKING)


@compiled
def stop_within(speed: float, distance: float, braking: float) -> float:
    """The greatest acceleration that ends at rest `distance` metres on, braking evenly."""
    if distance == math.inf:
        return math.inf
    if distance < 0.05:
        return -max(braking, speed * speed / NEAR_ENOUGH)
    allowed = math.sqrt(2.0 * braking * distance)
    if speed >= allowed:
        return -speed * speed / (2.0 * distance)
    if distance < NEAR_ENOUGH and speed < STANDING:
        return -braking
    return SPEED_GAIN * (allowed - speed) - braking * speed / allowed
