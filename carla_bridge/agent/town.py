"""The map of somebody else's world, completed with what only the world knows."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import carla
import numpy as np

from carla_bridge import frames
from epsilon.core.lane import Lane, Light, StopLine
from epsilon.road.conflicts import HEADROOM, find_conflicts
from epsilon.road.controls import SETBACK
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.right_of_way import STRAIGHT
from epsilon.road.roadmap import RoadMap

SIGN_TO_JUNCTION = 20.0  # m from a stop sign's trigger volume to the junction that it means, at most
OPPOSITE = math.cos(math.radians(150.0))
COLOURS = {
    getattr(carla.TrafficLightState, light.name.title()): light for light in Light if light != Light.DARK
}


def read_town(world: Any, world_map: Any) -> RoadMap:
    road = parse_opendrive(world_map.to_opendrive(), world_map.name.rpartition("/")[2])
    yields = _unprotected_turns(road)
    signed = {lane for sign in world.get_actors().filter("traffic.stop") for lane in _approaches(road, sign)}
    lanes = []
    for lane in road.lanes:
        if lane.id in yields:
            lane = changed(lane, yields_to=(*lane.yields_to, *yields[lane.id]))
        if lane.id in signed and not lane.stop_lines:
            lane = changed(lane, stop_lines=(StopLine(max(lane.length - SETBACK, 0.0)),))
        lanes.append(lane)
    return dataclasses.replace(road, lanes=tuple(lanes))


def changed(lane: Lane, **changes: Any) -> Lane:
    fields = {name: value for name, value in vars(lane).items() if name != "stations"}
    return Lane(**fields | changes)


def light_colours(road: RoadMap, poles: Iterable[Any]) -> dict[int, Light]:
    """By signal id. A light that is off, or has no pole in the world, is dark."""
    by_name = {pole.get_opendrive_id(): pole.state for pole in poles}
    return {signal.id: COLOURS.get(by_name.get(signal.opendrive_id), Light.DARK) for signal in road.signals}


def _unprotected_turns(road: RoadMap) -> Mapping[int, list[int]]:
    """Turns across oncoming traffic that only the map's phases protect. A script may override those."""
    graph, found = road.graph, defaultdict(list)
    for conflict in find_conflicts(graph, road.heights) if road.signals else ():
        pair = sorted((conflict.first, conflict.second), key=lambda k: road.traffic_side * graph.turn(k))
        turning, other = (graph[k] for k in pair)
        crosses = [-road.traffic_side * graph.turn(k) > STRAIGHT for k in pair] == [True, False]
        is_settled = other.id in turning.yields_to or turning.id in other.yields_to
        if (
            crosses
            and not is_settled
            and math.cos(_entry_heading(turning) - _entry_heading(other)) < OPPOSITE
        ):
            found[turning.id].append(other.id)
    return found


def _entry_heading(lane: Lane) -> float:
    dx, dy = lane.centre[1] - lane.centre[0]
    return math.atan2(dy, dx)


def _approaches(road: RoadMap, sign: Any) -> Iterator[int]:
    """The last lanes before a junction, for the traffic that passes through the sign's trigger volume."""
    graph, volume = road.graph, frames.read_outline(sign.trigger_volume)
    centre = frames.read_pose(sign.get_transform()).moved(volume.ahead, volume.left)
    found = graph.locator.matches(np.array([centre.x]), np.array([centre.y]), np.array([math.nan]))
    for lane, s, d in np.asarray(found)[["lane", "s", "d"]].tolist():
        if lane not in graph or graph[lane].junction or graph[lane].parking:
            continue
        is_level = abs(graph.height(lane, s) - centre.z) < HEADROOM
        if is_level and abs(d) < 0.5 * max(volume.length, volume.width, graph[lane].width.min()):
            left = -s
            for each in graph.chain(lane, SIGN_TO_JUNCTION):
                left += graph[each].length
                if graph[each].stop_lines or left > SIGN_TO_JUNCTION:
                    break
                if any(graph[after].junction for after in graph.successors(each)):
                    yield each
                    break
