"""Routes in the form of `Mission.route`: lane ids, each a successor or neighbour of the one before."""

import heapq
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from epsilon.core.lane import Side
from epsilon.road.graph import LaneGraph

Route = tuple[int, ...]

CHANGE_COST = 30.0  # m of driving that one lane change is worth
CHANGE_ROOM = 30.0  # m; a route changes lanes in a shorter section only if it has no good alternative
CRAMPED_CHANGE_COST = 1000.0  # m


def shortest_route(
    graph: LaneGraph, start: int, goal: int | Collection[int], through: Collection[int] | None = None
) -> Route | None:
    """From the lane `start` to the lane `goal`, or the nearest of several. None if there is no way."""
    goals = set(goal) if isinstance(goal, Collection) else {goal}
    came_from: dict[int, int] = {}
    frontier = [(0.0, start, start)]
    while frontier:
        cost, lane, before = heapq.heappop(frontier)
        if lane in came_from:
            continue
        came_from[lane] = before
        if lane in goals:
            route = [lane]
            while route[-1] != start:
                route.append(came_from[route[-1]])
            return tuple(reversed(route))
        for following, price in _moves(graph, lane):
            if through is None or following in through:
                heapq.heappush(frontier, (cost + price, following, lane))
    return None


def random_route(graph: LaneGraph, start: int, length: float, rng: np.random.Generator) -> Route:
    """At least `length` metres from the start of the lane `start`, or to where the road ends.

    It takes a random branch at each fork, and changes lanes only to leave a lane that ends.
    """
    route, covered = [start], graph[start].length
    while covered < length:
        options = graph.successors(route[-1])
        if not options:
            escape = _way_out(graph, route[-1])
            if not escape:
                break
            route += escape
            continue
        route.append(options[rng.integers(len(options))])
        covered += graph[route[-1]].length
    return tuple(route)


def route_length(graph: LaneGraph, route: Sequence[int]) -> float:
    """Metres from the start of the first lane to the end of the last; lanes side by side count once."""
    return sum(
        graph[lane].length
        for lane, following in zip(route, [*route[1:], None], strict=False)
        if following is None or following in graph[lane].successors
    )


def _moves(graph: LaneGraph, lane_id: int) -> Iterator[tuple[int, float]]:
    """The lanes that can be driven into, each with its cost in metres."""
    lane = graph[lane_id]
    for successor in graph.successors(lane_id):
        yield successor, lane.length
    for side in (Side.LEFT, Side.RIGHT):
        neighbour = graph.neighbour(lane_id, side)
        if neighbour is not None and lane.may_change(side).any():
            room = lane.may_change(side).mean() * lane.length
            yield neighbour, CHANGE_COST if room >= CHANGE_ROOM else CRAMPED_CHANGE_COST


def _way_out(graph: LaneGraph, lane_id: int) -> list[int]:
    """The neighbours to cross to the nearest one that goes on; none at the end of the road."""
    ways = []
    for side in (Side.LEFT, Side.RIGHT):
        way = [lane_id]
        while graph[way[-1]].may_change(side).any():
            neighbour = graph.neighbour(way[-1], side)
            if neighbour is None or neighbour in way:
                break
            way.append(neighbour)
            if graph.successors(neighbour):
                ways.append(way[1:])
                break
    return min(ways, key=len, default=[])
