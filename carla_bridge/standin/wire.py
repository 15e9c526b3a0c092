"""The stand-in's actors in CARLA's layouts: msgpack arrays for calls, packed structs for streams."""

import math
import struct
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import msgpack

from carla_bridge.standin.actors import (
    CLEARING_TIME,
    GREEN,
    GREEN_TIME,
    YELLOW_TIME,
    Actor,
    Sensor,
    TrafficLight,
)
from carla_bridge.standin.catalogue import Blueprint
from carla_bridge.standin.vehicle import Vehicle

WORLD_STREAM = 1_000_000_000  # no actor has this id
COLLISION, CAMERA, OLD_WORLD_STATE, WORLD_STATE = 0, 13, 16, 17
SPEED_RIPPLE = 0.006  # m/s; reported velocity and acceleration oscillate
YAW_RATE_BIAS = 90.0  # deg/s for each second of a physics substep

_TOKEN = struct.Struct("<IHBB16x")
_HEADER = struct.Struct("<IQQd6f")  # with the length in front
_WORLD = struct.Struct("<Qdf3iI")
_ACTOR = struct.Struct("<IB15f54s")
_VEHICLE = struct.Struct("<3f3?ifB")
_LIGHT = struct.Struct("<32s4fI?B")
_IMAGE = struct.Struct("<IIf")


class Settings(NamedTuple):
    synchronous: bool = False
    no_rendering: bool = False
    fixed_delta: tuple[Any, ...] = (False,)  # an optional: (False,) or (True, seconds)
    substepping: bool = True
    max_substep: float = 0.01
    max_substeps: int = 10
    culling_distance: float = 0.0
    deterministic_ragdolls: bool = False
    tile_distance: float = 3000.0
    active_distance: float = 2000.0
    spectator_as_ego: bool = True


def token(stream: int, port: int) -> bytes:
    return _TOKEN.pack(stream, port, 1, 0)


def definition(uid: int, blueprint: Blueprint, old_wire: bool) -> list[Any]:
    attributes = []
    for name, value in blueprint.attributes.items():
        kind = 5 if name == "color" else {bool: 1, int: 2, float: 3, str: 4}[type(value)]
        text = str(value).lower()
        attributes.append([name, kind - old_wire, text, [text], True, False])
    return [uid, blueprint.id, blueprint.id.replace(".", ","), attributes]


def box(actor: Actor) -> list[Any]:
    return [actor.blueprint.centre, actor.blueprint.extent, [0.0, 0.0, 0.0]]


def describe(actor: Actor, stream_port: int) -> list[Any]:
    stream = token(actor.id, stream_port) if isinstance(actor, Sensor) else b""
    parent = actor.parent.id if actor.parent else 0
    return [actor.id, parent, [0, actor.blueprint.id, actor.attributes], box(actor), b"", stream]


def environment_object(actor: Actor, name: str, label: int) -> list[Any]:
    """Its box is in the world's frame."""
    rotation = [0.0, math.degrees(actor.yaw), 0.0]
    centre = [actor.x, actor.y, actor.z + actor.blueprint.centre[2]]
    place = [[actor.x, actor.y, actor.z], rotation]
    return [place, [centre, actor.blueprint.extent, rotation], actor.id, name, label]


def physics(vehicle: Vehicle, positions: list[list[float]]) -> list[Any]:
    car = vehicle.chassis
    wheels = [
        [3.5, 0.25, steer, 100.0 * car.wheel_radius, car.brake_torque, 0.0, 3.0, 20.0, 3000.0, position]
        for steer, position in zip((car.max_steer, car.max_steer, 0.0, 0.0), positions, strict=True)
    ]
    engine = [car.torque, car.max_rpm, 1.0, 0.08 * car.engine_damping, car.engine_damping, 0.35]
    gears = [[ratio, car.shift_down, car.shift_up] for ratio in car.gears]
    gearbox = [True, car.shift_time, 10.0, car.final_ratio, gears]
    nudge = [car.mass_centre - vehicle.blueprint.centre[0], 0.0, -0.3]  # from the centre of the body
    return [*engine, *gearbox, car.mass, 0.3, nudge, car.steering_curve, wheels, False]


def message(sensor_type: int, frame: int, elapsed: float, payload: bytes) -> bytes:
    length = _HEADER.size - 4 + len(payload)
    return _HEADER.pack(length, sensor_type, frame, elapsed, *[0.0] * 6) + payload


def world_state(episode: int, step: float, substep: float, new_map: bool, actors: Iterable[Actor]) -> bytes:
    records = [_actor_state(actor, step, YAW_RATE_BIAS * substep) for actor in actors]
    return _WORLD.pack(episode, time.monotonic(), step, 0, 0, 0, new_map) + b"".join(records)


def _actor_state(actor: Actor, step: float, bias: float) -> bytes:
    (vx, vy, vz), (ax, ay, az), yaw_rate = actor.velocity, actor.acceleration, math.degrees(actor.yaw_rate)
    tail = b""
    if isinstance(actor, Vehicle):
        tail = _VEHICLE.pack(*actor.control[:6], actor.powertrain.gear, 30.0, GREEN)
        speed = math.hypot(vx, vy)
        if speed > 1.0:
            ripple = SPEED_RIPPLE * math.sin(2.4 * actor.age) / speed  # by its own age, so that runs repeat
            ax, ay = ax + 2.0 * ripple * vx / step, ay + 2.0 * ripple * vy / step
            vx, vy = vx + ripple * vx, vy + ripple * vy
            yaw_rate += bias
    elif isinstance(actor, TrafficLight):
        times = (GREEN_TIME, YELLOW_TIME, CLEARING_TIME, actor.elapsed)
        tail = _LIGHT.pack(actor.signal.encode(), *times, 0, actor.frozen, actor.state)
    pose = (
        actor.x,
        actor.y,
        actor.z,
        math.degrees(actor.pitch),
        math.remainder(math.degrees(actor.yaw), 360.0),
        0.0,
    )
    return _ACTOR.pack(actor.id, 1, *pose, vx, vy, vz, 0.0, 0.0, yaw_rate, ax, ay, az, tail)


def collision(own: Actor, other: Actor) -> bytes:
    mass = own.chassis.mass if isinstance(own, Vehicle) else 1.0
    impulse = [mass * (theirs - ours) for ours, theirs in zip(own.velocity, other.velocity, strict=True)]
    return bytes(msgpack.packb([describe(own, 0), describe(other, 0), impulse]))


def image(camera: Actor) -> bytes:
    """Blue sky over grey ground, in the order blue, green, red, alpha. Nothing else is drawn."""
    width, height = int(camera.attribute("image_size_x")), int(camera.attribute("image_size_y"))
    sky, ground = bytes((235, 190, 140, 255)) * width, bytes((90, 90, 90, 255)) * width
    pixels = sky * (height // 2) + ground * (height - height // 2)
    return _IMAGE.pack(width, height, float(camera.attribute("fov"))) + pixels
