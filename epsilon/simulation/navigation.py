"""The ego on the map: its route, whether it has arrived, and whether it has left the road."""

import cmath
import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.graph import Chain, LaneGraph
from epsilon.road.locator import MATCHES, NO_LANE
from epsilon.road.routes import Route, random_route, route_length, shortest_route
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.spawning.ego_start import EgoStart
from epsilon.simulation.spawning.placement import Placement
from epsilon.simulation.spawning.track import Track
from epsilon.simulation.topology import sideways, way_on

VERGE = 0.5  # m by which a wheel may be beyond every lane
WELL_INSIDE = 0.2  # m; while all wheels are so far within lanes,
RESTFUL_INTERVAL = 0.19  # s pass between looks at the map, which cost more than the rest of a tick
WHEEL_INSET = 0.15  # m from the side of the box
GOAL_DEPTH = 20.0  # m past the goal within which it counts as reached
ROAD_END = 20.0  # m before the end of the road at which a drive is complete
ROUTE_LENGTH = 700.0  # m of a random route
ROUTE_LEFT = 250.0  # m at which it is extended
LOOK_AHEAD = 150.0  # m of the ego's lanes that other drivers can guess


def wheels(ego: EgoState, vehicle: VehicleGeometry) -> Floats:
    """(4, 2) positions of the ego's wheels."""
    axles, half = (
        (-vehicle.rear_axle, vehicle.wheelbase - vehicle.rear_axle),
        0.5 * vehicle.width - WHEEL_INSET,
    )
    centre, forward = complex(ego.x, ego.y), cmath.rect(1.0, ego.heading)
    points = [centre + complex(along, across) * forward for along in axles for across in (half, -half)]
    return np.array([(point.real, point.imag) for point in points])


class Navigation:
    """Of the ego, or of another car that a planner drives. With an `rng`, it takes random routes."""

    def __init__(
        self, graph: LaneGraph, lane: int, s: float, route: Route = (), rng: np.random.Generator | None = None
    ) -> None:
        self._graph, self._rng = graph, rng
        self.lane, self.s, self.route = lane, s, route  # where the car last was, and where it should go
        self.goal: tuple[Track, float] | None = None  # with its s
        self.finished = self.off_road = False
        self._next_update = 0.0  # s
        self._planned_in = lane
        if rng is not None:
            self._extend_route((lane,), rng)

    @classmethod
    def of_ego(
        cls,
        scenario: Scenario,
        placement: Placement,
        start: EgoStart,
        graph: LaneGraph,
        rng: np.random.Generator,
    ) -> "Navigation":
        (index, s), goal, landmark = start.track.place(start.s), scenario.ego.goal, scenario.site.landmark
        own = cls(
            graph, start.track.chain[index], s, rng=rng if landmark == "anywhere" and goal is None else None
        )
        own.goal = None if goal is None else (placement.destination, goal)
        if goal is not None or landmark in ("exit", "turn", "junction", "roundabout"):
            own.route = own._route_to(scenario, placement.destination, max(scenario.site.at - 1.0, start.s))
        return own

    @property
    def place(self) -> tuple[Chain, int, float]:
        """Its lanes ahead, the one that it is in, and the s along that."""
        return self.lanes_ahead(), self.lane, self.s

    def update(self, time: float, ego: EgoState, vehicle: VehicleGeometry) -> None:
        if time < self._next_update:
            return
        x, y = np.concatenate((((ego.x, ego.y),), wheels(ego, vehicle))).T
        found = np.asarray(self._graph.locator.matches(x, y, np.array([ego.heading] + [math.nan] * 4)))
        outside = float(found["outside"][MATCHES::MATCHES].max())
        self.off_road = outside > VERGE
        self._next_update = time + (RESTFUL_INTERVAL if outside < -WELL_INSIDE else 0.0)
        # Lanes overlap in junctions: of those under the ego, it is in the one on its route.
        columns = (found[name][:MATCHES].tolist() for name in ("lane", "s", "outside"))
        under = [match for match in zip(*columns, strict=True) if match[0] != NO_LANE]
        if under:
            self.lane, self.s, _ = next((m for m in under if m[2] < 0.0 and m[0] in self.route), under[0])
        self.finished |= self._at_road_end() if self.goal is None else self._at_goal(ego, *self.goal)
        if self._rng is not None:
            self._keep_route(self._rng)

    def lanes_ahead(self) -> Chain:
        """From the lane before the ego's, so that a junction that it is leaving is still among them."""
        return self._graph.chain(self.lane, LOOK_AHEAD, 1.0, prefer=self.route)

    def _route_to(self, scenario: Scenario, destination: Track, via: float) -> Route:
        """By the place `via`, and on past the goal, so that the ego does not brake for its route's end."""
        onward = destination.chain[destination.place(via)[0] :]
        route = shortest_route(self._graph, self.lane, onward[0])
        if route is None:
            raise InputError(
                f"scenario {scenario.name!r}: no permitted route leads to its {scenario.site.landmark}"
            )
        return tuple(dict.fromkeys(route + onward[1:]))

    def _carriageway(self, lane: int) -> list[int]:
        """The lanes side by side with one, itself included."""
        beside = (sideways(self._graph, lane, count) for count in (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5))
        return [other for other in beside if other is not None]

    def _at_goal(self, ego: EgoState, destination: Track, goal: float) -> bool:
        x, y, heading = destination.pose(goal)
        past = (ego.x - x) * math.cos(heading) + (ego.y - y) * math.sin(heading)
        if not 0.0 <= past <= GOAL_DEPTH:
            return False
        lanes = {destination.chain[destination.place(s)[0]] for s in (goal, goal + past)}
        near = math.hypot(ego.x - x, ego.y - y) < 2.0 * GOAL_DEPTH
        return near and not lanes.isdisjoint(self._carriageway(self.lane))

    def _at_road_end(self) -> bool:
        graph = self._graph
        left = graph[self.lane].length - self.s
        if left > ROAD_END:
            return False
        chain = graph.chain(self.lane, ROAD_END, prefer=self.route)
        left += sum(graph[lane].length for lane in chain[1:])
        return left < ROAD_END and not graph.successors(chain[-1]) and not way_on(graph, chain[-1])

    def _keep_route(self, rng: np.random.Generator) -> None:
        """Like a satellite navigator: plan anew after a wrong turn, and further before the route runs out."""
        graph = self._graph
        if self.lane == self._planned_in or graph[self.lane].junction:
            return
        self._planned_in = self.lane
        on_route = [self.route.index(lane) for lane in self._carriageway(self.lane) if lane in self.route]
        if not on_route:
            self._extend_route((self.lane,), rng)
        elif route_length(graph, self.route[min(on_route) :]) - graph[self.lane].length < ROUTE_LEFT:
            self._extend_route(self.route[min(on_route) :], rng)

    def _extend_route(self, kept: Route, rng: np.random.Generator) -> None:
        """It ends before it would meet itself: a lane that is twice on a route would have two ways on."""
        length = self._graph[kept[-1]].length + ROUTE_LENGTH
        route = kept + random_route(self._graph, kept[-1], length, rng)[1:]
        repeat = next((k for k, lane in enumerate(route) if lane in route[:k]), len(route))
        self.route = route[:repeat]
