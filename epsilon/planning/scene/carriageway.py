"""The ego's lane and the two beside it, as tables along the ego's centre line."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import inlined
from epsilon.core.lane import Lane
from epsilon.core.records import Table, Tables, tables
from epsilon.planning.scene.route import SIDES, Route, ends
from epsilon.planning.scene.settings import RoadSettings
from epsilon.road.frenet import PathPoint, sample_index
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

END_SEARCHED = 500.0  # m
CURVE_WINDOW = 5  # m over which curvature is averaged, so that a kink in the map is not a curve


@dataclass
class LaneSection:
    """One of the three lanes, at one sample of the ego's centre line."""

    centre: float  # m to the left
    half_width: float  # m
    open_for: float  # m ahead for which the ego may cross between this lane and its own
    end: float  # s at which the lane ends; inf if it does not
    deadline: float  # s by which the ego must have left it, for the route or because it ends
    exists: bool
    oncoming: bool  # its traffic comes towards the ego
    straddling: float  # m of it that the ego may use from its own lane


class Carriageway(NamedTuple):
    points: Table[PathPoint]  # (K,)
    lanes: Tables[LaneSection]  # (K, 3): right, own, left
    advisory: Floats  # (K,), m/s: limits and curves, with the braking towards them
    sharpest: float  # 1/m, the greatest curvature of the line, to either side


@inlined
def lane_at(road: Carriageway, s: float, lane: int) -> LaneSection:
    return road.lanes[sample_index(len(road.points), s)][lane + 1]


@inlined
def advisory_at(road: Carriageway, s: float) -> float:
    return float(road.advisory[sample_index(len(road.points), s)])


def build_carriageway(
    settings: RoadSettings, graph: LaneGraph, path: Path, route: Route, sections: list[int | None]
) -> Carriageway:
    """`sections` has the route's section for each lane of the path."""
    count = len(path.points)
    lanes = tables(LaneSection, count, 3)
    centre, half_width, end, deadline = (lanes[name] for name in ("centre", "half_width", "end", "deadline"))
    lanes["exists"][:, 1] = True
    own_width = path.points["width"]
    half_width[:] = 0.5 * np.maximum(own_width, settings.narrowest_lane)[:, None]
    end[:] = deadline[:] = math.inf
    permitted = {1: path.points["may_change_left"].copy(), -1: path.points["may_change_right"].copy()}
    end[:, 1] = _end_of(settings, path.lanes[-1]) + path.starts[-1]
    bounds = [*np.ceil(path.starts).astype(int), count]
    for k, (lane, start) in enumerate(zip(path.lanes, path.starts, strict=True)):
        part = slice(bounds[k], bounds[k + 1])
        deadline[part, 1] = start + (0.0 if lane.parking else route.deadline(sections[k], lane.id))
        for side in SIDES:
            beside = graph.neighbour(lane.id, side)
            section = lanes[part, side + 1]
            opposite = lane.oncoming if lane.oncoming and lane.oncoming.side == side else None
            section["exists"] = paved = beside is not None or opposite is not None
            section["straddling"] = (
                settings.junction_straddling if lane.junction else paved * settings.straddling
            )
            if beside is None:
                section["oncoming"] = opposite is not None
                permitted[side][part] = opposite is not None and opposite.may_pass
                if opposite is not None:
                    section["half_width"] = 0.5 * opposite.width
                deadline[part, side + 1], end[part, side + 1] = math.nan, end[part, 1]
                continue
            other = graph[beside]
            abreast = (np.arange(part.start, part.stop) - start) * other.length / lane.length
            width = np.interp(abreast, other.stations, other.width)
            permitted[side][part] &= width >= settings.narrowest_lane
            half_width[part, side + 1] = 0.5 * np.maximum(width, settings.narrowest_lane)
            end[part, side + 1] = start + _end_ahead(settings, graph, beside)
            deadline[part, side + 1] = start + route.deadline(sections[k], beside)
    for side in SIDES:
        centre[:, side + 1] = side * (0.5 * own_width + half_width[:, side + 1])
        closed = np.where(permitted[side], math.inf, np.arange(count))
        lanes["open_for"][:, side + 1] = np.minimum.accumulate(closed[::-1])[::-1] - np.arange(count)
    # Where there is no lane beside the ego, being out there is no better than being in its own.
    deadline[:] = np.where(np.isnan(deadline), deadline[:, 1:2], deadline)
    # The lanes' ends decide only where the route does not: one beyond the goal is no reason to leave it.
    free = (deadline == math.inf).all(axis=1)
    deadline[free] = end[free]
    sharpest = float(np.abs(path.points["curvature"]).max())
    return Carriageway(path.points, lanes, _advisory(settings, path.points), sharpest)


def _end_of(settings: RoadSettings, lane: Lane) -> float:
    """Metres from its start to the last place where a lane that ends is wide enough."""
    if not ends(lane):
        return math.inf
    wide = lane.stations[lane.width >= min(settings.narrowest_lane, lane.width[0])]
    return float(wide[-1])


def _end_ahead(settings: RoadSettings, graph: LaneGraph, lane_id: int) -> float:
    passed = 0.0
    for each in graph.chain(lane_id, END_SEARCHED):
        if ends(graph[each]):
            return passed + _end_of(settings, graph[each])
        passed += graph[each].length
    return math.inf


def _advisory(settings: RoadSettings, points: Table[PathPoint]) -> Floats:
    padded = np.pad(points["curvature"], CURVE_WINDOW // 2, "edge")
    curvature = np.abs(np.convolve(padded, np.full(CURVE_WINDOW, 1.0 / CURVE_WINDOW), "valid"))
    accelerations = (settings.curve_acceleration, settings.turn_acceleration)
    lateral = np.interp(curvature * settings.turn_radius, (0.0, 1.0), accelerations)
    squared = np.minimum(lateral / np.maximum(curvature, 1e-9), points["speed_limit"] ** 2)
    braked = 2.0 * settings.approach_braking * np.arange(len(points))
    return np.asarray(np.sqrt(np.minimum.accumulate((squared + braked)[::-1])[::-1] - braked))
