"""The agent's route: how it is made, how far the car has come, and what happens after a wrong turn."""

import itertools
import math
from collections.abc import Collection, Sequence

import numpy as np

from carla_bridge.agent.places import Place
from epsilon.core.errors import InputError
from epsilon.core.lane import Side
from epsilon.road.graph import LaneGraph
from epsilon.road.routes import CHANGE_ROOM, Route, random_route, route_length, shortest_route

LANES_SEARCHED = 12  # of the route, from where the car last was
SHOWN = 700.0  # m of the route that the planner is given at a time
LEAST_SHOWN = 300.0  # m; with less left, it is given more
BEHIND = 3.0  # m; a place further back in the same lane is reached by going round
DETOUR = 60.0  # m
ARRIVED = 1.0  # m before the goal
LAST_CHANGES = (25.0, 120.0)  # m before the goal between which the car asks for the goal's own lane


def route_along(
    graph: LaneGraph, plan: Sequence[Sequence[Place]], any_change: bool
) -> tuple[list[int], Place]:
    """The route and its goal. `plan` has, for each of its points, the places that the point may mean.

    With `any_change`, for a route that somebody else has planned, a forbidden lane change beats a detour.
    Raises `InputError` where no way leads from one point to the next.
    """
    # Lanes overlap in a junction, so the way through one follows from the lanes before and after it.
    clear = [
        [place for place in places if not graph[place.lane].junction]
        for places in plan[1:-1]
        if not graph[places[0].lane].junction
    ]
    route: list[int] = []
    starts = plan[0]
    for ends in (*clear, plan[-1]):
        pairs = list(itertools.product(starts, ends))
        pairs = [pair for pair in pairs if _is_just_ahead(graph, *pair)] or pairs  # it spares most searches
        ways = [
            (route_length(graph, way) - start.s - graph[end.lane].length + end.s, way, end)
            for start, end in pairs
            if (way := _way(graph, start, end, any_change))
        ]
        if not ways:
            lane = graph[ends[0].lane]
            x, y = lane.centre[np.searchsorted(lane.stations, ends[0].s)]
            raise InputError(f"no permitted route leads to the lane at x = {x:.1f}, y = {-y:.1f} m")
        _, way, end = min(ways)
        route, starts = route + list(way[1:] if route else way), [end]
    return route, starts[0]


def _is_just_ahead(graph: LaneGraph, start: Place, end: Place) -> bool:
    if end.lane in graph.abreast(start.lane):
        return end.s * graph[start.lane].length / graph[end.lane].length > start.s - BEHIND
    return end.lane in graph.successors(start.lane)


def _way(graph: LaneGraph, start: Place, end: Place, any_change: bool = False) -> Route | None:
    if _is_just_ahead(graph, start, end):
        return tuple(dict.fromkeys((start.lane, end.lane)))
    beside = graph.abreast(start.lane)
    if end.lane in beside:
        return _onward(graph, start.lane, {end.lane})
    own = _from(graph, start, {end.lane})
    if not any_change:
        return own
    ways = [own] if own else []
    for lane in beside[1:]:
        if way := _onward(graph, lane, {end.lane}):
            ways.append((start.lane, *way))
    return min(ways, key=lambda way: route_length(graph, way) + DETOUR * (way != own), default=None)


def _from(graph: LaneGraph, start: Place, goals: Collection[int]) -> Route | None:
    """Near the end of its lane a car has no room to change, so it goes on first."""
    is_late = graph[start.lane].length - start.s < CHANGE_ROOM
    return (_onward(graph, start.lane, goals) if is_late else None) or shortest_route(
        graph, start.lane, goals
    )


def _onward(graph: LaneGraph, lane: int, goals: Collection[int]) -> Route | None:
    ways = (shortest_route(graph, after, goals) for after in graph.successors(lane))
    best = min(filter(None, ways), key=lambda way: route_length(graph, way), default=None)
    return best and (lane, *best)


