"""MOBIL's verdict on a change to one side, from the present state alone."""

import math

from epsilon.core.compiled import compiled, inlined
from epsilon.core.geometry import clamp
from epsilon.core.idm import IdmSettings, idm_acceleration
from epsilon.core.mobil import mobil_incentive
from epsilon.core.records import Table
from epsilon.planning.baselines.settings import IdmMobilSettings
from epsilon.planning.behavior.body import STANDING, Body, gap_along
from epsilon.planning.behavior.ego import Task
from epsilon.planning.behavior.gap import cars_around
from epsilon.planning.behavior.traffic import NOBODY
from epsilon.planning.scene.carriageway import Carriageway, advisory_at, slot_at


@compiled
def incentive(
    settings: IdmMobilSettings, task: Task, road: Carriageway, ego: Body, cars: Table[Body], side: int
) -> float:
    """In m/s²: positive if the change is worth making, -inf if it is unsafe."""
    idm, desired_speed = settings.ego.moderate.idm, min(task.preferred_speed, advisory_at(road, ego.s))
    old_leader, old_follower = cars_around(cars, 0, ego.along)
    new_leader, new_follower = cars_around(cars, side, ego.along)
    new_without, new_with = _follower(idm, ego, cars, new_follower, new_leader)
    old_without, old_with = _follower(idm, ego, cars, old_follower, old_leader)
    before = _own(settings, task, ego, cars, old_leader, desired_speed)
    after = _own(settings, task, ego, cars, new_leader, desired_speed)
    bias = _urgency(settings, road, ego, 0) - _urgency(settings, road, ego, side) + (side == task.request)
    gain = mobil_incentive(settings.mobil, before, after, new_without, new_with, old_with, old_without)
    return gain + settings.necessity * bias


@compiled
def _own(
    settings: IdmMobilSettings, task: Task, ego: Body, cars: Table[Body], leader: int, desired_speed: float
) -> float:
    gap, speed = math.inf, 0.0
    if leader != NOBODY:
        car = cars[leader]
        gap, speed = gap_along(ego, car), max(car.speed_along, 0.0)
        if car.speed < STANDING and car.along < task.queue:  # the ego stops that much earlier
            gap -= settings.ego.pull_out_room
    # Being too fast for the road is the same in every lane, and must not make a change unsafe.
    return idm_acceleration(settings.ego.moderate.idm, ego.speed, max(desired_speed, ego.speed), gap, speed)


@compiled
def _follower(idm: IdmSettings, ego: Body, cars: Table[Body], row: int, leader: int) -> tuple[float, float]:
    """A follower's acceleration without and with the ego before it. It is taken to want its present speed."""
    if row == NOBODY:
        return 0.0, 0.0
    car, gap, speed = cars[row], math.inf, 0.0
    if leader != NOBODY:
        gap, speed = gap_along(car, cars[leader]), max(cars[leader].speed_along, 0.0)
    return (
        idm_acceleration(idm, car.speed, car.speed, gap, speed),
        idm_acceleration(idm, car.speed, car.speed, gap_along(car, ego), ego.speed),
    )


@inlined
def _urgency(settings: IdmMobilSettings, road: Carriageway, ego: Body, lane: int) -> float:
    """From 0 to 1 as the place nears at which the lane must have been left."""
    return clamp(1.0 - (slot_at(road, ego.along, lane).deadline - ego.along) / settings.route_range, 0.0, 1.0)
