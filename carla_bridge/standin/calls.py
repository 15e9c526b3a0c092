"""The calls that the stand-in answers. Each public method of `Calls` has the name that the client sends."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from carla_bridge.standin import wire
from carla_bridge.standin.actors import Actor, TrafficLight, Walker
from carla_bridge.standin.catalogue import BLUEPRINTS
from carla_bridge.standin.options import Fault, Options
from carla_bridge.standin.process import HOME_MAP
from carla_bridge.standin.terrain import GENERATED_MAP, HOME_ROAD, Terrain
from carla_bridge.standin.vehicle import Control, Vehicle
from carla_bridge.standin.world import RefusalError, World

Kind = TypeVar("Kind", bound=Actor)

SPAWN_COMMAND = 0
CAR_LABEL, ANY_LABEL = 14, 255
SURPLUS_FRAMES = 3  # CARLA counts the ticks that a client sends while a map loads, and runs them later


class Calls:
    """A method that returns None answers with CARLA's "void"."""

    def __init__(self, options: Options, stream_port: int) -> None:
        self._options, self._stream_port = options, stream_port
        self._generated = HOME_ROAD
        self.world = World(Terrain(HOME_MAP, HOME_ROAD), options)
        self._roads_sent = 0
        self.ticks = 0  # cued by clients so far
        self.frames_owed = 0  # to run unasked
        self._commands: dict[int, Callable[..., Any]] = {
            1: self.destroy_actor,
            2: self.apply_control_to_vehicle,
            4: self.apply_control_to_walker,
            6: self.set_actor_transform,
            7: self.set_walker_state,
            8: self.set_actor_target_velocity,
            9: self.set_actor_target_angular_velocity,
            14: self.set_actor_simulate_physics,
            18: self.set_vehicle_light_state,
        }

    @property
    def fault(self) -> Fault | None:
        """The fault, once its time has come."""
        return self._options.fault if self.ticks >= self._options.after else None

    def _find(self, actor_id: int, kind: type[Kind]) -> Kind:
        actor = self.world.find(actor_id)
        if not isinstance(actor, kind):
            raise RefusalError(f"Actor {actor_id} is not a {kind.__name__}")
        return actor

    # The episode

    def version(self) -> str:
        return self._options.version

    def get_sensor_token(self, stream: int) -> list[bytes]:
        return [wire.token(stream, self._stream_port)]

    def get_episode_info(self) -> list[Any]:
        return [self.world.episode, self.get_sensor_token(wire.WORLD_STREAM)]

    def get_episode_settings(self) -> wire.Settings:
        return self.world.settings

    def set_episode_settings(self, settings: list[Any]) -> int:
        self.world.settings = wire.Settings(*settings)
        return self.world.frame

    def tick_cue(self) -> int:
        self.ticks += 1
        return self.world.frame + 1

    def get_required_files(self, folder: str) -> list[str]:
        return []

    def query_lights_state(self, client: str) -> list[Any]:
        return []

    # Maps

    def get_available_maps(self) -> list[str]:
        return [f"/Game/Carla/Maps/{name}" for name in (HOME_MAP, *self._options.towns)]

    def copy_opendrive_to_file(self, opendrive: str, parameters: list[Any]) -> None:
        self._roads_sent += 1
        is_first = self._roads_sent == 1
        overwritten = self.fault is Fault.OTHER_ROAD or (self.fault is Fault.OTHER_ROAD_ONCE and is_first)
        self._generated = HOME_ROAD if overwritten else opendrive

    def load_new_episode(self, path: str, reset_settings: bool, layers: int) -> None:
        terrain = self.world.terrain
        name = path.rpartition("/")[2] or terrain.name
        opendrive = self._opendrive(name)
        if (name, opendrive) != (terrain.name, terrain.opendrive):
            terrain = Terrain(name, opendrive)
        self.world.load(terrain)
        if reset_settings:
            self.world.settings = wire.Settings()
        self.frames_owed = SURPLUS_FRAMES if self.world.settings.synchronous else 0

    def _opendrive(self, name: str) -> str:
        if name in self._options.towns:
            return self._options.towns[name].read_text("utf-8-sig", "replace")
        if name not in (GENERATED_MAP, HOME_MAP):
            raise RefusalError(f"map '{name}' not found")
        return self._generated if name == GENERATED_MAP else HOME_ROAD

    def get_map_info(self) -> list[Any]:
        return [f"Carla/Maps/{self.world.terrain.name}", self.world.terrain.spawn_points()]

    def get_map_data(self) -> str:
        return self.world.terrain.opendrive

    def get_environment_objects(self, label: int) -> list[Any]:
        """Like CARLA after a tile has loaded, it lists the vehicles that are actors too."""
        names = {thing: f"SM_ParkedCar_{thing.id}_SM_0" for thing in self.world.scenery}
        names |= {car: f"BP_Car_C_{car.id}" for car in self.world.actors.values() if isinstance(car, Vehicle)}
        listed = names.items() if label in (CAR_LABEL, ANY_LABEL) else ()
        return [wire.environment_object(thing, name, CAR_LABEL) for thing, name in listed]

    def enable_environment_objects(self, ids: list[int], enabled: bool) -> None:
        self.world.hidden = self.world.hidden.difference(ids) if enabled else self.world.hidden.union(ids)

    # Actors

    def get_actor_definitions(self) -> list[Any]:
        blueprints = enumerate(BLUEPRINTS.values(), 1)
        return [wire.definition(uid, blueprint, self._options.old_wire) for uid, blueprint in blueprints]

    def spawn_actor(self, description: Any, transform: Any) -> list[Any]:
        return self.spawn_actor_with_parent(description, transform, 0)

    def spawn_actor_with_parent(self, description: Any, transform: Any, parent: int, *_: Any) -> list[Any]:
        return wire.describe(self.world.spawn(description, transform, parent), self._stream_port)

    def destroy_actor(self, actor_id: int) -> bool:
        del self.world.actors[self.world.find(actor_id).id]
        return True

    def get_actors_by_id(self, ids: list[int]) -> list[Any]:
        actors = self.world.actors
        return [wire.describe(actors[actor_id], self._stream_port) for actor_id in ids if actor_id in actors]

    def get_spectator(self) -> list[Any]:
        return wire.describe(self.world.spectator, self._stream_port)

    def get_actor_bounding_box(self, actor_id: int) -> list[Any]:
        return wire.box(self.world.find(actor_id))

    def get_physics_control(self, actor_id: int) -> list[Any]:
        vehicle = self._find(actor_id, Vehicle)
        blank = self.fault is Fault.NO_WHEEL_POSITIONS
        return wire.physics(vehicle, [[0.0] * 3] * 4 if blank else vehicle.wheel_positions())

    def set_actor_transform(self, actor_id: int, transform: Any) -> None:
        self.world.find(actor_id).place(transform)

    def set_actor_target_velocity(self, actor_id: int, velocity: tuple[float, float, float]) -> None:
        self._find(actor_id, Vehicle).velocity = velocity

    def set_actor_target_angular_velocity(self, actor_id: int, degrees: tuple[float, float, float]) -> None:
        self._find(actor_id, Vehicle).yaw_rate = math.radians(degrees[2])

    def set_actor_simulate_physics(self, actor_id: int, simulated: bool) -> None:
        actor = self.world.find(actor_id)
        if isinstance(actor, Vehicle):
            actor.simulated = simulated

    def apply_control_to_vehicle(self, actor_id: int, fields: list[Any]) -> None:
        control = Control(*fields)
        if not (0.0 <= control.throttle <= 1.0 and 0.0 <= control.brake <= 1.0 and abs(control.steer) <= 1.0):
            raise RefusalError(f"{control} is out of range")  # stricter than CARLA, so that tests notice
        if self.fault is Fault.REFUSED_CONTROLS:
            raise RefusalError("Actor is dormant")
        if self.fault is Fault.MIRRORED_STEERING:
            control = control._replace(steer=-control.steer)
        elif self.fault is Fault.NO_DRIVE:
            control = control._replace(throttle=0.0)
        self._find(actor_id, Vehicle).control = control

    def set_vehicle_light_state(self, actor_id: int, state: list[int] | int) -> None:
        self._find(actor_id, Vehicle).lights = state if isinstance(state, int) else state[0]

    def get_vehicle_light_state(self, actor_id: int) -> list[int]:
        return [self._find(actor_id, Vehicle).lights]

    def apply_control_to_walker(self, actor_id: int, control: list[Any]) -> None:
        walker, ((x, y, _), speed, _) = self._find(actor_id, Walker), control
        walker.yaw, walker.wanted_speed = math.atan2(y, x), speed * math.hypot(x, y)

    def set_walker_state(self, actor_id: int, feet: Any, speed: float) -> None:
        walker = self._find(actor_id, Walker)
        walker.place(feet)
        walker.z += walker.blueprint.extent[2]
        walker.wanted_speed = speed

    def set_traffic_light_state(self, actor_id: int, state: int) -> None:
        self._find(actor_id, TrafficLight).state = state

    def freeze_all_traffic_lights(self, frozen: bool) -> None:
        for actor in self.world.actors.values():
            if isinstance(actor, TrafficLight):
                actor.frozen = frozen

    def draw_debug_shape(self, shape: Any) -> None:
        """There is nothing to draw on."""

    # Batches

    def apply_batch(self, commands: list[Any], do_tick: bool) -> list[Any]:
        responses: list[Any] = []
        for ((index, body),) in commands:
            try:
                responses.append([[1, self._run(index, body)]])
            except RefusalError as refusal:
                responses.append([[0, [str(refusal)]]])
        self.ticks += do_tick
        return responses

    def _run(self, index: int, body: Any) -> int:
        """Carry out one command and return its actor's id."""
        if index == SPAWN_COMMAND:
            if self.fault is Fault.REFUSED_SPAWNS:
                raise RefusalError("Unknown error while trying to spawn actor")
            description, transform, parent, *_, follow_ups = body
            actor = self.world.spawn(description, transform, parent[1] if parent[0] else None)
            for ((then, (_, *arguments)),) in follow_ups:
                self._run(then, (actor.id, *arguments))
            return actor.id
        if index not in self._commands:
            raise RefusalError(f"the stand-in has no batch command {index}")
        self._commands[index](*body)
        return int(body[0])
