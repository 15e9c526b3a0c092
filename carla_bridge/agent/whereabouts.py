"""Where the car is on the map: which lanes are under it, or by which driveway it will reach them."""

import logging
import math

import numpy as np
from scipy.spatial import cKDTree

from carla_bridge.agent.driveway import Driveway, find_driveway
from carla_bridge.agent.places import Place, Places
from carla_bridge.frames import Pose
from epsilon.core.arrays import Flags, Floats
from epsilon.road.conflicts import HEADROOM
from epsilon.road.roadmap import RoadMap
from epsilon.road.routes import Route

ALIGNED = math.cos(math.radians(45.0))
STRANDED_AFTER = 3.0  # s of standing off every lane
STANDING = 0.1  # m/s
STEEPEST = 0.1  # m for each metre by which the ground beside a road may rise or fall
LOOK_BACK = 100.0  # m of road behind the car


class Whereabouts:
    def __init__(self, road: RoadMap) -> None:
        self._road, self.places = road, Places(road)
        self.under: list[Place] = []  # the likeliest first
        self.driveway: Driveway | None = None
        self._standing_for = 0.0  # s
        self._route: Route = ()
        self._profile: tuple[cKDTree, Floats] | None = None

    def start(self, car: Pose) -> None:
        """For a car that has been put there."""
        self.driveway, self._standing_for = None, 0.0
        matches = self._matches(car)
        inside = matches[(matches["outside"] <= 0.0) & (matches["alignment"] > ALIGNED)]
        self.under = [Place(*match) for match in inside[["lane", "s"]].tolist()]
        if not self.under:
            self.driveway = find_driveway(self._road, self.places, car)
            if self.driveway is None:
                logging.getLogger(__name__).warning("warning: EpsilonAgent finds no way forwards onto a lane")
                self._standing_for = -math.inf
            else:
                self.under = [self.driveway.joins]

    def update(self, car: Pose, speed: float, step: float) -> None:
        if self.driveway is not None and not self.driveway.is_behind(car.x, car.y):
            return
        self.driveway, matches = None, self._matches(car)
        self.under = [Place(*match) for match in matches[matches["alignment"] > 0.0][["lane", "s"]].tolist()]
        is_stranded = speed < STANDING and not (matches["outside"] <= 0.0).any()
        self._standing_for = self._standing_for + step if is_stranded else 0.0
        if self._standing_for > STRANDED_AFTER:
            self.start(car)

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

    def _matches(self, car: Pose) -> np.ndarray:
        graph = self._road.graph
        found = np.asarray(
            graph.locator.matches(*(np.array([value]) for value in (car.x, car.y, car.heading)))
        )
        is_level = [
            lane in graph
            and abs(np.interp(s, graph[lane].stations, self._road.heights[lane]) - car.z) < HEADROOM
            for lane, s in found[["lane", "s"]].tolist()
        ]
        return found[is_level]
