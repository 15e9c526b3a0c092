"""Everything that stands in the stand-in's world, except vehicles."""

import math
from collections.abc import Sequence
from typing import Any

from carla_bridge.standin.catalogue import Blueprint
from carla_bridge.standin.terrain import Terrain

GRAVITY = 9.81  # m/s²
RED, YELLOW, GREEN = 0, 1, 2
WALKER_ACCELERATION = 8.0  # m/s²
GREEN_TIME, YELLOW_TIME, CLEARING_TIME = 10.0, 3.0, 2.0  # s
TURN_TIME = GREEN_TIME + YELLOW_TIME + CLEARING_TIME


class Actor:
    """An actor that stays where it is put. Angles are in radians here, and in degrees on the wire."""

    def __init__(self, actor_id: int, blueprint: Blueprint, attributes: list[Any], transform: Any) -> None:
        self.id, self.blueprint, self.attributes = actor_id, blueprint, attributes
        self.parent: Actor | None = None
        self.velocity = self.acceleration = (0.0, 0.0, 0.0)
        self.yaw_rate = 0.0
        self.place(transform)

    def place(self, transform: Sequence[Sequence[float]]) -> None:
        (self.x, self.y, self.z), (pitch, yaw, _) = transform
        self.pitch, self.yaw = math.radians(pitch), math.radians(yaw)

    def step(self, duration: float, terrain: Terrain) -> None:
        """Advance by `duration` seconds."""

    def attribute(self, name: str) -> str:
        return str(next(value for key, _, value in self.attributes if key == name))

    @property
    def is_hero(self) -> bool:
        return any(key == "role_name" and "hero" in value for key, _, value in self.attributes)

    def touches(self, other: "Actor") -> bool:
        """Whether the two boxes overlap."""
        own, their = self.blueprint, other.blueprint
        reach = own.extent[0] + own.extent[1] + their.extent[0] + their.extent[1]
        if abs(self.x - other.x) > reach or abs(self.y - other.y) > reach:
            return False
        if not their.extent[0] or their.id.startswith("traffic."):
            return False
        if abs(self.z + own.centre[2] - other.z - their.centre[2]) > own.extent[2] + their.extent[2]:
            return False
        return not (self._has_beyond_a_side(other) or other._has_beyond_a_side(self))

    def _has_beyond_a_side(self, other: "Actor") -> bool:
        turn = complex(math.cos(self.yaw), -math.sin(self.yaw))
        direction = complex(math.cos(other.yaw), math.sin(other.yaw)) * turn
        centre = complex(other.x - self.x, other.y - self.y) * turn - self.blueprint.centre[0]
        centre += other.blueprint.centre[0] * direction
        (own_x, own_y, _), (their_x, their_y, _) = self.blueprint.extent, other.blueprint.extent
        cos, sin = abs(direction.real), abs(direction.imag)
        return (
            abs(centre.real) >= own_x + their_x * cos + their_y * sin
            or abs(centre.imag) >= own_y + their_x * sin + their_y * cos
        )


class Sensor(Actor):
    """Its stream has its id."""

    def step(self, duration: float, terrain: Terrain) -> None:
        if self.parent:
            self.x, self.y, self.z, self.yaw = self.parent.x, self.parent.y, self.parent.z, self.parent.yaw


class Walker(Actor):
    """Its origin is at half its height."""

    speed = wanted_speed = 0.0

    def step(self, duration: float, terrain: Terrain) -> None:
        most = WALKER_ACCELERATION * duration
        self.speed += min(max(self.wanted_speed - self.speed, -most), most)
        self.velocity = (self.speed * math.cos(self.yaw), self.speed * math.sin(self.yaw), 0.0)
        self.x += self.velocity[0] * duration
        self.y += self.velocity[1] * duration


class TrafficLight(Actor):
    """The controllers of a junction take turns. A colour that is set lasts until the next change is due."""

    signal = ""  # its id in the OpenDRIVE file
    turn, turns = 0, 1  # its controller's place among those of the junction, and their number
    state = _due = -1
    elapsed = 0.0
    frozen = False

    def step(self, duration: float, terrain: Terrain) -> None:
        if not self.frozen:
            self.elapsed += duration
            own = (self.elapsed - self.turn * TURN_TIME) % (self.turns * TURN_TIME)
            due = GREEN if own < GREEN_TIME else YELLOW if own < GREEN_TIME + YELLOW_TIME else RED
            if due != self._due:
                self.state = self._due = due
