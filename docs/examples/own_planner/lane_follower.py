"""A planner from outside the package: it keeps its lane and follows the car ahead."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.bicycle import travel
from epsilon.core.idm import IdmSettings, idm_acceleration
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan
from epsilon.core.records import as_record
from epsilon.core.trajectory import Trajectory
from epsilon.road.frenet import curvature_at
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

STEP = 0.1  # s
STEPS = 40


@dataclass(frozen=True)
class FollowerSettings:
    """Each field is a key on the command line: planner.headway=2."""

    headway: float = 1.0  # s
    sight: float = 150.0  # m


class LaneFollower:
    def __init__(self, settings: FollowerSettings) -> None:
        self._sight = settings.sight
        self._driver = as_record(IdmSettings(headway=settings.headway))
        self._lanes: object = None

    def plan(self, observation: Observation) -> Plan:
        path = self._own_lane(observation)
        s, _ = path.to_frenet(*observation.ego.rear_axle(observation.vehicle))
        gap, leader_speed = self._leader(observation, path)
        speed, wanted = observation.ego.speed, observation.mission.preferred_speed
        samples = []
        for _ in range(STEPS):
            acceleration = idm_acceleration(self._driver, speed, wanted, gap, leader_speed)
            samples.append((*path.pose(s), speed, acceleration, curvature_at(path.points, s)))
            distance, speed = travel(speed, acceleration, STEP)
            s, gap = s + distance, gap - distance + leader_speed * STEP
        x, y, heading, speeds, accelerations, curvature = np.array(samples).T.copy()
        time = observation.time + STEP * np.arange(STEPS)
        return Plan(Trajectory(time, x, y, np.unwrap(heading), speeds, accelerations, curvature))

    def _own_lane(self, observation: Observation) -> Path:
        if observation.lanes is not self._lanes:  # the same object for as long as the lanes are unchanged
            self._lanes, self._graph = observation.lanes, LaneGraph(observation.lanes)
        ego = observation.ego
        match = self._graph.locator.locate(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))[0]
        chain = self._graph.chain(int(match.lane), self._sight, 10.0, prefer=observation.mission.route)
        return self._graph.path(chain)

    def _leader(self, observation: Observation, path: Path) -> tuple[float, float]:
        """The gap to the nearest car ahead in the lane, bumper to bumper, and its speed."""
        cars, vehicle = observation.tracklets, observation.vehicle  # in the loop, arrays with a row per car
        own, _ = path.to_frenet(observation.ego.x, observation.ego.y)
        leader = (math.inf, 0.0)
        for x, y, speed, length, width in zip(
            cars.x, cars.y, cars.speed, cars.length, cars.width, strict=True
        ):
            s, d = path.to_frenet(x, y, own, own + self._sight)
            if s > own and abs(d) < 0.5 * (width + vehicle.width) + 0.3:
                leader = min(leader, (s - own - 0.5 * (length + vehicle.length), speed))
        return leader
