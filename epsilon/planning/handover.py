"""A chosen policy's rollout, as the motion layer and the caller need it."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled, inlined
from epsilon.core.plan import Decision, Motion
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import STEP, STEPS, Policy
from epsilon.planning.behavior.body import Body, Tables, gap_across, gap_along
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.ego import EgoStep
from epsilon.planning.behavior.simulator import Rollouts
from epsilon.planning.behavior.traffic import Traffic
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.scene.scene import Scene

NEAR = 10.0  # m; a car that never comes nearer cannot bound the corridor
ANGLED = 0.95  # cosine of the angle to the lane, below which a car is at an angle
TIMES = STEP * np.arange(STEPS + 1, dtype=np.float64)


def decision_of(scene: Scene, policy: Policy, rollout: Rollouts, costs: Floats) -> Decision:
    body, observed = rollout.ego[0]["body"], slice(scene.observed)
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


def motion_request(scene: Scene, policy: Policy, rollout: Rollouts, traffic: Traffic) -> MotionRequest:
    observation, road, body = scene.observation, scene.reference.road, rollout.ego[0]["body"]
    centre, half_width = road.slots["centre"], road.slots["half_width"]
    right, left = 1 + min(policy.side, 0), 1 + max(policy.side, 0)
    front = body["along"] + body["half_along"]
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
        right_edge=centre[:, right] - half_width[:, right],
        left_edge=centre[:, left] + half_width[:, left],
        speed_limit=np.ascontiguousarray(road.points["speed_limit"]),
        stop=np.maximum(
            scene.stop, front
        ),  # a line that can no longer be kept is passed by no more than need be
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
            near |= gap_along(body, car) < NEAR + body.speed and gap_across(body, car) < 0.5 * NEAR
            _bound(body, car, bounds[step, count])
        count += near and not drivers[i].trailing
    return count


@inlined
def _bound(ego: Body, car: Body, bounds: Floats) -> None:
    """The bounds of a car at an angle reach far beyond it. The rollout has tested its true shape, so where
    they take in the ego they are cut back to it."""
    back, front = car.along - car.half_along, car.along + car.half_along
    right, left = car.across - car.half_across, car.across + car.half_across
    along, across = gap_along(ego, car), gap_across(ego, car)
    if car.alignment < ANGLED and max(along, across) < 0.0:
        if along > across:
            back, front = (back - along, front) if car.along > ego.along else (back, front + along)
        else:
            right, left = (right - across, left) if car.across > ego.across else (right, left + across)
    bounds[0], bounds[1], bounds[2], bounds[3] = back, front, right, left
