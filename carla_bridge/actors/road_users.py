"""The other road users. Each goes where the director wants it, and reports where it really is."""

import dataclasses
import math
import operator
from typing import Any, Protocol

import carla

from carla_bridge import frames
from carla_bridge.actors.chassis import Chassis
from carla_bridge.actors.spawning import centre_of, hold, mark_for
from carla_bridge.driving.slope import slope, steady
from carla_bridge.frames import Body, Outline, Pose
from carla_bridge.ground import Ground
from epsilon.core.tracklets import Tracklet
from epsilon.simulation.ground_truth import TICK

NEUTRAL = 0  # a car in gear would brake with its engine
LEARNING_SHARE = 0.3  # of one tick's shortfall, added to the next tick's velocity
MAX_LOSS = (0.5, 1.0, 0.5)  # in a tick: m/s ahead, m/s to the left, rad/s
JUMP = 0.3  # m; a target that is further than this from where driving leads is reached by a jump
CATCH_UP = 0.5  # s in which a car makes up for a smaller distance
KERB = 0.15  # m; a walker is put this far above the road, so that it also clears a pavement


class RoadUser(Protocol):
    state: Tracklet

    def run_in(self) -> list[Any]:
        """Commands that keep it at its start, at its initial speed."""

    def follow(self, target: Tracklet) -> list[Any]:
        """Commands that take it to `target` in one tick."""

    def read(self, body: Body) -> None: ...


class Car:
    """Moved by its velocity, with physics on. The wheels are steered too, or the tyres would undo each turn.

    Friction takes back a part of each velocity that is set. That part is learnt and added, so a driver keeps
    the same gaps as in the embedded simulator.
    """

    def __init__(self, actor: int, start: Tracklet, body: Body, chassis: Chassis, ground: Ground) -> None:
        self._actor, self._start, self._chassis, self._ground = actor, start, chassis, ground
        self._target = start
        self._mark = mark_for(start.x, start.y, start.heading, body.origin, chassis.outline)
        self._speeds = steady(start.speed)
        self._wanted = (start.speed, 0.0, 0.0)  # as in MAX_LOSS
        self._loss = (0.0, 0.0, 0.0)
        self._body = body
        self.state = self._state_in(body)

    def run_in(self) -> list[Any]:
        speed = self._start.speed
        return [*hold(self._actor, self._mark, speed + self._loss[0]), self._controls(speed, 0.0)]

    def follow(self, target: Tracklet) -> list[Any]:
        self._target, state = target, self.state
        ahead, left = Pose(state.x, state.y, 0.0, state.heading).relative(target.x, target.y)
        behind = ahead - 0.5 * (state.speed + target.speed) * TICK
        if math.hypot(behind, left) > JUMP:
            return self._jump(target)
        speed, left, yaw_rate = self._motion(target)
        self._wanted = (max(speed + behind / CATCH_UP, 0.0) if speed > 0.0 else 0.0, left, yaw_rate)
        speed, left, yaw_rate = map(operator.add, self._wanted, self._loss)
        if target.speed <= 0.0:
            speed = left = yaw_rate = 0.0
        left += yaw_rate * self._chassis.mass_centre
        velocity = frames.velocity(self.state.heading, speed, left, self._body.climb)
        return [
            carla.command.ApplyTargetVelocity(self._actor, velocity),
            carla.command.ApplyTargetAngularVelocity(self._actor, frames.angular_velocity(yaw_rate)),
            self._controls(target.speed, yaw_rate),
        ]

    def _jump(self, target: Tracklet) -> list[Any]:
        """A script may move a car in a way that no car can drive."""
        state, outline = self.state, self._chassis.outline
        ride = self._body.origin.z - self._ground.pose(state.x, state.y, state.heading).z
        mark = self._ground.pose(target.x, target.y, target.heading).moved(
            -outline.ahead, -outline.left, ride
        )
        self._wanted, self._speeds = (0.0, 0.0, 0.0), steady(target.speed)
        return [*hold(self._actor, mark, target.speed), self._controls(target.speed, 0.0)]

    def _motion(self, after: Tracklet) -> tuple[float, float, float]:
        """Final speed, sideways speed and yaw rate of a tick that leads from `state` to `after`."""
        state = self.state
        turn = math.remainder(after.heading - state.heading, math.tau)
        midway = Pose(state.x, state.y, 0.0, state.heading + 0.5 * turn)
        return after.speed, midway.relative(after.x, after.y)[1] / TICK, turn / TICK

    def _controls(self, speed: float, yaw_rate: float) -> Any:
        moving = speed > 0.0
        steer = self._chassis.steering.steer(yaw_rate / speed, speed) if moving and yaw_rate else 0.0
        return carla.command.ApplyVehicleControl(self._actor, frames.control(moving - 1.0, steer, NEUTRAL))

    def read(self, body: Body) -> None:
        self._speeds.append(max(body.speed, 0.0))
        state = self._state_in(body)
        ahead, left, yaw = map(_learn, self._loss, self._wanted, self._motion(state), MAX_LOSS)
        self._loss = (ahead, left, yaw) if self._wanted[0] > 0.0 else (0.0, 0.0, 0.0)
        self._body, self.state = body, state

    def _state_in(self, body: Body) -> Tracklet:
        target, outline, speeds = self._target, self._chassis.outline, self._speeds
        at, size = centre_of(body.origin, outline), _size(outline, target)
        return Tracklet(
            target.id, at.x, at.y, at.heading, speeds[-1], *size, slope(speeds), target.kind, target.indicator
        )


