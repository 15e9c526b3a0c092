"""A planner from outside the package: it keeps its lane and follows the car ahead."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon import Observation, Plan, Trajectory
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

STEP = 0.1  # s
STEPS = 40
RESPONSE = 0.5  # s in which it takes up a new speed


@dataclass(frozen=True)
class FollowerSettings:
    """Each field is a key on the command line: planner.headway=2."""

    headway: float = 1.0  # s
    spacing: float = 2.0  # m to the car ahead, at rest
    braking: float = 2.0  # m/s², in comfort
    sight: float = 150.0  # m


class LaneFollower:
    def __init__(self, settings: FollowerSettings) -> None:
        self._settings = settings
        self._lanes: object = None

    def plan(self, observation: Observation) -> Plan:
        path = self._own_lane(observation)
        s, _ = path.to_frenet(*observation.ego.rear_axle(observation.vehicle))
        gap, leader_speed = self._leader(observation, path)
        speed, wanted = observation.ego.speed, observation.mission.preferred_speed
        samples = []
        for _ in range(STEPS):
            aim = min(wanted, self._safe_speed(gap, leader_speed))
            acceleration = min(max((aim - speed) / RESPONSE, -8.0), 1.5)
            samples.append((*path.pose(s), speed, acceleration, _curvature(path, s)))
            distance, speed = (speed + 0.5 * acceleration * STEP) * STEP, speed + acceleration * STEP
            s, gap = s + distance, gap - distance + leader_speed * STEP
        x, y, heading, speeds, accelerations, curvature = np.array(samples).T.copy()
        time = observation.time + STEP * np.arange(STEPS)
        return Plan(Trajectory(time, x, y, np.unwrap(heading), speeds, accelerations, curvature))

    def _safe_speed(self, gap: float, leader_speed: float) -> float:
        """The highest from which it can still stop if the leader brakes."""
        braking, room = self._settings.braking, max(gap - self._settings.spacing, 0.0)
        lag = braking * self._settings.headway
        return math.sqrt(lag**2 + leader_speed**2 + 2.0 * braking * room) - lag

    def _own_lane(self, observation: Observation) -> Path:
        if observation.lanes is not self._lanes:  # the same object for as long as the lanes are unchanged
            self._lanes, self._graph = observation.lanes, LaneGraph(observation.lanes)
        ego = observation.ego
        match = self._graph.locator.locate(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))[0]
        chain = self._graph.chain(
            int(match.lane), self._settings.sight, 10.0, prefer=observation.mission.route
        )
        return self._graph.path(chain)

    def _leader(self, observation: Observation, path: Path) -> tuple[float, float]:
        """The gap to the nearest car ahead in the lane, bumper to bumper, and its speed."""
        cars, vehicle = observation.tracklets, observation.vehicle  # in the loop, arrays with a row per car
        own, _ = path.to_frenet(observation.ego.x, observation.ego.y)
        leader = (math.inf, 0.0)
        for x, y, speed, length, width in zip(
            cars.x, cars.y, cars.speed, cars.length, cars.width, strict=True
        ):
            s, d = path.to_frenet(x, y, own, own + self._settings.sight)
            if s > own and abs(d) < 0.5 * (width + vehicle.width) + 0.3:
                leader = min(leader, (s - own - 0.5 * (length + vehicle.length), speed))
        return leader


def _curvature(path: Path, s: float) -> float:
    """The turn over one metre."""
    return math.remainder(path.pose(s + 0.5)[2] - path.pose(s - 0.5)[2], math.tau)
