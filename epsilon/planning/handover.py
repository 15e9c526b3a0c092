"""A chosen policy's rollout, as the motion layer and the caller need it."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.plan import Decision, Motion
from epsilon.planning.behavior.actions import STEP, STEPS, Policy
from epsilon.planning.behavior.simulator import Rollouts
from epsilon.planning.behavior.traffic import Traffic
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.scene.scene import Scene

NEAR = 12.0  # m between centres; a car that never comes nearer cannot bound the corridor
TIMES = STEP * np.arange(STEPS + 1)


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
    """(T, N, 4) bounds of the cars near the rollout, but for followers, who answer for their own distance."""
    body, cars = rollout.ego[0]["body"], rollout.cars
    along, across, half_along, half_across = (
        cars[n] for n in ("along", "across", "half_along", "half_across")
    )
    near = (np.abs(along - body["along"][:, None]) < half_along + NEAR + body["speed"][:, None]) & (
        np.abs(across - body["across"][:, None]) < half_across + 0.5 * NEAR
    )
    kept = np.flatnonzero(near.any(axis=0) & ~traffic.drivers["trailing"])
    along, across, half_along, half_across = (
        each[:, kept] for each in (along, across, half_along, half_across)
    )
    return np.stack(
        (along - half_along, along + half_along, across - half_across, across + half_across), axis=-1
    )
