"""A chosen policy's rollout, as the motion layer and the caller need it."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled, inlined
from epsilon.core.plan import Decision, Motion
from epsilon.core.records import Table, Tables
from epsilon.planning.behavior.actions import Policy
from epsilon.planning.behavior.forward_simulation.simulator import Rollouts
from epsilon.planning.behavior.forward_simulation.traffic import Traffic
from epsilon.planning.behavior.state.body import Body, lateral_gap, longitudinal_gap
from epsilon.planning.behavior.state.ego import EgoStep
from epsilon.planning.constants import STEP, STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.scene.scene import Scene

NEAR = 10.0  # m; a car that never comes nearer cannot bound the corridor
ANGLED = 0.95  # cosine of the angle to the lane, below which a car is at an angle
TIMES = STEP * np.arange(STEPS + 1, dtype=np.float64)


def decision_of(scene: Scene, policy: Policy, rollout: Rollouts, costs: Floats) -> Decision:
    body, observed = rollout.ego[0]["body"], slice(len(scene.observed))
    cars = {name: rollout.cars[name][:, observed] for name in ("x", "y", "cos", "sin", "speed")}
    return Decision(
        TIMES,
        Motion(body["x"], body["y"], np.arctan2(body["sin"], body["cos"]), body["speed"]),
        scene.tracklets.id[observed],
        scene.tracklets.length[observed],
        scene.tracklets.width[observed],
        Motion(cars["x"], cars["y"], np.arctan2(cars["sin"], cars["cos"]), cars["speed"]),
        policy.names(),
        *costs.tolist(),
    )


def motion_request(
    scene: Scene, policy: Policy, rollout: Rollouts, traffic: Traffic, stop: Floats
) -> MotionRequest:
    observation, body = scene.observation, rollout.ego[0]["body"]
    right_edge, left_edge = scene.reference.edges[policy.side]
    front = body["lon"] + body["half_lon"]
    return MotionRequest(
        time=observation.time,
        ego=observation.ego,
        vehicle=observation.vehicle,
        path=scene.reference.path,
        step=STEP,
        s=body["s"].copy(),
        d=body["d"].copy(),
        speed=body["speed"].copy(),
        obstacles=_obstacles(rollout, traffic),
        right_edge=right_edge,
        left_edge=left_edge,
        speed_limit=scene.reference.speed_limit,
        # A line that can no longer be kept is passed by no more than need be.
        stop=np.maximum(stop, front),
    )


def _obstacles(rollout: Rollouts, traffic: Traffic) -> Floats:
    bounds = np.empty((STEPS + 1, len(traffic.drivers), 4))
    return bounds[:, : _bound_near_cars(rollout.ego[0], rollout.cars, traffic.drivers, bounds)].copy()


@compiled
def _bound_near_cars(ego: Table[EgoStep], cars: Tables[Body], drivers: Table[Driver], bounds: Floats) -> int:
    """Fill `bounds` (T, N, 4) and return how many cars it has. Followers answer for their own distance."""
    count = 0
    for i in range(len(drivers)):
        near = False
        for step in range(len(ego)):
            body, car = ego[step].body, cars[step][i]
            near |= longitudinal_gap(body, car) < NEAR + body.speed and lateral_gap(body, car) < 0.5 * NEAR
            _bound(body, car, bounds[step, count])
        count += near and not drivers[i].trailing
    return count


@inlined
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
