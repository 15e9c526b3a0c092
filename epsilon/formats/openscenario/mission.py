"""From the ego's route or trajectory to the lanes that the planner is asked to take."""

import math

import numpy as np

from epsilon.formats.openscenario.world.curve import Curve
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.road.routes import Route, shortest_route

SPACING = 5.0  # m between the points that are matched to lanes
MAX_POINTS = 5000
ONWARD = 300.0  # m beyond its end, so that the planner does not brake for that


def route_along(way: Curve, graph: LaneGraph) -> Route:
    """Lanes overlap in junctions, so it goes by the lanes outside them. It never meets itself."""
    count = min(math.ceil(way.length / SPACING) + 1, MAX_POINTS)
    x, y, heading = np.array([way.pose(s) for s in np.linspace(0.0, way.length, count).tolist()]).T
    found = graph.locator.locate(x, y, heading)
    lanes = found["lane"][(found["lane"] != NO_LANE) & (found["alignment"] > 0.0)].tolist()
    route: Route = tuple(lanes[:1])
    for lane in [*(each for each in lanes if not graph[each].junction), *lanes[-1:]]:
        onward = () if lane in route else shortest_route(graph, route[-1], lane)
        route += onward[1:] if onward else ()
    route += graph.chain(route[-1], ONWARD)[1:] if route else ()
    return route[: next((k for k, lane in enumerate(route) if lane in route[:k]), len(route))]
