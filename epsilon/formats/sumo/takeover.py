"""The warm-up, and the car whose place the ego then takes."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import Quantity
from epsilon.road.graph import LaneGraph
from epsilon.road.routes import Route, shortest_route
from epsilon.road.sumo.assemble import SumoMap
from epsilon.road.turning import turning_radius
from epsilon.simulation.navigation import Navigation
from epsilon.simulation.spawning.track import Track
from epsilon.simulation.sumo import session

MARK = "epsilon.ego"  # a parameter of a vehicle type; if any type has it, the ego is one of its cars
SPREAD = 60.0  # s by which the seed lengthens the warm-up
SETTLING = 2.0  # s at the fine step, before the ego takes over
PATIENCE = 600.0  # s for a fitting car to turn up
BEYOND = 30.0  # m of route after the goal
CALM_BRAKING = 2.0  # m/s² with which a car must be able to stop within its lane
CAR_LENGTHS = (3.0, 6.0)  # m


@dataclass(frozen=True)
class SumoSettings:
    warm_up: Annotated[float, Quantity("s", 0.0, 86_400.0)] = 120.0
    distance: Annotated[float, Quantity("m", 20.0, 100_000.0)] = 300.0  # along its route to the ego's goal
    demand: Annotated[float, Quantity("", 0.01, 100.0)] = 1.0  # factor on the number of vehicles
    ego: str = ""  # the beginning of the id of the vehicle or the flow; by default any car


def take_over(
    arguments: dict[str, object], sumo_map: SumoMap, settings: SumoSettings, seed: int, folder: Path
) -> tuple[Any, str, Navigation]:
    """libsumo at the start of the episode, the id of the ego's car, and its way.

    The warm-up runs at SUMO's usual step of a second, which is ten times quicker.
    """
    rng, state = np.random.default_rng(seed), folder / "state.xml"
    scale = float(str(arguments.get("scale", 1.0))) * settings.demand
    arguments = arguments | {"seed": seed % 2**31, "scale": scale, "save-state.transportables": "true"}
    sumo = session.start(arguments)
    with session.explaining():
        until = sumo.simulation.getTime() + settings.warm_up + round(rng.uniform(0.0, SPREAD))
        while sumo.simulation.getTime() < until:
            sumo.simulationStep()
        sumo.simulation.saveState(str(state))
    continuous = {} if "lateral-resolution" in arguments else {"lanechange.duration": session.LANE_CHANGE}
    sumo = session.start(continuous | arguments | session.COUPLED | {"load-state": state, "begin": until})
    with session.explaining():
        sumo.simulationStep(until + SETTLING)
        marked = {kind for kind in sumo.vehicletype.getIDList() if sumo.vehicletype.getParameter(kind, MARK)}
        while sumo.simulation.getTime() < until + PATIENCE:
            names = sorted(name for name in sumo.vehicle.getIDList() if name.startswith(settings.ego))
            for name in (names[k] for k in rng.permutation(len(names))):
                kind = sumo.vehicle.getTypeID(name).partition("@")[0]
                if (kind in marked or not marked) and (way := _way(sumo, name, sumo_map, settings.distance)):
                    return sumo, name, way
            sumo.simulationStep(sumo.simulation.getTime() + 1.0)
    raise InputError(
        f"in the {PATIENCE:g} s after the warm-up, no car has {settings.distance:g} m of its route "
        "before it; "
        "give a shorter sumo.warm_up or sumo.distance"
    )


def _way(sumo: Any, name: str, sumo_map: SumoMap, distance: float) -> Navigation | None:
    """None unless it is a car at a calm place, from which we can drive so far along its route."""
    vehicle, graph = sumo.vehicle, sumo_map.road.graph
    lane, position = vehicle.getLaneID(name), vehicle.getLanePosition(name)
    is_car = (
        vehicle.getVehicleClass(name) == "passenger"
        and CAR_LENGTHS[0] < vehicle.getLength(name) < CAR_LENGTHS[1]
    )
    if not is_car or lane not in sumo_map.lane_ids or lane.startswith(":") or vehicle.getStops(name):
        return None
    room = sumo.lane.getLength(lane) - position - vehicle.getSpeed(name) ** 2 / (2.0 * CALM_BRAKING)
    if min(room, position) < vehicle.getLength(name) or abs(vehicle.getLateralLanePosition(name)) > 0.3:
        return None
    edges = [sumo_map.network.edges[edge] for edge in vehicle.getRoute(name)[vehicle.getRouteIndex(name) :]]
    lanes = [
        {sumo_map.lane_ids[each.id] for each in edge.lanes if each.id in sumo_map.lane_ids} for edge in edges
    ]
    route: Route = (sumo_map.lane_ids[lane],)
    s = graph.path(route).to_frenet(*vehicle.getPosition(name))[0] - 0.5 * vehicle.getLength(name)
    route = _along(graph, route[0], lanes, s + distance + 10.0 * BEYOND)
    covered = -s
    for own, onward in zip(route, [*route[1:], None], strict=True):
        if onward is None or onward in graph[own].successors:
            along = max(distance - covered, 0.5 * BEYOND)
            if not graph[own].junction and along + (BEYOND if onward is None else 0.0) < graph[own].length:
                if not _can_be_steered(graph, route[: route.index(own) + 1]):
                    return None
                navigation = Navigation(graph, route[0], s, route)
                chain = graph.chain(own, BEYOND, 0.0, route)
                navigation.goal = Track(chain, graph.path(chain), 0.0), along
                return navigation
            covered += graph[own].length
    return None


def _can_be_steered(graph: LaneGraph, route: Route) -> bool:
    """SUMO's cars need not steer, so its networks have corners that no real car gets round."""
    pairs = (pair for pair in itertools.pairwise(route) if pair[1] in graph[pair[0]].successors)
    sharpest = max(np.abs(graph.path(chain).points["curvature"]).max() for chain in (route[:1], *pairs))
    return bool(sharpest * turning_radius(VehicleGeometry()) < 1.0)


def _along(graph: LaneGraph, start: int, edges: list[set[int]], length: float) -> Route:
    """A route through the lanes of each edge in turn, for about `length` metres or as far as there is one."""
    allowed, route, covered = set(edges[0]), (start,), graph[start].length
    for before, lanes in itertools.pairwise(edges):
        if lanes == before:  # edges that merely follow each other are one lane of ours
            continue
        if covered > length or not lanes or lanes & allowed:
            break
        allowed |= lanes | {
            link for lane in before for link in graph.successors(lane) if lanes & set(graph.successors(link))
        }
        found = shortest_route(graph, start, {lane for lane in lanes if graph[lane].open_to()}, allowed)
        if found is None:
            break
        route, covered = found, covered + graph[found[-1]].length  # type: ignore[assignment]
    return route
