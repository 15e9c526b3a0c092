"""Cars and paths that share no code with the tracker."""

import math
from collections import deque
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from epsilon.control import MpcTracker
from epsilon.core.plan import Plan, PlanStatus
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry
from epsilon.simulation.plant import Plant, PlantSettings

VEHICLE = VehicleGeometry()
TICK = 0.05


@dataclass
class Car:
    """The single-track model with linear tyres, behind delayed, lagging and miscalibrated actuators."""

    acceleration_lag: float = 0.25
    steering_lag: float = 0.15
    delay: int = 0  # ticks
    pedal_gain: float = 1.0
    drag: float = 0.0
    steering_gain: float = 1.0
    steering_bias: float = 0.0
    front: float = 55.0  # cornering stiffness per mass, m/s² per rad
    rear: float = 75.0

    def start(self, state):
        self.state, self.sideways, self.pedal = state, 0.0, 0.0
        self.queue = deque([Command(0.0, state.steering)] * self.delay)

    def step(self, command):
        self.queue.append(command)
        command = self.queue.popleft()
        x, y, heading, speed, _, steering, yaw = vars(self.state).values()
        back, ahead, dt = VEHICLE.rear_axle, VEHICLE.wheelbase - VEHICLE.rear_axle, TICK / 10
        for _ in range(10):
            self.pedal += (self.pedal_gain * command.acceleration - self.pedal) * dt / self.acceleration_lag
            wheel = self.steering_gain * command.steering + self.steering_bias
            steering += (wheel - steering) * dt / self.steering_lag
            speed = max(speed + (self.pedal - self.drag) * dt, 0.0)
            if speed < 2.0:
                yaw = speed * math.tan(steering) / VEHICLE.wheelbase
                self.sideways = yaw * back
            else:
                front = self.front * (steering - math.atan2(self.sideways + ahead * yaw, speed))
                rear = -self.rear * math.atan2(self.sideways - back * yaw, speed)
                self.sideways += (front + rear - speed * yaw) * dt
                yaw += (ahead * front - back * rear) / (ahead * back) * dt
            middle, heading = heading + 0.5 * yaw * dt, heading + yaw * dt
            x += (speed * math.cos(middle) - self.sideways * math.sin(middle)) * dt
            y += (speed * math.sin(middle) + self.sideways * math.cos(middle)) * dt
        acceleration = (speed - self.state.speed) / TICK
        self.state = EgoState(x, y, math.remainder(heading, math.tau), speed, acceleration, steering, yaw)
        return self.state


class Embedded:
    def start(self, state):
        self.plant = Plant(PlantSettings(), VEHICLE, state)

    def step(self, command):
        return self.plant.step(command, TICK)


def course(duration, speed, curvature, origin=(0.0, 0.0), epoch=0.0):
    """A trajectory from speed and curvature as functions of time, sampled every tick."""
    t = np.arange(0.0, duration + 5.0, TICK / 10)
    v, k = speed(t) + 0 * t, curvature(t) + 0 * t
    heading = 2.5 + cumulative_trapezoid(v * k, t, initial=0)
    x = origin[0] + cumulative_trapezoid(v * np.cos(heading), t, initial=0)
    y = origin[1] + cumulative_trapezoid(v * np.sin(heading), t, initial=0)
    return Trajectory(*(column[::10] for column in (t + epoch, x, y, heading, v, np.gradient(v, t), k)))


def drive(path, car, offset=0.0, emergency=lambda t: False, stride=2):
    """Follow `path`, handed over five seconds at a time. Errors are measured at the rear axle."""
    cos, sin = math.cos(path.heading[0]), math.sin(path.heading[0])
    x = path.x[0] + VEHICLE.rear_axle * cos - offset * sin
    y = path.y[0] + VEHICLE.rear_axle * sin + offset * cos
    ego = EgoState(x, y, path.heading[0], path.speed[0])
    car.start(ego)
    tracker, rows = MpcTracker(), []
    for k in range(len(path.time) - 100):
        part = Trajectory(*(column[k : k + 100 : stride] for column in vars(path).values()))
        status = PlanStatus.EMERGENCY if emergency(k * TICK) else PlanStatus.NOMINAL
        command = tracker.command(path.time[k], ego, VEHICLE, Plan(part, status))
        x, y = ego.rear_axle(VEHICLE)
        first = max(k - 100, 0)
        dx, dy = x - path.x, y - path.y
        near = first + np.argmin(np.hypot(dx, dy)[first : k + 20])
        along = dx[k] * math.cos(path.heading[k]) + dy[k] * math.sin(path.heading[k])
        across = dy[near] * math.cos(path.heading[near]) - dx[near] * math.sin(path.heading[near])
        rows.append((along, across, ego.speed, command.acceleration, command.steering, x, y))
        ego = car.step(command)
    names = ("along", "across", "speed", "acceleration", "steering", "x", "y")
    return SimpleNamespace(**dict(zip(names, np.array(rows).T, strict=True)), tracker=tracker)


@pytest.fixture
def track():
    return SimpleNamespace(
        Car=lambda embedded=False, **traits: Embedded() if embedded else Car(**traits),
        course=course,
        drive=drive,
    )
