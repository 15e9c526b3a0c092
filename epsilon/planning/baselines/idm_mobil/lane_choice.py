"""MOBIL's verdict on a change to one side, from the present state alone."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.idm import idm_acceleration
from epsilon.core.mobil import mobil_incentive
from epsilon.core.records import Table
from epsilon.planning.baselines.idm_mobil.driving import Task
from epsilon.planning.baselines.idm_mobil.neighbours import cars_around
from epsilon.planning.baselines.idm_mobil.settings import IdmMobilSettings
from epsilon.planning.constants import NOBODY, STANDING
from epsilon.planning.prediction.body import Body, longitudinal_gap
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, lane_at


@compiled
def incentive(
    settings: IdmMobilSettings,
    task: Task,
    road: Carriageway,
    ego: Body,
    cars: Table[Body],
    side: int,
) -> float:
    """In m/s²: positive if the change is worth making, -inf if it is unsafe."""
    desired_speed = min(task.preferred_speed, advisory_at(road, ego.s))
    old_leader, old_follower = cars_around(road, cars, 0, ego.lon)
    new_leader, new_follower = cars_around(road, cars, side, ego.lon)
    new_without, new_with = _follower(settings, ego, cars, new_follower, new_leader, settings.notice_time)
    old_without, old_with = _follower(settings, ego, cars, old_follower, old_leader, 0.0)
    before = _own(settings, task, ego, cars, old_leader, desired_speed)
    after = _own(settings, task, ego, cars, new_leader, desired_speed)
    bias = _urgency(settings, road, ego, 0) - _urgency(settings, road, ego, side) + (side == task.request)
    gain = mobil_incentive(settings.mobil, before, after, new_without, new_with, old_with, old_without)
    return gain + settings.necessity * bias


@compiled
def may_go_on(settings: IdmMobilSettings, road: Carriageway, ego: Body, cars: Table[Body], side: int) -> bool:
    """MOBIL takes a change to be instant. A real one is given up if safe braking could no longer save it."""
    leader, follower = cars_around(road, cars, side, ego.lon)
    for row in (leader, follower):
        if row != NOBODY:
            closing = max((ego.speed_lon - cars[row].speed_lon) * (1.0 if row == leader else -1.0), 0.0)
            if longitudinal_gap(ego, cars[row]) < closing * closing / (2.0 * settings.mobil.safe_braking):
                return False
    return True


@compiled
def _own(
    settings: IdmMobilSettings,
    task: Task,
    ego: Body,
    cars: Table[Body],
    leader: int,
    desired_speed: float,
) -> float:
    gap, speed = math.inf, 0.0
    if leader != NOBODY:
        car = cars[leader]
        gap, speed = longitudinal_gap(ego, car), max(car.speed_lon, 0.0)
        if car.speed < STANDING and car.lon < task.queue:  # the ego stops that much earlier
            gap -= settings.pull_out_room
    # Being too fast for the road is the same in every lane, and must not make a change unsafe.
    return idm_acceleration(settings.idm, ego.speed, max(desired_speed, ego.speed), gap, speed)


@compiled
def _follower(
    settings: IdmMobilSettings, ego: Body, cars: Table[Body], row: int, leader: int, delay: float
) -> tuple[float, float]:
    """A follower's acceleration without the ego, and with it once `delay` seconds have let it close in.

    It drives as EPSILON imagines the others, and wants its present speed.
    """
    if row == NOBODY:
        return 0.0, 0.0
    idm, car, gap, speed = settings.others.idm, cars[row], math.inf, 0.0
    if leader != NOBODY:
        gap, speed = longitudinal_gap(car, cars[leader]), max(cars[leader].speed_lon, 0.0)
    behind_ego = longitudinal_gap(car, ego) - delay * max(car.speed - ego.speed, 0.0)
    return (
        idm_acceleration(idm, car.speed, car.speed, gap, speed),
        idm_acceleration(idm, car.speed, car.speed, behind_ego, ego.speed),
    )


@compiled
def _urgency(settings: IdmMobilSettings, road: Carriageway, ego: Body, lane: int) -> float:
    """From 0 to 1 as the place nears at which the lane must have been left."""
    return clamp(1.0 - (lane_at(road, ego.lon, lane).deadline - ego.lon) / settings.route_range, 0.0, 1.0)
