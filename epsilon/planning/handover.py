"""A rollout, as the motion layer needs it."""

from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables
from epsilon.planning.constants import STEP
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.prediction.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.scene.scene import Scene

NEAR = 10.0  # m; a car that never comes nearer cannot bound the corridor
ANGLED = 0.95  # cosine of the angle to the lane, below which a car is at an angle


def motion_request(
    scene: Scene, states: Any, cars: Tables[Body], drivers: Table[Driver], stop: Floats | None = None
) -> MotionRequest:
    """`states` is a table of the ego's T bodies. `stop` (T,) is by default the scene's stop line."""
    observation, (right_edge, left_edge), ego = scene.observation, scene.reference.edges, states.copy()
    bounds = np.empty((len(ego), len(drivers), 4))
    return MotionRequest(
        time=observation.time,
        ego=observation.ego,
        vehicle=observation.vehicle,
        path=scene.reference.path,
        step=STEP,
        s=ego["s"].copy(),
        d=ego["d"].copy(),
        speed=ego["speed"].copy(),
        obstacles=bounds[:, : _bound_near_cars(ego, cars, drivers, bounds)].copy(),
        right_edge=right_edge,
        left_edge=left_edge,
        speed_limit=scene.reference.speed_limit,
        # A line that can no longer be kept is passed by no more than need be.
        stop=np.maximum(scene.stop_line if stop is None else stop, ego["lon"] + ego["half_lon"]),
    )


@compiled
def _bound_near_cars(ego: Table[Body], cars: Tables[Body], drivers: Table[Driver], bounds: Floats) -> int:
    """Fill `bounds` (T, N, 4) and return how many cars it has. Followers answer for their own distance."""
    count = 0
    for i in range(len(drivers)):
        near = False
        for step in range(len(ego)):
            body, car = ego[step], cars[step][i]
            near |= longitudinal_gap(body, car) < NEAR + body.speed and lateral_gap(body, car) < 0.5 * NEAR
            _bound(body, car, bounds[step, count])
        count += near and not drivers[i].trailing
    return count


@compiled
def _bound(ego: Body, car: Body, bounds: Floats) -> None:
    """The bounds of a car at an angle reach far beyond it. The rollout has tested its true shape, so where
    they take in the ego they are cut back to it."""
    back, front = car.lon - car.half_lon, car.lon + car.half_lon
    right, left = car.lat - car.half_lat, car.lat + car.half_lat
    lon, lat = longitudinal_gap(ego, car), lateral_gap(ego, car)
    if car.alignment < ANGLED and max(lon, lat) < 0.0:
        if lon > lat:
            back, front = (back - lon, front) if car.lon > ego.lon else (back, front + lon)
        else:
            right, left = (right - lat, left) if car.lat > ego.lat else (right, left + lat)
    bounds[0], bounds[1], bounds[2], bounds[3] = back, front, right, left
