"""IDM and pure pursuit along one lane, among cars that do not react."""

import math
from dataclasses import dataclass

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.idm import free_acceleration
from epsilon.core.records import Table
from epsilon.core.tracklets import is_vulnerable
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.baselines.idm_mobil.settings import IdmMobilSettings
from epsilon.planning.constants import HORIZON, PARALLEL, STEP, STEPS
from epsilon.planning.prediction.body import (
    Body,
    bend_at,
    inside_of_turn,
    longitudinal_gap,
    move,
    pursue,
    track,
)
from epsilon.planning.prediction.following import NEAR_ENOUGH, behind, keep_limits, stop_within
from epsilon.planning.prediction.frenet import place
from epsilon.planning.prediction.traffic import Traffic
from epsilon.planning.scene.carriageway import Carriageway, lane_at, stop_before_end

STRADDLING = 0.4  # m that its side may be in the next lane, to get past something
PASSING_TIME = 4.0  # s ahead within which it moves over for something
PASSING_BRAKING = 2.4  # m/s² with which it slows down for a narrow place
SPEED_PER_ROOM = 18.0  # m/s for each metre beside what it passes
DRIFT_ROOM = 0.7  # m, twice the drift away from its aim that gentle steering may allow
URGENT = 3.0  # m/s² of braking, beyond which it is not smoothed


@dataclass
class Task:
    vehicle: VehicleGeometry
    lock: float  # 1/m, the greatest curvature
    preferred_speed: float = 0.0  # m/s
    top_speed: float = math.inf  # m/s that the sensor's range allows
    request: int = 0  # the side that the driver asks for
    queue: float = 0.0  # m; slow cars beyond this s are waiting at a stop line


@compiled
def follow_lane(
    settings: IdmMobilSettings,
    task: Task,
    road: Carriageway,
    traffic: Traffic,
    stop: Floats,
    lane: int,
    states: Table[Body],
) -> None:
    """Roll the ego out from `states[0]`."""
    vehicle = task.vehicle
    for step in range(STEPS):
        ego, moved = states[step], states[step + 1]
        aim = _aim(settings, task, road, traffic, step, ego, lane)
        room = min(
            stop[step] - NEAR_ENOUGH,
            stop_before_end(road, ego.lon, lane, settings.pull_out_room),
        )
        wanted = min(
            free_acceleration(settings.idm, ego.speed, task.preferred_speed),
            keep_limits(road, ego, task.top_speed),
            stop_within(ego.speed, room - ego.lon - ego.half_lon, settings.stop_braking),
            _behind_all(settings, task, traffic, step, ego, aim),
        )
        least = -settings.idm.hardest_braking if wanted < -URGENT else ego.acceleration - STEP * settings.jerk
        acceleration = clamp(wanted, least, max(ego.acceleration, 0.0) + STEP * settings.jerk)
        inside = inside_of_turn(road.points, ego, vehicle.wheelbase)
        bend = bend_at(road.points, ego, STEP)
        # Comfort gives way to staying in the lane.
        drift = max(ego.speed_lat * math.copysign(1.0, ego.lat - aim), 0.0)
        steering = (
            settings.hard_steering
            if drift * drift > DRIFT_ROOM * settings.steering.acceleration
            else settings.steering
        )
        steered = pursue(steering, road.points, ego, vehicle.length, aim + inside, STEP)
        curvature = clamp(bend + steered, -task.lock, task.lock)
        move(ego, vehicle.rear_axle, acceleration, curvature, STEP, moved)
        moved.relative_curvature = curvature - bend
        track(road.points, moved, vehicle.rear_axle, ego.s + STEP * ego.speed)
        place(road, moved, vehicle.length, vehicle.width, ego.lon + STEP * ego.speed, 0.0)


@compiled
def _aim(
    settings: IdmMobilSettings,
    task: Task,
    road: Carriageway,
    traffic: Traffic,
    step: int,
    ego: Body,
    lane: int,
) -> float:
    """The lane's middle, or as near to it as leaves room for what reaches into the lane."""
    section, half_width = lane_at(road, ego.lon, lane), 0.5 * task.vehicle.width
    spare = max(section.half_width - half_width, 0.0)
    right = section.centre - spare - STRADDLING * lane_at(road, ego.lon, lane - 1).exists
    left = section.centre + spare + STRADDLING * lane_at(road, ego.lon, lane + 1).exists
    least, most, cars = right, left, traffic.background[step]
    for i in range(len(cars)):
        car = cars[i]
        reach = 12.0 + PASSING_TIME * (ego.speed - car.speed_lon)
        if -ego.half_lon - car.half_lon < car.lon - ego.lon < reach and abs(car.speed_lat) < 0.5:
            clearance = settings.clearance * (1.5 if is_vulnerable(traffic.drivers[i].kind) else 1.0)
            if car.lat < section.centre and car.claim_left + half_width + settings.side_margin < left:
                least = max(least, min(car.claim_left + half_width + clearance, left))
            elif car.lat > section.centre and car.claim_right - half_width - settings.side_margin > right:
                most = min(most, max(car.claim_right - half_width - clearance, right))
    return clamp(section.centre, least, most) if least <= most else 0.5 * (least + most)


@compiled
def _behind_all(
    settings: IdmMobilSettings, task: Task, traffic: Traffic, step: int, ego: Body, aim: float
) -> float:
    """Behind whoever is in its track, or will be when it gets there, and slowly past what is near."""
    wanted, half_width = math.inf, 0.5 * task.vehicle.width
    for i in range(len(traffic.drivers)):
        car, driver = traffic.background[step][i], traffic.drivers[i]
        if car.lon <= ego.lon or driver.trailing:
            continue
        gap = longitudinal_gap(ego, car)
        meeting = clamp(gap / max(ego.speed - car.speed_lon, 0.1), 0.0, settings.foresight)
        then = traffic.background[min(step + int(meeting / STEP), HORIZON)][i]
        right, left = min(car.claim_right, then.claim_right), max(car.claim_left, then.claim_left)
        if abs(car.alignment) < PARALLEL and car.speed > 2.0:
            right, left = then.claim_right, then.claim_left
        room = max(right - aim, aim - left) - half_width
        on_the_way = max(right - ego.lat, ego.lat - left) - half_width
        if room < settings.side_margin + settings.clearance * is_vulnerable(driver.kind):
            spare = settings.pull_out_room * (
                driver.speed == 0.0 and car.lon < task.queue and not driver.waiting
            )
            short = max(gap - spare, min(gap, 1.0 + 0.5 * ego.speed**2 / URGENT))
            wanted = min(
                wanted, behind(settings.idm, ego, max(task.preferred_speed, ego.speed), car, short, math.inf)
            )
        elif on_the_way < 0.0 and gap < 2.0 + 1.5 * (ego.speed - car.speed_lon):
            wanted = min(wanted, behind(settings.idm, ego, math.inf, car, gap + 1.5, math.inf))
        elif car.speed_lon > -1.0:
            passing = max(car.speed_lon, 0.0) + max(
                SPEED_PER_ROOM * (room - 0.5 * is_vulnerable(driver.kind) - 0.2), 2.5
            )
            allowed = math.sqrt(passing**2 + 2.0 * PASSING_BRAKING * max(gap, 0.0))
            wanted = min(wanted, max(2.0 * (allowed - ego.speed), -URGENT))
    return wanted
