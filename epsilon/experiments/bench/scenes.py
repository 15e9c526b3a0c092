"""The frozen scenes of the speed benchmark: three straight lanes, with the ego in the middle one."""

import dataclasses
import math

import numpy as np

from epsilon.core.lane import Lane
from epsilon.core.observation import Mission, Observation
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklet, Tracklets
from epsilon.core.vehicle import EgoState

LANE_WIDTH = 3.5  # m
ROAD_REACH = 1200.0  # m before and behind the ego; the outermost of 200 cars is at 850
EGO_SPEED, PREFERRED_SPEED = 15.0, 20.0  # m/s
DRIFTERS = 5
DRIFT_OFFSET = 0.8  # m from a drifting car's centre line: its side touches the marking of the ego's lane
DRIFT_SPEED = 0.5  # m/s towards it


def steady_scene(cars: int) -> Observation:
    """Every car is on its centre line."""
    return _scene([_car(index) for index in range(cars)])


def branching_scene(cars: int) -> Observation:
    """The same, but the nearest five cars of the side lanes drift towards the ego's."""
    traffic = [_car(index) for index in range(cars)]
    for index in [index for index, car in enumerate(traffic) if car.y != 0.0][:DRIFTERS]:
        car = traffic[index]
        inwards = -math.copysign(1.0, car.y)
        heading = inwards * math.asin(DRIFT_SPEED / car.speed)
        traffic[index] = dataclasses.replace(car, y=car.y + inwards * DRIFT_OFFSET, heading=heading)
    return _scene(traffic)


def _car(index: int) -> Tracklet:
    """Cars go to the middle, left and right lane in turn, and there ahead and behind in turn."""
    place, lane = divmod(index, 3)
    distance = 25.0 * (place // 2) + (25.0 if lane == 0 else 12.5)
    x, y = distance * (-1) ** place, (0.0, LANE_WIDTH, -LANE_WIDTH)[lane]
    return Tracklet(index + 1, x, y, heading=0.0, speed=12.0 + 2 * index % 5)


def _scene(cars: list[Tracklet]) -> Observation:
    x = np.arange(-ROAD_REACH, ROAD_REACH + 1.0)
    lanes = tuple(
        Lane(
            lane,
            np.stack((x, np.full_like(x, (lane - 1) * LANE_WIDTH)), axis=-1),
            LANE_WIDTH,
            left=lane + 1 if lane < 2 else None,
            right=lane - 1 if lane > 0 else None,
        )
        for lane in range(3)
    )
    now = Tracklets.of(cars)
    past = HISTORY_STEP * np.arange(1 - HISTORY_LENGTH, 1)
    track = (now.x + 1j * now.y)[:, None] + (now.speed * np.exp(1j * now.heading))[:, None] * past
    tracklets = dataclasses.replace(now, history=np.stack((track.real, track.imag), axis=-1))
    return Observation(0.0, EgoState(0.0, 0.0, 0.0, EGO_SPEED), lanes, tracklets, Mission(PREFERRED_SPEED))
