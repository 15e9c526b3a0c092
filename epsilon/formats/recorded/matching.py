"""Map matching: the lanes that a recorded car drove along."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.lane import Side
from epsilon.road.graph import LaneGraph
from epsilon.road.polylines import directions, project
from epsilon.road.routes import Route

NEAR = 4.0  # m from a lane's edge, within which a car may be on its way into or out of it
TURNED = 4.0  # m of offset that count as much as a right angle to the lane
# The costs are squared metres of offset at one pose. Poses are about two metres apart.
CHANGE_COST = 12.0
TURN_COST = 0.5  # per radian; of lanes that still overlap where a track ends, it took the straightest
MOST_MOVES = 3  # from one pose's lane to the next one's; some lanes are shorter than a car
ONWARD = 400.0  # m of route past the last lane that the driver was seen in


@dataclass(frozen=True)
class Fit:
    """How P poses lie to each of the L lanes that any of them is near."""

    lanes: list[int]
    cost: Floats  # (P, L)
    near: Flags  # (P, L): close to it, and not against it


def fit_poses(graph: LaneGraph, position: Floats, heading: Floats) -> Fit:
    lanes, costs, near = [], [], []
    low, high = position.min(axis=0) - 2.0 * NEAR, position.max(axis=0) + 2.0 * NEAR
    for lane in graph:
        if (lane.centre.max(axis=0) < low).any() or (lane.centre.min(axis=0) > high).any():
            continue
        s, distance = project(lane.centre, position)
        forwards = directions(lane.centre)[np.searchsorted(lane.stations, s).clip(max=len(lane.centre) - 1)]
        alignment = forwards[:, 0] * np.cos(heading) + forwards[:, 1] * np.sin(heading)
        abreast = (s > 0.0) & (s < lane.length)
        reach = 0.5 * np.interp(s, lane.stations, lane.width) + NEAR * abreast
        lanes.append(lane.id)
        costs.append(distance**2 + TURNED**2 * (1.0 - alignment))
        near.append((distance < reach) & (alignment > -0.2))
    shape = (len(lanes), len(position))
    return Fit(lanes, np.reshape(costs, shape).T, np.reshape(near, shape).astype(np.bool_).T)


def matched_route(graph: LaneGraph, position: Floats, heading: Floats) -> Route:
    """The linked lanes that fit (P, 2) positions best, by the Viterbi algorithm. Empty far from all lanes."""
    fit = fit_poses(graph, position, heading)
    if not fit.near.any():
        return ()
    ways = [_ways_from(graph, lane) for lane in fit.lanes]
    moves = np.array([[way.get(lane, (math.inf,))[0] for lane in fit.lanes] for way in ways])
    total, came_from = fit.cost[0], []
    for cost in fit.cost[1:]:
        options = total[:, None] + moves
        came_from.append(options.argmin(axis=0))
        total = options.min(axis=0) + cost
    column = int(total.argmin())
    route: Route = ()
    for sources in reversed(came_from):
        route = ways[sources[column]][fit.lanes[column]][1] + route
        column = int(sources[column])
    return _without_returns((fit.lanes[column], *route))


def onward(graph: LaneGraph, route: Route) -> Route:
    """The route and the straightest way on from it, so that its end is no reason to brake."""
    for lane in graph.chain(route[-1], ONWARD)[1:] if route else ():
        if lane in route:
            break
        route += (lane,)
    return route


def _ways_from(graph: LaneGraph, start: int) -> dict[int, tuple[float, Route]]:
    """The lanes within `MOST_MOVES`, each with the cost of the way there and its lanes after `start`."""
    ways: dict[int, tuple[float, Route]] = {start: (0.0, ())}
    for _ in range(MOST_MOVES):
        for lane, (cost, way) in list(ways.items()):
            skipped = graph[lane].length if way else 0.0  # no pose was in it
            moves = [(each, skipped + TURN_COST * abs(graph.turn(each))) for each in graph.successors(lane)]
            beside = (graph.neighbour(lane, side) for side in (Side.LEFT, Side.RIGHT))
            for each, price in [*moves, *((each, CHANGE_COST) for each in beside if each is not None)]:
                if cost + price < ways.get(each, (math.inf,))[0]:
                    ways[each] = cost + price, (*way, each)
    return ways


def _without_returns(route: Route) -> Route:
    """A lane that is twice on a route would have two ways on."""
    kept: list[int] = []
    for lane in route:
        kept = [*(kept[: kept.index(lane)] if lane in kept else kept), lane]
    return tuple(kept)
