"""The map of somebody else's world, completed with what only the world knows."""

import dataclasses
import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from carla_bridge import frames
from epsilon.core.lane import Lane, StopLine
from epsilon.road.conflicts import HEADROOM, find_conflicts
from epsilon.road.graph import LaneGraph
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.right_of_way import STRAIGHT
from epsilon.road.roadmap import RoadMap
from epsilon.road.surveyed import changed

SIGN_TO_JUNCTION = 20.0  # m from a stop sign's trigger volume to the junction that it means, at most
# The Leaderboard wants a stop with the car's centre up to 4 m before that of the volume. The bumper is 2.5 m
# further on, and stops a little short of its line.
PAST_TRIGGER = 1.5  # m from the volume's centre to the line
OPPOSITE = math.cos(math.radians(150.0))

StopLines = dict[int, tuple[StopLine, ...]]  # by lane


def read_town(world: Any, world_map: Any) -> RoadMap:
    road = _read_map(world_map.to_opendrive(), world_map.name.rpartition("/")[2])
    lines = {lane.id: lane.stop_lines for lane in road.lanes}
    for sign in world.get_actors().filter("traffic.stop"):
        for lane, s in _under_trigger(road, sign):
            lines |= _with_stop(road.graph, lines, lane, s)
    lanes = (
        lane if lines[lane.id] == lane.stop_lines else changed(lane, stop_lines=lines[lane.id])
        for lane in road.lanes
    )
    return dataclasses.replace(road, lanes=tuple(lanes))


@functools.lru_cache(maxsize=1)  # a benchmark makes a new agent for each of its routes in a town
def _read_map(opendrive: str, name: str) -> RoadMap:
    road = parse_opendrive(opendrive, name)
    yields = _unprotected_turns(road)
    lanes = (
        changed(lane, yields_to=(*lane.yields_to, *yields[lane.id])) if lane.id in yields else lane
        for lane in road.lanes
    )
    return dataclasses.replace(road, lanes=tuple(lanes))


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


def _under_trigger(road: RoadMap, sign: Any) -> Iterator[tuple[int, float]]:
    """The lanes whose traffic a stop sign means, each with the s of the centre of its trigger volume."""
    graph, volume = road.graph, frames.read_outline(sign.trigger_volume)
    centre = frames.read_pose(sign.get_transform()).moved(volume.ahead, volume.left)
    found = graph.locator.matches(np.array([centre.x]), np.array([centre.y]), np.array([math.nan]))
    for lane, s, d in np.asarray(found)[["lane", "s", "d"]].tolist():
        if lane not in graph or graph[lane].junction or graph[lane].parking:
            continue
        is_level = abs(graph.height(lane, s) - centre.z) < HEADROOM
        is_inside = abs(d) < 0.5 * graph[lane].width.min()
        is_covered = abs(d) < 0.5 * max(volume.length, volume.width)  # a wide volume may reach an exit too
        if is_level and (is_inside or (is_covered and _approach(graph, lane, s)[1])):
            yield lane, s


def _approach(graph: LaneGraph, lane: int, s: float) -> tuple[dict[int, float], bool]:
    """The lanes from a place on, each with that place's s in it, and whether they reach a junction."""
    lanes = {}
    for each in graph.chain(lane, SIGN_TO_JUNCTION):
        lanes[each], s = s, s - graph[each].length
        if s < -SIGN_TO_JUNCTION:
            break
        if any(graph[after].junction for after in graph.successors(each)):
            return lanes, True
    return lanes, False


def _with_stop(graph: LaneGraph, lines: StopLines, lane: int, s: float) -> StopLines:
    """The lines of the lanes that change. The map's own line for the sign moves, since the volume counts."""
    lanes = _approach(graph, lane, s)[0]
    near = {k: [line for line in lines[k] if abs(line.s - at) < SIGN_TO_JUNCTION] for k, at in lanes.items()}
    if any(line.signal is not None for own in near.values() for line in own):
        return {}
    found = {k: tuple(line for line in lines[k] if line not in near[k]) for k in lanes}
    holder = next((k for k, at in lanes.items() if at + PAST_TRIGGER <= graph[k].length), list(lanes)[-1])
    line = StopLine(min(lanes[holder] + PAST_TRIGGER, graph[holder].length))
    return found | {holder: tuple(sorted((*found[holder], line), key=lambda each: each.s))}