class Navigator:
    """Without a goal, and beyond one, it takes a random branch at each fork."""

    def __init__(self, graph: LaneGraph) -> None:
        self._graph, self._rng = graph, np.random.default_rng(0)
        self.shown: Route = ()  # the part of the route that the planner follows now
        self.request = Side.NONE
        self.follow([], None)

    def follow(self, route: Sequence[int], goal: Place | None, *, exactly: bool = False) -> None:
        """`route` ends at the goal. With `exactly`, a wrong turn leads back to it, not on to the goal."""
        self.goal, self.remaining = goal, math.inf  # m
        self._exactly, self._joined = exactly, False
        self._lost_in: int | None = None
        self._lane: int | None = None
        self._adopt(list(route))

    @property
    def ahead(self) -> list[int]:
        """The route from the car to the goal."""
        return self._route[self._index : self._last + 1]

    @property
    def arrived(self) -> bool:
        return self.remaining <= ARRIVED

    def update(self, under: Sequence[Place]) -> None:
        """`under` has the lanes that the car may be in, the likeliest first."""
        found = self._find(under)
        if found is None and under and (not self._route or not self._graph[under[0].lane].junction):
            self._rejoin(under[0])
            found = self._find(under)
        if found is None:
            return
        self._index, place = found
        self._joined, lane = True, self._graph[self._route[self._index]]
        along = self._starts[self._index] + place.s * lane.length / self._graph[place.lane].length
        if self.goal is not None and not self.arrived:
            self.remaining = self._starts[self._last] + self.goal.s - along
        if self._starts[self._shown_to] - along < LEAST_SHOWN and self._shown_from != self._index:
            self._show()
        self.request = self._side_of_goal(place.lane) if place.lane == self._lane else Side.NONE
        self._lane = place.lane

    def _adopt(self, route: list[int]) -> None:
        self._route, self._index, self._last = route, 0, len(route) - 1
        self._starts: list[float] = [0.0]  # m from the start of the route to that of each lane
        self._shown_from = self._shown_to = 0
        self.shown = ()
        if route and self.goal is not None:
            route += self._graph.chain(route[-1], LAST_CHANGES[1])[1:]
        if route:
            self._show()

    def _show(self) -> None:
        graph, route = self._graph, self._route
        if (left := route_length(graph, route[self._index :])) < SHOWN:
            route += random_route(graph, route[-1], graph[route[-1]].length + SHOWN - left, self._rng)[1:]
        for before, after in itertools.pairwise(route[len(self._starts) - 1 :]):
            self._starts.append(self._starts[-1] + graph[before].length * (after in graph[before].successors))
        shown: list[int] = []
        for index in range(self._index, len(route)):
            # A lane that is twice on a route would have two ways on.
            if route[index] in shown or self._starts[index] > self._starts[self._index] + SHOWN:
                break
            shown.append(route[index])
        self.shown, self._shown_from, self._shown_to = tuple(shown), self._index, self._index + len(shown) - 1

    def _find(self, under: Sequence[Place]) -> tuple[int, Place] | None:
        """Of the route's lanes side by side with the car, the index of the last."""
        route, starts = self._route, self._starts
        for place in under:
            beside = self._graph.abreast(place.lane)
            for index in range(self._index, min(self._index + LANES_SEARCHED, len(route))):
                if route[index] in beside:
                    while index + 1 < len(route) and starts[index + 1] == starts[index]:
                        index += 1
                    return index, place
        return None

    def _rejoin(self, place: Place) -> None:
        if place.lane == self._lost_in:
            return
        self._lost_in, ahead = place.lane, self.ahead
        if self.goal is None or self.arrived:
            self._adopt([place.lane])
            return
        if not self._exactly:
            way, rest = _way(self._graph, place, self.goal), []
        else:
            way = _from(self._graph, place, ahead if self._joined else ahead[:1])
            rest = ahead[ahead.index(way[-1]) + 1 :] if way else []
        if way is not None:
            self._adopt([*way, *rest])
            self._lost_in = None

    def _side_of_goal(self, lane: int) -> Side:
        if LAST_CHANGES[0] < self.remaining < LAST_CHANGES[1] and self._index <= self._last:
            graph, wanted = self._graph, self.ahead
            if all(after in graph[before].successors for before, after in itertools.pairwise(wanted)):
                for side in (Side.LEFT, Side.RIGHT):
                    beside = graph.neighbour(lane, side)
                    while beside is not None and beside != wanted[0]:
                        beside = graph.neighbour(beside, side)
                    if beside is not None:
                        return side
        return Side.NONE
