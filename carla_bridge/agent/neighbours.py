"""The road users and obstacles of somebody else's world, which come and go as that world pleases."""

import contextlib
import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import carla

from carla_bridge import frames
from carla_bridge.driving.pedals import approach
from carla_bridge.frames import Outline, Pose
from carla_bridge.scenery import baked_vehicles
from epsilon.core.tracklets import ActorKind, Tracklet

RANGE = 150.0  # m
FLAT = 0.25  # m; a lower prop, such as a patch of dirt, is driven over
STANDING = 0.3  # m/s
FASTEST = 70.0  # m/s; what moves faster has been put there
SMOOTHING = 0.2  # s, of the measured accelerations
DOOR_RANGE, DOOR_PERIOD = 50.0, 0.25  # m and s: the box of a car that stands this near is read this often
SCENERY_STRIDE = 200.0  # m driven before the baked-in cars are listed again; large maps load them by tiles
FIRST_SCENERY_ID = 1_000_000  # above those of actors
BLUE_LIGHTS = int(carla.VehicleLightState.Special1) | int(carla.VehicleLightState.Special2)
BASE_TYPES = {
    "truck": ActorKind.TRUCK,
    "bus": ActorKind.BUS,
    "motorcycle": ActorKind.MOTORCYCLE,
    "bicycle": ActorKind.CYCLIST,
}
# Length and width in metres. Some blueprints have a box of no width, and some meshes none at all.
LEAST_SIZES = {ActorKind.CYCLIST: (1.6, 0.6), ActorKind.MOTORCYCLE: (1.8, 0.7)}
LEAST_SIZE = (0.3, 0.3)

Sighting = tuple[Tracklet, float]  # with the height of its origin


@dataclass
class _Known:
    actor: Any
    kind: ActorKind
    box: Any = None
    box_time: float = -math.inf
    last: Tracklet | None = None  # as seen in the step before


