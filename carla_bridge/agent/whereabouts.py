"""Where the car is on the map: which lanes are under it, and who is on its level."""

import math

import numpy as np
from scipy.spatial import cKDTree

from carla_bridge.agent.places import Place, Places
from carla_bridge.frames import Pose
from epsilon.core.arrays import Flags, Floats
from epsilon.road.conflicts import HEADROOM
from epsilon.road.roadmap import RoadMap
from epsilon.road.routes import Route

ALIGNED = math.cos(math.radians(45.0))
STEEPEST = 0.1  # m for each metre by which the ground beside a road may rise or fall
LOOK_BACK = 100.0  # m of road behind the car


class Whereabouts:
    def __init__(self, road: RoadMap) -> None:
        self._road, self.places = road, Places(road)
        self.under: list[Place] = []  # the likeliest first
        self._route: Route = ()
        self._profile: tuple[cKDTree, Floats] | None = None

    def start(self, car: Pose) -> None:
        """For a car that has been put there. Off the lanes, it is taken to be bound for the nearest."""
        self.update(car)
        self.under = self.under or self.places.nearest(car)[:1]

    def update(self, car: Pose) -> None:
        graph = self._road.graph
        found = graph.locator.matches(*(np.array([value]) for value in (car.x, car.y, car.heading)))
        self.under = [
            Place(lane, s)
            for lane, s, alignment in np.asarray(found)[["lane", "s", "alignment"]].tolist()
            if lane in graph and alignment > ALIGNED and abs(graph.height(lane, s) - car.z) < HEADROOM
        ]

    def on_our_level(self, route: Route, positions: Floats) -> Flags:
        """Which of the (N, 3) positions are neither on a bridge over the route nor under it."""
        if route and route != self._route:
            graph = self._road.graph
            lanes = (*graph.chain(route[0], 0.0, LOOK_BACK), *route)
            heights = np.concatenate([self._road.heights[lane] for lane in lanes])
            self._route, self._profile = (
                route,
                (cKDTree(np.vstack([graph[k].centre for k in lanes])), heights),
            )
        if self._profile is None:
            return np.ones(len(positions), np.bool_)
        tree, heights = self._profile
        distance, nearest = tree.query(positions[:, :2])
        return np.asarray(np.abs(positions[:, 2] - heights[nearest]) < HEADROOM + STEEPEST * distance)
