"""The centre line that a planner follows if it never changes lanes."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Side
from epsilon.core.observation import Observation
from epsilon.core.trajectory import Trajectory
from epsilon.road.graph import Chain, LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.road.path import Path

AHEAD = 600.0  # m of line beyond the ego's lane: eight seconds at any speed
BEHIND = 20.0  # m
SEARCHED = 15.0  # m around the ego's last place
LOST = 8.0  # m from the line, beyond which the ego looks for another lane
ROUTE_BONUS = 1.0  # m of misfit that a lane is forgiven for being on the route


class CentreLine:
    """The lane in which the ego starts, continued along its route. One object serves one episode."""

    def __init__(self) -> None:
        self._lanes: tuple[Lane, ...] | None = None
        self._route: tuple[int, ...] = ()
        self._lane: int | None = None
        self.path: Path | None = None
        self.s = 0.0  # m, the rear axle along `path`

    def update(self, observation: Observation) -> Path:
        lanes, route = tuple(observation.lanes), observation.mission.route
        changed = (lanes, route) != (self._lanes, self._route)  # lanes compare by identity
        if changed:
            self._lanes, self._route, self.graph = lanes, route, LaneGraph(lanes)
            self._on_route = {other for lane in route if lane in self.graph for other in self.abreast(lane)}
        axle = observation.ego.rear_axle(observation.vehicle)
        lane = self._follow(axle)
        if self.path is None or changed or lane is None or lane != self._lane:
            self._lane = self._locate(observation) if lane is None else lane
            self.path = self._lay(observation, axle)
        return self.path

    def abreast(self, lane: int) -> list[int]:
        """The lane and all those beside it that run the same way."""
        lanes = [lane]
        for known in lanes:
            beside = (self.graph.neighbour(known, side) for side in (Side.LEFT, Side.RIGHT))
            lanes += [other for other in beside if other is not None and other not in lanes]
        return lanes

    def carriageway(self) -> list[int]:
        """The lanes of the line, and all those beside them."""
        lanes = () if self.path is None or self._lane is None else self.path.lanes
        return [other for lane in lanes for other in self.abreast(lane.id)]

    def _follow(self, axle: tuple[float, float]) -> int | None:
        """The lane of the present line that the ego has come to."""
        if self.path is None or self._lane is None:
            return None
        self.s, d = self.path.to_frenet(*axle, self.s - SEARCHED, self.s + SEARCHED)
        lane = self.path.lanes[max(int(np.searchsorted(self.path.starts, self.s, "right")) - 1, 0)].id
        return lane if lane in self.graph and abs(d) < LOST else None

    def _locate(self, observation: Observation) -> int | None:
        if not len(self.graph):
            return None
        ego = observation.ego
        found = self.graph.locator.matches(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))
        found = found[(found["lane"] != NO_LANE) & (found["alignment"] > 0.0)]
        if not len(found):
            return None
        lane = found["lane"][np.argmin(found["misfit"] - ROUTE_BONUS * np.isin(found["lane"], self._route))]
        return next((other for other in self.abreast(int(lane)) if not self.graph[other].parking), int(lane))

    def _lay(self, observation: Observation, axle: tuple[float, float]) -> Path:
        if self._lane is None:  # no lane is under the ego, which goes straight on
            direction = math.cos(observation.ego.heading), math.sin(observation.ego.heading)
            self.s = BEHIND
            return Path([Lane(0, axle + np.arange(-BEHIND, AHEAD, 2.0)[:, None] * direction)])
        driven = [] if self.path is None else [lane.id for lane in self.path.lanes]
        before = self.graph.chain(self._lane, 0.0, BEHIND, driven)[:-1]
        path = self.graph.path((*before, *self._onward(self._lane)))
        start = float(path.starts[len(before)])
        self.s, _ = path.to_frenet(*axle, start - SEARCHED, start + self.graph[self._lane].length)
        return path

    def _onward(self, lane: int) -> Chain:
        graph, chain, length = self.graph, [lane], 0.0

        def rank(option: int) -> tuple[bool, bool, bool, float]:
            off_route = option not in self._route, option not in self._on_route
            return *off_route, graph[option].parking, abs(graph.turn(option))

        while length < AHEAD and (options := graph.successors(chain[-1])):
            chain.append(min(options, key=rank))
            length += graph[chain[-1]].length
        return tuple(chain)


def trajectory_along(
    path: Path, offset: float, time: Floats, s: Floats, speed: Floats, acceleration: Floats
) -> Trajectory:
    """The rear axle at stations `s` of the line, `offset` metres to its left."""
    x, y = path.to_world(s, offset).T.copy()
    samples = np.arange(len(path.points))
    heading, curvature = (np.interp(s, samples, path.points[name]) for name in ("heading", "curvature"))
    curvature /= np.maximum(1.0 - curvature * offset, 0.1)
    return Trajectory(time, x, y, heading, speed, acceleration, curvature)
