"""Everyone but the ego: who plays each road user, and who comes and goes."""

from collections.abc import Collection, Sequence
from typing import Any

import carla

from carla_bridge import frames
from carla_bridge.actors.chassis import Chassis, read_chassis
from carla_bridge.actors.road_users import Car, Placed, Prop, RoadUser, Walker, prop_pose
from carla_bridge.actors.spawning import Entry, spawn_low
from carla_bridge.connection import Connection
from carla_bridge.frames import Body
from carla_bridge.ground import Ground
from carla_bridge.settings import CarlaSettings
from epsilon.core.side import Side
from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets
from epsilon.simulation.ground_truth import TICK

BARRIER_SIZE = (1.25, 0.4)  # m; a smaller obstacle is marked by a cone
WALKER_ORIGIN = 1.0  # m above its feet
WHEELS = ((0.3, 0.4), (0.3, -0.4), (-0.3, 0.4), (-0.3, -0.4))  # from the centre, in lengths and widths
SCENERY = -1

TWO_WHEELERS = (ActorKind.CYCLIST, ActorKind.MOTORCYCLE)  # they would fall over if pushed along
BLUE_LIGHTS = carla.VehicleLightState(carla.VehicleLightState.Special1 | carla.VehicleLightState.Special2)
BLINKERS = {
    Side.LEFT: carla.VehicleLightState.LeftBlinker,
    Side.NONE: carla.VehicleLightState.NONE,
    Side.RIGHT: carla.VehicleLightState.RightBlinker,
}

_FAMILIES = {"pedestrian": "walker", "cone": "static", "barrier": "static"}  # the other roles are vehicles


class Population:
    """`Tracklet.id` is the scenario's id; an "actor" is the server's."""

    def __init__(self, connection: Connection, ground: Ground, settings: CarlaSettings) -> None:
        self._connection, self._ground, self._settings = connection, ground, settings
        self._blueprints: dict[str, Any] = {}  # by role
        self._chassis: dict[str, Chassis] = {}
        self._actors: dict[int, int] = {}  # by id
        self._road_users: dict[int, RoadUser] = {}
        self._arriving: dict[int, Tracklet] = {}  # spawned, but not yet in a snapshot
        self._driven: set[int] = set()  # the vehicles that have physics
        self._indicators: dict[int, int] = {}  # by actor

    @property
    def tracklets(self) -> Tracklets:
        return Tracklets.of(road_user.state for road_user in self._road_users.values())

    @property
    def vehicles(self) -> list[int]:
        """The actors that have to settle on their wheels."""
        return [self._actors[own] for own in sorted(self._driven)]

    def id_of(self, actor: int) -> int:
        return next((own for own, theirs in self._actors.items() if theirs == actor), SCENERY)

    def spawn(self, rows: Sequence[Tracklet], early: float = 0.0) -> list[Tracklet]:
        """Each where it was `early` seconds before its pose. Returns those for whom there is no room."""
        entries = [self._entry(row, early) for row in rows]
        for row, entry, actor in zip(rows, entries, spawn_low(self._connection, entries), strict=True):
            if actor is not None:
                self._actors[row.id], self._arriving[row.id] = actor, row
                if entry.simulated and row.kind != ActorKind.PEDESTRIAN:
                    self._driven.add(row.id)
        return [row for row in rows if row.id not in self._actors]

    def run_in(self) -> list[Any]:
        return [command for road_user in self._road_users.values() for command in road_user.run_in()]

    def follow(self, targets: Tracklets, spawned: Collection[int]) -> list[Any]:
        """Commands for one tick. Whoever has no target leaves; a newcomer without room never appears."""
        rows = {row.id: row for row in targets.rows()}
        if leaving := [own for own in self._actors if own not in rows]:
            self._connection.destroy([self._forget(own) for own in leaving])
        commands = [
            command for own, road_user in self._road_users.items() for command in road_user.follow(rows[own])
        ]
        for own in self._driven & self._road_users.keys():
            commands += self.signal(self._actors[own], rows[own].indicator, rows[own].kind)
        if spawned:
            self.spawn([rows[own] for own in spawned], early=TICK)
            for row in (rows[own] for own in spawned if own in self._driven):
                velocity = frames.velocity(row.heading, row.speed, 0.0, 0.0)
                commands.append(carla.command.ApplyTargetVelocity(self._actors[row.id], velocity))
        return commands

    def signal(self, actor: int, side: int, kind: int = ActorKind.CAR) -> list[Any]:
        """The command that switches a vehicle's indicator, if that has changed."""
        if self._indicators.get(actor, Side.NONE) == side:
            return []
        self._indicators[actor] = side
        lights = int(BLINKERS[Side(side)]) | (int(BLUE_LIGHTS) if kind == ActorKind.EMERGENCY else 0)
        return [carla.command.SetVehicleLightState(actor, carla.VehicleLightState(lights))]

    def read(self, snapshot: Any) -> None:
        for own, actor in list(self._actors.items()):
            found = snapshot.find(actor)
            if found is None:  # the server removes what falls out of the world
                self._forget(own)
                continue
            body = frames.read_body(found)
            if own in self._arriving:
                self._road_users[own] = self._road_user(actor, self._arriving.pop(own), body)
            else:
                self._road_users[own].read(body)

    def _forget(self, own: int) -> int:
        self._road_users.pop(own, None)
        self._arriving.pop(own, None)
        self._driven.discard(own)
        return self._actors.pop(own)

    def _blueprint(self, role: str) -> Any:
        if role not in self._blueprints:
            self._blueprints[role] = self._connection.blueprint(
                getattr(self._settings.cast, role), _FAMILIES.get(role, "vehicle")
            )
        return self._blueprints[role]

    def _entry(self, row: Tracklet, early: float) -> Entry:
        blueprint = self._blueprint(_role(row))
        pose = self._ground.pose(row.x, row.y, row.heading).moved(-row.speed * early)
        if row.kind == ActorKind.PEDESTRIAN:
            return Entry(blueprint, pose._replace(z=pose.z + WALKER_ORIGIN, pitch=0.0))
        if row.kind == ActorKind.OBSTACLE:
            return Entry(blueprint, prop_pose(row, self._ground), simulated=False)
        if row.kind in TWO_WHEELERS:
            return Entry(blueprint, pose, simulated=False)
        wheels = (pose.moved(ahead * row.length, left * row.width) for ahead, left in WHEELS)
        return Entry(blueprint, pose, simulated=row.speed > 0.0 or all(map(self._ground.is_lane, wheels)))

    def _road_user(self, actor: int, start: Tracklet, body: Body) -> RoadUser:
        world, role = self._connection.world, _role(start)
        if start.kind == ActorKind.OBSTACLE:
            return Prop(actor, start, self._ground)
        if start.kind == ActorKind.EMERGENCY:
            world.get_actor(actor).set_light_state(BLUE_LIGHTS)
        if start.id not in self._driven:
            kind = Walker if start.kind == ActorKind.PEDESTRIAN else Placed
            return kind(actor, start, frames.read_outline(world.get_actor(actor).bounding_box), self._ground)
        if role not in self._chassis:
            self._chassis[role] = read_chassis(world.get_actor(actor), body.origin, self._settings.axles)
        return Car(actor, start, body, self._chassis[role], self._ground)


def _role(row: Tracklet) -> str:
    """The field of `Blueprints` that names its blueprint."""
    if row.kind != ActorKind.OBSTACLE:
        return ActorKind(row.kind).name.lower()
    short, long = sorted((row.length, row.width))
    return "barrier" if long >= BARRIER_SIZE[0] and short >= BARRIER_SIZE[1] else "cone"
