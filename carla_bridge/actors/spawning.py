"""Putting actors into the world, and holding a vehicle in place while it gets up to speed."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import carla

from carla_bridge import frames
from carla_bridge.connection import Connection
from carla_bridge.frames import Outline, Pose
from epsilon.simulation.ground_truth import TICK

LIFTS = (0.2, 0.5, 1.0)  # m above the road, tried in turn; the highest is still too low to land on a roof


class Entry(NamedTuple):
    blueprint: Any
    pose: Pose
    simulated: bool = True  # otherwise it stays exactly where it is put


def spawn_low(connection: Connection, entries: Sequence[Entry]) -> list[int | None]:
    """Each as low as the server allows. None stands for one for which it has no room."""
    ids: list[int | None] = [None] * len(entries)
    for lift in LIFTS:
        if waiting := [k for k, actor in enumerate(ids) if actor is None]:
            spawned = connection.spawn([_spawn_command(entries[k], lift) for k in waiting])
            for k, actor in zip(waiting, spawned, strict=True):
                ids[k] = actor
    return ids


def _spawn_command(entry: Entry, lift: float) -> Any:
    command = carla.command.SpawnActor(entry.blueprint, frames.transform(entry.pose.moved(0.0, up=lift)))
    if entry.simulated:
        return command
    new = carla.command.FutureActor
    command = command.then(carla.command.SetSimulatePhysics(new, False))
    return command.then(carla.command.ApplyTransform(new, frames.transform(entry.pose)))


def centre_of(origin: Pose, outline: Outline) -> Pose:
    return origin.moved(outline.ahead, outline.left)


def mark_for(x: float, y: float, heading: float, settled: Pose, outline: Outline) -> Pose:
    """The origin that puts the centre of the box at (x, y), at the height where the vehicle has settled."""
    return Pose(x, y, settled.z, heading, settled.pitch).moved(-outline.ahead, -outline.left)


def hold(actor: int, mark: Pose, speed: float, *, push: bool = True) -> list[Any]:
    """Commands after which a tick at `speed` ends on the mark. So a run-in needs no road behind the start."""
    commands = [carla.command.ApplyTransform(actor, frames.transform(mark.moved(-speed * TICK)))]
    if push:
        velocity = frames.velocity(mark.heading, speed, 0.0, speed * math.tan(mark.pitch))
        commands.append(carla.command.ApplyTargetVelocity(actor, velocity))
    return commands
