"""The ego's lane and those beside it, as tables along the ego's centre line."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.lane import Lane, Side
from epsilon.core.records import Table, Tables, tables
from epsilon.planning.scene.junctions import JunctionSample, junction_samples
from epsilon.planning.scene.kinks import felt_curvature
from epsilon.planning.scene.route import SIDES, Route, ends
from epsilon.planning.scene.settings import RoadSettings
from epsilon.road.frenet import PathPoint, sample_index
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

OWN = 3  # the column of the ego's lane, and the number of lanes to each side of it
END_SEARCHED = 500.0  # m
GOES_ON = 20.0  # m by which another lane must outlast one that ends, to be worth changing to


@dataclass
class LaneSection:
    """One of the lanes, at one sample of the ego's centre line."""

    centre: float  # m to the left
    half_width: float  # m
    open_for: float  # m ahead for which the marking between this lane and the next inner one may be crossed
    end: float  # s at which the lane ends; inf if it does not
    deadline: float  # s by which the ego must have left it, for the route or because it ends
    exists: bool
    oncoming: bool  # its traffic comes towards the ego
    departed: bool  # it has parted from the ego's line, as an exit does, and goes on elsewhere


class Carriageway(NamedTuple):
    points: Table[PathPoint]  # (K,)
    lanes: Tables[LaneSection]  # (K, 2 * OWN + 1), from the right
    advisory: Floats  # (K,), m/s: limits and curves, with the braking towards them
    junctions: Table[JunctionSample]  # (K,)

    def point(self, s: float) -> PathPoint:
        """`point_at` for Python, where that is slow."""
        return self.points[sample_index(len(self.points), float(s))]

    def abreast(self, s: float) -> Table[LaneSection]:
        """The lanes at `s`, indexed by `OWN + lane`. From Python this is far quicker than `lane_at`."""
        return self.lanes[sample_index(len(self.points), float(s))]


@compiled
def lane_at(road: Carriageway, s: float, lane: int) -> LaneSection:
    return road.lanes[sample_index(len(road.points), s)][lane + OWN]


@compiled
def advisory_at(road: Carriageway, s: float) -> float:
    return float(road.advisory[sample_index(len(road.points), s)])


@compiled
def junction_at(road: Carriageway, s: float) -> JunctionSample:
    return road.junctions[sample_index(len(road.points), s)]


@compiled
def stop_before_end(road: Carriageway, s: float, lane: int, pull_out_room: float) -> float:
    """The s at which to stop in a lane that ends: earlier, if one beside it goes on."""
    end = lane_at(road, s, lane).end
    if end == math.inf:
        return end
    further = max(lane_at(road, s, max(lane - 1, -OWN)).end, lane_at(road, s, min(lane + 1, OWN)).end)
    return end - pull_out_room * (further > end + GOES_ON)


def build_carriageway(
    settings: RoadSettings, graph: LaneGraph, path: Path, route: Route, sections: list[int | None]
) -> Carriageway:
    """`sections` has the route's section for each lane of the path."""
    count = len(path.points)
    lanes = tables(LaneSection, count, 2 * OWN + 1)
    lanes["exists"][:, OWN] = True
    lanes["half_width"][:] = 0.5 * np.maximum(path.points["width"], settings.narrowest_lane)[:, None]
    lanes["end"][:] = _end_of(settings, path.lanes[-1]) + path.starts[-1]
    bounds, missed = [*np.ceil(path.starts).astype(int), count], math.inf
    for k, (lane, start) in enumerate(zip(path.lanes, path.starts, strict=True)):
        part = slice(bounds[k], bounds[k + 1])
        lanes["deadline"][part] = start + (0.0 if lane.parking else route.deadline(sections[k], lane.id))
        shares = (np.arange(part.start, part.stop) - start) / lane.length
        for side in SIDES:
            inner, edge = lane, 0.5 * path.points["width"][part]
            for column in range(OWN + side, OWN + side * (OWN + 1), side):
                section, beside = lanes[part, column], graph.neighbour(inner.id, side)
                width = _fill_beside(settings, graph, inner, side, shares, section)
                section["centre"], edge = side * (edge + section["half_width"]), edge + width
                if beside is None:
                    break
                section["end"] = start + _end_ahead(settings, graph, beside)
                section["deadline"] = start + route.deadline(sections[k], beside)
                inner = graph[beside]
        if sections[k] is not None:
            missed = start + route.deadline(sections[k], lane.id)
        elif missed < math.inf:  # the line has left the route, and the deadline lies behind
            lanes["deadline"][part] = missed
    _join_up(lanes)
    return Carriageway(path.points, lanes, _advisory(settings, path.points), junction_samples(graph, path))


def _fill_beside(
    settings: RoadSettings,
    graph: LaneGraph,
    inner: Lane,
    side: Side,
    shares: Floats,
    section: NDArray[Any],
) -> Floats | float:
    """Describe what lies beside `inner`, at these shares of its length. Returns its true width."""
    if (beside := graph.neighbour(inner.id, side)) is not None:
        other = graph[beside]
        width = np.interp(shares * other.length, other.stations, other.width)
        permitted = np.interp(shares * inner.length, inner.stations, inner.may_change(side)) > 0.5
        section["exists"], section["open_for"] = True, permitted & (width >= settings.narrowest_lane)
        section["half_width"] = 0.5 * np.maximum(width, settings.narrowest_lane)
        return np.asarray(width)
    if inner.oncoming and inner.oncoming.side == side:
        section["exists"] = section["oncoming"] = True
        section["open_for"], section["half_width"] = inner.oncoming.may_pass, 0.5 * inner.oncoming.width
    return 0.0


@compiled
def _join_up(lanes: Tables[LaneSection]) -> None:
    """What follows from the samples before and after each."""
    for k in range(len(lanes)):
        row, routed, furthest = lanes[k], False, -math.inf
        for column in range(len(row)):
            routed |= row[column].deadline < math.inf
            furthest = max(furthest, row[column].end) if row[column].exists else furthest
        for column in range(len(row)):
            section, before = row[column], lanes[max(k - 1, 0)][column]
            if not section.exists and (before.exists or before.departed) and before.end > k:
                row[column] = before
                section.exists, section.departed, section.open_for = False, True, 0.0
            elif (
                not routed and section.end + GOES_ON < furthest
            ):  # a lane's end beyond the goal is no reason to leave it
                section.deadline = section.end
    for k in range(len(lanes) - 2, -1, -1):
        for column in range(len(lanes[k])):
            lanes[k][column].open_for *= 1.0 + lanes[k + 1][column].open_for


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
    curvature = felt_curvature(points)
    accelerations = (settings.curve_acceleration, settings.turn_acceleration)
    lateral = np.interp(curvature * settings.turn_radius, (0.0, 1.0), accelerations)
    squared = np.minimum(lateral / np.maximum(curvature, 1e-9), points["speed_limit"] ** 2)
    braked = 2.0 * settings.approach_braking * np.arange(len(points))
    return np.asarray(np.sqrt(np.minimum.accumulate((squared + braked)[::-1])[::-1] - braked))