class Neighbours:
    """Reads from the server only what a snapshot lacks, and most of that once for each actor."""

    def __init__(self, world: Any, ego: int) -> None:
        self._world, self._ego = world, ego
        self._met: set[int] = set()
        self._known: dict[int, _Known] = {}
        self._transient: set[int] = set()  # all but the lights and signs, of which a town may have thousands
        self.poles: list[Any] = []  # the traffic lights
        self._scenery: list[Sighting] = []
        self._scenery_ids: dict[int, int] = {}
        self._listed_at = (math.inf, math.inf)

    def read(self, snapshot: Any, ego: Pose, step: float) -> list[Sighting]:
        """All within range, `step` seconds after the last reading."""
        if len(snapshot) != len(self._met) or not all(map(snapshot.has_actor, self._transient)):
            self._meet({each.id for each in snapshot})
        time, found = snapshot.timestamp.elapsed_seconds, []
        for actor, known in self._known.items():
            state = snapshot.find(actor)
            origin, last, known.last = frames.read_pose(state.get_transform()), known.last, None
            if (distance := math.dist(origin[:2], ego[:2])) < RANGE:
                with contextlib.suppress(RuntimeError):  # it was destroyed after this snapshot
                    may_open = last is not None and last.speed < STANDING and distance < DOOR_RANGE
                    self._measure(known, time, may_open)
                    known.last = self._tracklet(known, origin, frames.read_velocity(state), last, step)
            if known.last is not None:
                found.append((known.last, origin.z))
        return found + self._baked(ego)

    def _meet(self, present: set[int]) -> None:
        for gone in self._met - present:
            self._known.pop(gone, None)
        new, self._met = present - self._met - {self._ego}, present
        actors = list(self._world.get_actors(sorted(new))) if new else []
        self._transient &= present
        self._transient |= new - {actor.id for actor in actors if actor.type_id.startswith("traffic.")}
        poles = [actor for actor in actors if actor.type_id.startswith("traffic.traffic_light")]
        if poles or not present.issuperset(pole.id for pole in self.poles):
            self.poles = [*(pole for pole in self.poles if pole.id in present), *poles]
        for actor in actors:
            if (kind := _kind(actor)) is not None and not (actor.parent and actor.parent.id == self._ego):
                self._known[actor.id] = _Known(actor, kind)

    def _measure(self, known: _Known, time: float, may_open: bool) -> None:
        """From CARLA 0.9.16 on, a vehicle's box includes its open doors."""
        has_doors = known.kind in (ActorKind.CAR, ActorKind.TRUCK)
        if known.box is None or (may_open and has_doors and time >= known.box_time + DOOR_PERIOD):
            known.box, known.box_time = known.actor.bounding_box, time

    def _tracklet(
        self, known: _Known, origin: Pose, velocity: complex, last: Tracklet | None, step: float
    ) -> Tracklet | None:
        kind = known.kind
        if kind == ActorKind.OBSTACLE and 0.0 < 2.0 * known.box.extent.z < FLAT:
            return None
        if kind == ActorKind.EMERGENCY and not int(known.actor.get_light_state()) & BLUE_LIGHTS:
            kind = ActorKind.CAR
        outline = frames.read_outline(known.box)
        centre = origin.moved(outline.ahead, outline.left)
        heading = centre.heading + frames.read_turn(known.box)
        seen = Tracklet(known.actor.id, centre.x, centre.y, heading, 0.0, *_size(outline, kind), kind=kind)
        return seen if kind == ActorKind.OBSTACLE else _moving(seen, velocity, last, step)

    def _baked(self, ego: Pose) -> list[Sighting]:
        if math.dist(ego[:2], self._listed_at) > SCENERY_STRIDE:
            self._listed_at, self._scenery = ego[:2], []
            for thing in baked_vehicles(self._world):
                box, kind = thing.bounding_box, ActorKind.OBSTACLE
                at = frames.read_pose(carla.Transform(box.location, box.rotation))
                own = self._scenery_ids.setdefault(thing.id, FIRST_SCENERY_ID + len(self._scenery_ids))
                size = _size(frames.read_outline(box), kind)
                self._scenery.append((Tracklet(own, at.x, at.y, at.heading, 0.0, *size, kind=kind), at.z))
        return [each for each in self._scenery if math.dist((each[0].x, each[0].y), ego[:2]) < RANGE]


def _kind(actor: Any) -> ActorKind | None:
    """None for what is in nobody's way, such as a sensor."""
    family, attributes = actor.type_id.partition(".")[0], actor.attributes
    if family != "vehicle":
        return {"walker": ActorKind.PEDESTRIAN, "static": ActorKind.OBSTACLE}.get(family)
    if attributes.get("special_type") == "emergency":
        return ActorKind.EMERGENCY
    return BASE_TYPES.get(attributes.get("base_type", "").lower(), ActorKind.CAR)


def _size(outline: Outline, kind: ActorKind) -> tuple[float, float]:
    length, width = LEAST_SIZES.get(kind, LEAST_SIZE)
    return max(length, outline.length), max(width, outline.width)


def _moving(seen: Tracklet, velocity: complex, last: Tracklet | None, step: float) -> Tracklet:
    if last is not None and velocity == 0.0 and (seen.length, seen.width) == (last.length, last.width):
        moved = complex(seen.x - last.x, seen.y - last.y) / step  # one without physics reports no velocity
        velocity = moved if abs(moved) < FASTEST else velocity
    heading = seen.heading
    speed = velocity.real * math.cos(heading) + velocity.imag * math.sin(heading)
    if abs(velocity) > STANDING and (seen.kind == ActorKind.PEDESTRIAN or speed < -STANDING):
        heading, speed = math.atan2(velocity.imag, velocity.real), abs(velocity)  # it goes where it moves
    speed, acceleration = max(speed, 0.0), 0.0
    if last is not None:
        change = min(max((speed - last.speed) / step, -10.0), 10.0) - last.acceleration
        acceleration = last.acceleration + change * approach(SMOOTHING, step)
    return dataclasses.replace(seen, heading=heading, speed=speed, acceleration=acceleration)
