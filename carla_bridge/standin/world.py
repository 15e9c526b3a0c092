"""The stand-in's simulation: its episode, its actors and its clock."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from carla_bridge.standin import wire
from carla_bridge.standin.actors import Actor, Sensor, TrafficLight, Walker
from carla_bridge.standin.catalogue import (
    BAKED_CAR,
    BLUEPRINTS,
    SPECTATOR,
    STOP_SIGN,
    TRAFFIC_LIGHT,
    Blueprint,
)
from carla_bridge.standin.options import Options
from carla_bridge.standin.terrain import GENERATED_MAP, Terrain
from carla_bridge.standin.vehicle import Vehicle

FREE_STEP = 0.05  # s between frames while no client ticks
BURIED = 0.1  # m under the road at which a vehicle cannot be spawned

_CLASSES: dict[str, type[Actor]] = {"vehicle": Vehicle, "walker": Walker, "sensor": Sensor, "static": Actor}


class RefusalError(Exception):
    """The server's answer to a call that it will not carry out."""


class World:
    def __init__(self, terrain: Terrain, options: Options) -> None:
        self._options = options
        self.settings = wire.Settings()
        self.episode = self.frame = 0
        self._ids = itertools.count(1)
        self.load(terrain)

    def load(self, terrain: Terrain) -> None:
        """Begin a new episode. Frames and actor ids go on counting."""
        self.terrain = terrain
        self.episode += 1
        self.elapsed = 0.0
        self._new_map = True
        self.spectator = Actor(next(self._ids), SPECTATOR, [], [[0.0] * 3] * 2)
        self.actors = {self.spectator.id: self.spectator}
        lights = terrain.lights()
        turns = terrain.turns() if lights else {}
        for signal, transform in lights.items():
            light = TrafficLight(next(self._ids), TRAFFIC_LIGHT, [], transform)
            light.signal, (light.turn, light.turns) = signal, turns.get(signal, (0, 1))
            light.step(0.0, terrain)
            self.actors[light.id] = light
        self.actors |= {sign.id: sign for sign in self._placed(STOP_SIGN, self._options.stop_signs)}
        self.scenery = self._placed(BAKED_CAR, self._options.parked_cars)
        self.hidden: set[int] = set()

    def _placed(self, blueprint: Blueprint, places: Sequence[Sequence[float]]) -> list[Actor]:
        if self.terrain.name == GENERATED_MAP:
            return []
        return [Actor(next(self._ids), blueprint, [], [[x, y, 0.0], [0.0] * 3]) for x, y in places]

    @property
    def _bodies(self) -> list[Actor]:
        return [*self.actors.values(), *(thing for thing in self.scenery if thing.id not in self.hidden)]

    @property
    def step_length(self) -> float:
        return float(self.settings.fixed_delta[1]) if self.settings.fixed_delta[0] else FREE_STEP

    def find(self, actor_id: int) -> Actor:
        if actor_id not in self.actors:
            raise RefusalError(f"Actor could not be found in the registry. Actor Id: {actor_id}")
        return self.actors[actor_id]

    def spawn(self, description: Any, transform: Any, parent: int | None) -> Actor:
        _, name, attributes = description
        if name not in BLUEPRINTS:
            raise RefusalError("Spawn failed because of invalid actor description")
        actor = _CLASSES[name.partition(".")[0]](next(self._ids), BLUEPRINTS[name], attributes, transform)
        actor.parent = self.find(parent) if parent else None
        if isinstance(actor, Vehicle | Walker) and self._obstructed(actor):
            raise RefusalError("Spawn failed because of collision at spawn position")
        self.actors[actor.id] = actor
        return actor

    def _obstructed(self, actor: Actor) -> bool:
        bottom = actor.z + actor.blueprint.centre[2] - actor.blueprint.extent[2]
        ground = self.terrain.plane(actor.x, actor.y, actor.z).height(actor.x, actor.y)
        return bottom < ground - BURIED or any(actor.touches(other) for other in self._bodies)

    def step(self) -> None:
        duration = self.step_length
        self.frame += 1
        self.elapsed += duration
        self.terrain.loaded = not self._options.large or any(actor.is_hero for actor in self.actors.values())
        for actor in self.actors.values():
            actor.step(duration, self.terrain)

    def state(self) -> bytes:
        settings, step = self.settings, self.step_length
        substeps = min(math.ceil(step / settings.max_substep), settings.max_substeps)
        substep = step / max(substeps, 1) if settings.substepping else step
        new_map, self._new_map = self._new_map, False
        return wire.world_state(self.episode, step, substep, new_map, self.actors.values())

    def readings(self, sensor: Actor) -> Iterator[tuple[int, bytes]]:
        """The type and payload of each message that a sensor sends in this frame."""
        if sensor.blueprint.id == "sensor.camera.rgb":
            if not self.settings.no_rendering:
                yield wire.CAMERA, wire.image(sensor)
        elif own := sensor.parent:
            for other in self._bodies:
                if other is not own and own.touches(other):
                    yield wire.COLLISION, wire.collision(own, other)
