"""An episode's actors on the server, from their spawning to the state at each tick."""

import itertools
from collections.abc import Sequence
from typing import Any

import carla

from carla_bridge import frames
from carla_bridge.actors.chassis import read_chassis
from carla_bridge.actors.ego import EgoCar
from carla_bridge.actors.population import Population
from carla_bridge.actors.sensors import CHASE_VIEW, Sensors
from carla_bridge.actors.spawning import Entry, spawn_low
from carla_bridge.connection import EGO_ROLE, Connection
from carla_bridge.driving.calibration import Calibration
from carla_bridge.ground import Ground
from carla_bridge.settings import CameraSettings, CarlaSettings
from epsilon.core.errors import BackendError
from epsilon.core.tracklets import Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState
from epsilon.simulation.ground_truth import TICK

SETTLED_CLIMB = 0.02  # m/s
SETTLED_TICKS = 4  # in a row; a bouncing car is still for a moment too
PUSHED_SHARE = 0.4  # of the run-in
DRAWN_SEGMENTS = 12
DRAWN_HEIGHT = 0.5  # m above the ego's origin


class Scene:
    ego: EgoCar  # once set up

    def __init__(self, connection: Connection, world_map: Any, settings: CarlaSettings) -> None:
        self._connection, self._settings = connection, settings
        self._ground = Ground(world_map)
        self.cast = Population(connection, self._ground, settings)
        self.sensors = Sensors(connection)
        follows = settings.spectator and not settings.no_rendering
        self._spectator = connection.world.get_spectator().id if follows else None
        self._first_frame = 0

    def set_up(
        self, start: EgoState, cast: Tracklets, calibration: Calibration, camera: CameraSettings | None = None
    ) -> None:
        """Leaves everyone where the scenario starts, at speed and in gear."""
        connection, settings = self._connection, self._settings
        actor = self._spawn(start, cast)
        self.sensors.attach(actor, camera)
        snapshot = self._settle([actor, *self.cast.vehicles])
        body = frames.read_body(snapshot.find(actor))
        chassis = read_chassis(connection.world.get_actor(actor), body.origin, settings.axles)
        self.cast.read(snapshot)
        self.run_in(EgoCar(actor, chassis, body, start, calibration, settings.driving), start.speed)

    def run_in(self, ego: EgoCar, speed: float) -> None:
        """Hold everyone at the start until engines, wheels and the pedal controller are at `speed`."""
        self.ego, settings = ego, self._settings
        ticks = settings.start.run_in_ticks
        for tick in range(ticks):
            self.advance(ego.run_in(pushed=tick < PUSHED_SHARE * ticks) + self.cast.run_in())
        if abs(self.ego.state.speed - speed) > settings.start.speed_tolerance:
            raise BackendError(
                f"the ego is at {self.ego.state.speed:.1f} m/s after its run-in, not {speed:.1f}; "
                "run `epsilon calibrate`, or raise backend.start.run_in_ticks"
            )
        self._first_frame = self.advance(ego.trim() + self.cast.run_in())
        ego.begin()

    def _spawn(self, start: EgoState, cast: Tracklets) -> int:
        blueprint = self._connection.blueprint(self._settings.blueprint, "vehicle", EGO_ROLE)
        pose = self._ground.pose(start.x, start.y, start.heading)
        (actor,) = spawn_low(self._connection, [Entry(blueprint, pose)])
        refused = [start] if actor is None else self.cast.spawn(cast.rows())
        if actor is None or refused:
            who = "the ego" if actor is None else "another road user"
            raise BackendError(
                f"the server found no room for {who} at x = {refused[0].x:.1f}, y = {refused[0].y:.1f} m: "
                "scenery is in the way, or the blueprints are larger than the scenario allows for"
            )
        return actor

    def _settle(self, vehicles: Sequence[int]) -> Any:
        """Brake until all have dropped onto their wheels, and return that snapshot."""
        commands = [carla.command.ApplyVehicleControl(actor, frames.control(-1.0, 0.0)) for actor in vehicles]
        still = 0
        for tick in range(self._settings.start.settle_ticks):
            snapshot = self._connection.tick(() if tick else commands, strict=False)
            found = [snapshot.find(actor) for actor in vehicles]
            resting = all(
                one is not None and abs(frames.read_body(one).climb) < SETTLED_CLIMB for one in found
            )
            still = still + 1 if resting else 0
            if still == SETTLED_TICKS:
                return snapshot
        raise BackendError(
            "the spawned cars do not come to rest: the world may have no surface under its lanes"
        )

    def carry_ego(self, target: EgoState) -> list[Any]:
        """The commands of a tick in which the scenario drives the ego."""
        now, then = (self._ground.pose(each.x, each.y, each.heading) for each in (self.ego.state, target))
        return self.ego.carry(target, then.z - now.z)

    def advance(self, commands: list[Any]) -> int:
        """One tick. Returns its frame."""
        if self._spectator is not None:
            origin = self.ego.body.origin._replace(pitch=0.0)
            view = origin.moved(CHASE_VIEW.x, up=CHASE_VIEW.z)._replace(pitch=CHASE_VIEW.pitch)
            commands = [*commands, carla.command.ApplyTransform(self._spectator, frames.transform(view))]
        snapshot = self._connection.tick(commands)
        self.ego.read(snapshot)
        self.cast.read(snapshot)
        return int(snapshot.frame)

    def sensed_collisions(self, *, last: bool) -> set[int]:
        """Ids of what the collision sensor has reported since the last call."""
        return {self.cast.id_of(actor) for actor in self.sensors.touched(self._first_frame, last=last)}

    def draw(self, trajectory: Trajectory) -> None:
        every = max(len(trajectory.x) // DRAWN_SEGMENTS, 1)
        points = frames.locations(
            trajectory.x[::every], trajectory.y[::every], self.ego.body.origin.z + DRAWN_HEIGHT
        )
        debug, green = self._connection.world.debug, carla.Color(0, 80, 0)
        for begin, end in itertools.pairwise(points):
            debug.draw_line(begin, end, thickness=0.1, color=green, life_time=1.5 * TICK)
