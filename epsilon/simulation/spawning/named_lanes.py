"""Where the lanes `oncoming`, `crossing`, `far_crossing`, `parking` and `cycle` are, given the ego's."""

import math
from collections.abc import Collection

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind
from epsilon.road.locator import NO_LANE
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.scenario import JUNCTIONS, Site
from epsilon.simulation.spawning.landmarks import ring_through, through_lanes
from epsilon.simulation.spawning.track import Track

PARALLEL = 0.9  # cosine
SIDEWAYS_STEP = 1.0  # m between the places at which a lane is looked for beside the ego's
WIDEST_ROAD = 20.0  # m
AT_THE_KERB = ("parking", "cycle")


def named_track(road: RoadMap, site: Site, own: Track, name: str, reach: float) -> Track | None:
    """It is followed for `reach` metres each way. None if the map has no such lane there."""
    if name in AT_THE_KERB or site.landmark not in JUNCTIONS:
        return _alongside(road, own, name, reach)
    if site.landmark == "roundabout":
        return _circulating(road, own, site.at, reach)
    lanes = through_lanes(road.graph, *own.pose(site.at), name == "oncoming")
    if name == "far_crossing":
        lanes = [lane for lane in lanes if _chord(lane) @ _chord(lanes[0]) < 0.0]
    return _track(road, lanes[0].id, 0.0, reach) if lanes else None


def _chord(lane: Lane) -> Floats:
    return np.asarray(lane.centre[-1] - lane.centre[0])


def _track(road: RoadMap, lane: int, s: float, reach: float, prefer: Collection[int] = ()) -> Track:
    """Its s is 0 at `s` metres along `lane`."""
    graph = road.graph
    chain = graph.chain(lane, reach, reach, prefer)
    path = graph.path(chain)
    return Track(chain, path, float(path.starts[len(graph.chain(lane, 0.0, reach, prefer)) - 1]) + s)


def _alongside(road: RoadMap, own: Track, name: str, reach: float) -> Track | None:
    """From the ego's start, the first such lane towards the kerb; an oncoming lane, away from it."""
    kerbside = name in AT_THE_KERB
    side = road.traffic_side if kerbside else -road.traffic_side
    x, y = own.path.to_world(own.origin, side * np.arange(0.0, WIDEST_ROAD, SIDEWAYS_STEP)).T.copy()
    heading = own.pose(0.0)[2] + (0.0 if kerbside else math.pi)
    found = np.asarray(road.graph.locator.locate(x, y, np.full(len(x), heading)))
    for lane, s, alignment in found[["lane", "s", "alignment"]].tolist():
        if lane != NO_LANE and alignment > PARALLEL:
            there = road.graph[lane]
            fits = {"parking": there.parking, "cycle": ActorKind.CYCLIST in there.reserved_for}
            if fits.get(name, there.oncoming):
                return _track(road, lane, s, reach)
    return None


def _circulating(road: RoadMap, own: Track, at: float, reach: float) -> Track | None:
    """In by the entry before the ego's, past that, and out by the next exit."""
    graph = road.graph
    for lane in graph[own.chain[own.place(at + 1.0)[0]]].yields_to:
        if ring := ring_through(graph, lane, road.traffic_side):
            return _track(road, lane, 0.0, reach, {other.id for other in graph} - set(ring))
    return None
