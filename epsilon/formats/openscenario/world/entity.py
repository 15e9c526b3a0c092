"""An entity during a run, and how it moves when no action steers it."""

import math

import numpy as np

from epsilon.core.geometry import Box
from epsilon.formats.openscenario.world.bodies import Body
from epsilon.formats.openscenario.world.curve import Curve
from epsilon.formats.openscenario.world.lanes import Place
from epsilon.formats.openscenario.world.pose import Pose, facing
from epsilon.formats.openscenario.world.roads import Roads
from epsilon.simulation.ground_truth import TICK

ALONG_THE_ROAD = math.cos(math.radians(45.0))  # an entity that is turned further walks straight on


class Entity:
    def __init__(self, body: Body, roads: Roads) -> None:
        self.body, self._roads = body, roads
        self.present = self.deleted = False
        self.appearances = 0
        self.in_traffic = self.sensed = True  # with neither, it moves on unseen and touches nothing
        self.trailer: Entity | None = None
        self.pose = Pose(0.0, 0.0, 0.0)  # of the reference point
        self.speed = 0.0  # m/s; negative in reverse
        self.speed_before = 0.0  # at the start of this tick
        self.acceleration = self.yaw_rate = 0.0  # over the last tick
        self.odometer = 0.0  # m
        self.at_road_end = False
        self.moved = False  # in this tick
        self.route: tuple[str, ...] = ()  # the roads to take at junctions
        self.dice: np.random.Generator | None = None  # if it picks them at random
        self.way: Curve | None = None  # its trajectory or its route
        self._place: Place | None = None
        self._located = False

    @property
    def place(self) -> Place | None:
        """None far from every road."""
        if not self._located:
            known = [self._place.road] if self._place else []
            self._place, self._located = self._roads.locate(self.pose, [*known, *self.route]), True
        return self._place

    @property
    def direction(self) -> int:
        """1 if it faces the way in which its road's s grows, else -1."""
        return facing(self.pose.heading, self._roads.pose(self.place).heading) if self.place else 1

    @property
    def follows_road(self) -> bool:
        lane = self._roads.pose(self.place) if self.place else None
        return lane is not None and abs(math.cos(self.pose.heading - lane.heading)) > ALONG_THE_ROAD

    @property
    def centre(self) -> Pose:
        return self.pose.moved(self.body.ahead, self.body.left)

    @property
    def box(self) -> Box:
        x, y, heading = self.centre
        return Box(x, y, math.cos(heading), math.sin(heading), self.body.length, self.body.width)

    @property
    def corners(self) -> list[Pose]:
        centre, ahead, left = self.centre, 0.5 * self.body.length, 0.5 * self.body.width
        return [centre.moved(a * ahead, b * left) for a, b in ((1, 1), (-1, 1), (-1, -1), (1, -1))]

    @property
    def travel(self) -> float:
        """The metres that it covers in this tick."""
        return 0.5 * (self.speed_before + self.speed) * TICK

    @property
    def in_scene(self) -> bool:
        return self.present and (self.in_traffic or self.sensed)

    @property
    def train(self) -> list["Entity"]:
        """Itself and all that it tows."""
        return [self, *self.trailer.train] if self.trailer else [self]

    def jump_to_speed(self, speed: float) -> None:
        self.speed = self.speed_before = speed

    def put(self, pose: Pose, place: Place | None = None) -> None:
        """Without a `place`, it is looked up when somebody asks."""
        self.appearances += not self.present
        self.present, self.pose, self._located = True, pose, place is not None
        self._place = place or self._place

    def drive(self, distance: float) -> None:
        """Along its lane, at its offset. Off the road, or facing across it, it goes straight on."""
        self.moved = True
        if distance == 0.0:
            return
        if self.place and self.follows_road:
            self.drive_in_lane(self.place, distance)
        else:
            self.put(self.pose.moved(distance))

    def shift(self, distance: float) -> None:
        """Along its lane, the way in which s grows, without turning in it."""
        assert self.place is not None
        turn = self._roads.pose(self.place).turn_to(self.pose)
        trip = self._roads.follow(self.place, distance, self.route)
        turn += math.pi if trip.turned < 0 else 0.0
        self.put(self._roads.pose(trip.place).moved(0.0, turn=turn), trip.place)

    def drive_in_lane(self, place: Place, distance: float, left: float = 0.0, turn: float = 0.0) -> None:
        """From `place` it goes `distance` ahead and `left` aside, and ends turned by `turn` from its lane."""
        direction = self.direction
        place = place._replace(offset=place.offset + direction * left)
        trip = self._roads.follow(place, direction * distance, self.route, self.dice)
        lane = self._roads.pose(trip.place)
        self.put(lane.moved(0.0, turn=turn + (math.pi if direction * trip.turned < 0 else 0.0)), trip.place)
        self.moved, self.at_road_end = True, trip.blocked
        if trip.blocked:
            self.jump_to_speed(0.0)