class Placed:
    """A vehicle without physics, put in place each tick: a two-wheeler, or one that starts off the lanes."""

    def __init__(self, actor: int, start: Tracklet, outline: Outline, ground: Ground) -> None:
        self._actor, self._outline, self._ground = actor, outline, ground
        self.state = self._target = _with_room_for(outline, start)

    def run_in(self) -> list[Any]:
        return self.follow(self._target)

    def follow(self, target: Tracklet) -> list[Any]:
        self._target, outline = target, self._outline
        origin = self._ground.pose(target.x, target.y, target.heading).moved(-outline.ahead, -outline.left)
        return [carla.command.ApplyTransform(self._actor, frames.transform(origin))]

    def read(self, body: Body) -> None:
        at, sized = centre_of(body.origin, self._outline), _with_room_for(self._outline, self._target)
        self.state = dataclasses.replace(sized, x=at.x, y=at.y, heading=at.heading)


class Walker:
    """Put in place each tick, as CARLA's own pedestrians are: beside a generated road is no ground."""

    def __init__(self, actor: int, start: Tracklet, outline: Outline, ground: Ground) -> None:
        self._actor, self._ground = actor, ground
        self._own_speed = 0.0  # m/s that the server adds by walking it
        self.state = self._target = _with_room_for(outline, start)

    def run_in(self) -> list[Any]:
        return self.follow(self._target)

    def follow(self, target: Tracklet) -> list[Any]:
        self._target = target
        feet = self._ground.pose(target.x, target.y, target.heading)._replace(pitch=0.0)
        place = frames.transform(feet.moved(-self._own_speed * TICK, up=KERB))
        return [carla.command.ApplyWalkerState(self._actor, place, target.speed)]

    def read(self, body: Body) -> None:
        at, self._own_speed = body.origin, body.speed
        self.state = dataclasses.replace(
            self.state, x=at.x, y=at.y, heading=at.heading, speed=self._target.speed
        )


class Prop:
    """A cone or a barrier that marks an obstacle. The obstacle keeps the size that the scenario gives it."""

    def __init__(self, actor: int, start: Tracklet, ground: Ground) -> None:
        self._actor, self._ground = actor, ground
        self.state = start

    def run_in(self) -> list[Any]:
        return []

    def follow(self, target: Tracklet) -> list[Any]:
        before, self.state = self.state, target
        if (target.x, target.y) == (before.x, before.y):
            return []
        return [carla.command.ApplyTransform(self._actor, frames.transform(prop_pose(target, self._ground)))]

    def read(self, body: Body) -> None:
        """It has no physics, so it is where it was put."""


def prop_pose(obstacle: Tracklet, ground: Ground) -> Pose:
    """A barrier stands along the obstacle's longer side."""
    pose = ground.pose(obstacle.x, obstacle.y, obstacle.heading)
    return pose._replace(heading=pose.heading + 0.5 * math.pi * (obstacle.width > obstacle.length), pitch=0.0)


def _size(outline: Outline, row: Tracklet) -> tuple[float, float]:
    """The larger of the scenario's box and the blueprint's, so that no blueprint makes a scenario easier."""
    return max(outline.length, row.length), max(outline.width, row.width)


def _with_room_for(outline: Outline, row: Tracklet) -> Tracklet:
    length, width = _size(outline, row)
    return dataclasses.replace(row, length=length, width=width)


def _learn(loss: float, wanted: float, achieved: float, most: float) -> float:
    return min(max(loss + LEARNING_SHARE * (wanted - achieved), -most), most)
