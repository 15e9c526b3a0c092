"""Each proposal as a car would really drive it: nuPlan's LQR tracker on its kinematic bicycle."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp, wrap_angle
from epsilon.core.records import Table, Tables, as_record, tables
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.planning.baselines.pdm_closed.proposals import Pose
from epsilon.planning.baselines.pdm_closed.settings import SCORED_STEPS, STEP

JERK_PENALTY = 1e-4  # in the fit of the reference speed
CURVATURE_RATE_PENALTY = 1e-2
HORIZON = 10  # steps for which the LQR holds its input
SPEED_GAIN = 10.0 / 11.0  # 1/s, from Q = 10 and R = 1 over one second
OFFSET_COST, HEADING_COST, STEERING_RATE_COST = 1.0, 10.0, 1.0
STOPPING = 0.2  # m/s; up to this the car is only brought to the reference speed
STOPPING_GAIN = 0.5  # 1/s
ACCELERATION_LAG, STEERING_LAG = 0.2, 0.05  # s

# Row k gives the value at step k from the first value and the rates of change since.
_INTEGRAL = np.hstack((np.ones((SCORED_STEPS, 1)), STEP * np.tri(SCORED_STEPS, SCORED_STEPS - 1, -1)))


@dataclass
class State:
    """Of the rear axle."""

    x: float
    y: float
    heading: float
    speed: float
    acceleration: float
    steering: float


def roll_out(proposals: Tables[Pose], ego: EgoState, vehicle: VehicleGeometry) -> Tables[State]:
    """A row for each proposal, from the ego's true state."""
    states, (speed, curvature) = tables(State, len(proposals), SCORED_STEPS + 1), fit_reference(proposals)
    states["x"][:, 0], states["y"][:, 0] = ego.rear_axle(vehicle)
    for name in ("heading", "speed", "acceleration", "steering"):
        states[name][:, 0] = getattr(ego, name)
    _track_all(as_record(vehicle), proposals, speed, curvature, states)
    return states


def fit_reference(proposals: Tables[Pose]) -> tuple[Floats, Floats]:
    """(proposals, steps) speeds and curvatures: smooth least-squares fits to the poses."""
    heading = proposals["heading"]
    moved = np.diff(proposals["x"]) * np.cos(heading[:, :-1]) + np.diff(proposals["y"]) * np.sin(
        heading[:, :-1]
    )
    speed = moved @ _speed_fit().T
    design = STEP * speed[:, :, None] * _INTEGRAL
    penalty = np.diag([1e-10] + [CURVATURE_RATE_PENALTY] * (SCORED_STEPS - 1))
    transposed = design.transpose(0, 2, 1)
    rates = np.linalg.solve(transposed @ design + penalty, transposed @ np.diff(heading)[:, :, None])
    return speed, rates[:, :, 0] @ _INTEGRAL.T


@functools.cache
def _speed_fit() -> Floats:
    design, jerk = STEP * _INTEGRAL, np.diff(np.eye(SCORED_STEPS)[1:], axis=0)
    return np.asarray(_INTEGRAL @ np.linalg.solve(design.T @ design + JERK_PENALTY * jerk.T @ jerk, design.T))


@compiled
def _track_all(
    vehicle: VehicleGeometry, proposals: Tables[Pose], speed: Floats, curvature: Floats, states: Tables[State]
) -> None:
    for k in range(len(proposals)):
        _track(vehicle, proposals[k], speed[k], curvature[k], states[k])


@compiled
def _track(
    vehicle: VehicleGeometry, poses: Table[Pose], speed: Floats, curvature: Floats, states: Table[State]
) -> None:
    for step in range(SCORED_STEPS):
        now, wanted = states[step], speed[min(step + HORIZON, SCORED_STEPS - 1)]
        if max(now.speed, wanted) <= STOPPING:
            acceleration, rate = STOPPING_GAIN * (wanted - now.speed), 0.0
        else:
            acceleration = SPEED_GAIN * (wanted - now.speed)
            rate = _steering_rate(vehicle, now, poses[step], acceleration, curvature[step:])
        _advance(vehicle, now, acceleration, rate, states[step + 1])


@compiled
def _steering_rate(
    vehicle: VehicleGeometry, now: State, pose: Pose, acceleration: float, curvature: Floats
) -> float:
    """The constant rate that costs least at the end of the horizon, on the linearised bicycle."""
    offset = (now.y - pose.y) * math.cos(pose.heading) - (now.x - pose.x) * math.sin(pose.heading)
    turned = wrap_angle(now.heading - pose.heading)
    offset_gain = turned_gain = 0.0  # what a rate of 1 rad/s adds to those two
    for k in range(HORIZON):
        travel = (now.speed + acceleration * k * STEP) * STEP
        offset, offset_gain = offset + travel * turned, offset_gain + travel * turned_gain
        turned += travel * (now.steering / vehicle.wheelbase - curvature[min(k, len(curvature) - 1)])
        turned_gain += travel * k * STEP / vehicle.wheelbase
    slope = OFFSET_COST * offset_gain * offset + HEADING_COST * turned_gain * wrap_angle(turned)
    return -slope / (OFFSET_COST * offset_gain**2 + HEADING_COST * turned_gain**2 + STEERING_RATE_COST)


@compiled
def _advance(vehicle: VehicleGeometry, now: State, acceleration: float, rate: float, after: State) -> None:
    after.acceleration = now.acceleration + (acceleration - now.acceleration) * STEP / (
        STEP + ACCELERATION_LAG
    )
    steering = now.steering + rate * STEP * STEP / (STEP + STEERING_LAG)
    after.steering = clamp(steering, -vehicle.max_steering, vehicle.max_steering)
    after.x = now.x + now.speed * math.cos(now.heading) * STEP
    after.y = now.y + now.speed * math.sin(now.heading) * STEP
    after.heading = now.heading + now.speed * math.tan(now.steering) / vehicle.wheelbase * STEP
    after.speed = now.speed + after.acceleration * STEP
