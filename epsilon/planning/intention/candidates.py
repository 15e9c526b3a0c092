"""The centre lines that each car may be pursuing: its lane, the forks ahead and the lanes beside it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.ranges import NonNegative, Share
from epsilon.core.records import Table, as_record, table
from epsilon.core.tracklets import Tracklets, is_vehicle
from epsilon.planning.intention.centre_lines import NO_SET, SET_SIZE, CentreLine, CentreLines
from epsilon.road.frenet import PathPoint, to_frenet, to_world
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import MATCHES, LaneMatch
from epsilon.road.path import Path

MOST_CANDIDATES = 8  # for one car
POOL_POINTS = 200_000  # 16 MB; a pool that has outgrown this is started afresh
PROBES = 4  # places at which two centre lines are compared


@dataclass(frozen=True)
class CandidateSettings:
    reach: NonNegative = 40.0  # m ahead within which a fork gives a candidate for each branch
    reach_time: NonNegative = 3.0  # s of travel, where that is further
    greatest_reach: NonNegative = 150.0  # m
    margin: NonNegative = 0.5  # m by which a car's centre may lie outside a lane and still belong to it
    alignment: Share = 0.5  # least cosine of the angle between a car and its lane
    distinct: NonNegative = 1.0  # m; centre lines that are never further apart are one candidate
    parting: NonNegative = 25.0  # m past the reach in which branches have to part


@dataclass
class Candidate:
    car: int  # row in the tracklets
    first: int  # the centre line is points[first : first + count]
    count: int
    s: float  # m, the car's box centre in that line's Frenet frame
    d: float
    side: int  # a Side: NONE for the car's own lane and its forks, else the neighbour it would change to


@dataclass(frozen=True, eq=False)
class Candidates:
    """Pedestrians, obstacles and cars that are off every lane or against its direction have none."""

    points: Table[PathPoint]  # whole paths, end to end
    rows: Table[Candidate]  # sorted by car; a car's first is the lane that it fits best, going straightest
    offsets: Ints  # (N + 1,); car i has rows[offsets[i] : offsets[i + 1]]
    paths: Mapping[int, Path]  # by `first`

    def path(self, row: int) -> Path:
        return self.paths[int(self.rows[row].first)]


class CandidateFinder:
    """Keep one for as long as the lanes stay the same: centre lines are built once and reused."""

    def __init__(self, graph: LaneGraph, settings: CandidateSettings | None = None) -> None:
        self._graph = graph
        self._settings = as_record(settings or CandidateSettings())
        self._centre_lines = CentreLines(graph)
        self._pool_limit = POOL_POINTS

    def find(self, tracklets: Tracklets) -> Candidates:
        afresh = len(self._centre_lines.pool.points) > self._pool_limit
        if afresh:
            self._centre_lines = CentreLines(self._graph)
        x, y = np.ascontiguousarray(tracklets.x), np.ascontiguousarray(tracklets.y)
        speed, kind = np.ascontiguousarray(tracklets.speed), np.ascontiguousarray(tracklets.kind)
        matches = self._graph.locator.matches(x, y, tracklets.heading)
        horizons = np.empty(len(matches))
        _horizons(self._settings, matches, speed, kind, horizons)
        numbers = self._centre_lines.numbers(matches, horizons)
        pool = self._centre_lines.pool
        if afresh:  # what one cycle needs must always fit
            self._pool_limit = max(POOL_POINTS, 2 * len(pool.points))
        rows, offsets = table(Candidate, len(x) * MOST_CANDIDATES + 1), np.zeros(len(x) + 1, np.int64)
        _gather(
            self._settings,
            pool.points,
            self._centre_lines.options,
            numbers,
            matches,
            x,
            y,
            speed,
            rows,
            offsets,
        )
        return Candidates(pool.points, rows[: offsets[-1]], offsets, pool.paths)


@compiled
def _reach(settings: CandidateSettings, speed: float) -> float:
    return min(max(settings.reach, speed * settings.reach_time), settings.greatest_reach)


@compiled
def _horizons(
    settings: CandidateSettings, matches: Table[LaneMatch], speed: Floats, kind: Ints, horizons: Floats
) -> None:
    """How far from the start of each matched lane forks count; -1 where the car is not driving in it."""
    for k in range(len(matches)):
        match, car = matches[k], k // MATCHES
        drives = is_vehicle(kind[car])
        within = match.outside <= settings.margin and match.alignment >= settings.alignment
        horizons[k] = match.s + _reach(settings, speed[car]) if drives and within else -1.0


@compiled
def _gather(
    settings: CandidateSettings,
    points: Table[PathPoint],
    options: Table[CentreLine],
    line_sets: Ints,
    matches: Table[LaneMatch],
    x: Floats,
    y: Floats,
    speed: Floats,
    rows: Table[Candidate],
    offsets: Ints,
) -> None:
    """The best match gives a car its whole set of lines; lanes that overlap it add only themselves."""
    for car in range(len(x)):
        own, count, best = rows[offsets[car] :], 0, True
        distance = _reach(settings, speed[car]) + settings.parting
        for k in range(car * MATCHES, (car + 1) * MATCHES):
            if line_sets[k] == NO_SET:
                continue
            for place in range(line_sets[k] * SET_SIZE, (line_sets[k] + 1) * SET_SIZE):
                option = options[place]
                if option.count > 0 and (best or option.side == 0) and count < MOST_CANDIDATES:
                    own[count].car = car
                    _place(points, option, matches[k], x[car], y[car], own[count])
                    count += _is_new(settings, points, own[: count + 1], distance)
            best = False
        offsets[car + 1] = offsets[car] + count


@compiled
def _place(
    points: Table[PathPoint], option: CentreLine, match: LaneMatch, x: float, y: float, candidate: Candidate
) -> None:
    candidate.first, candidate.count, candidate.side = option.first, option.count, option.side
    near = option.start + option.scale * match.s
    candidate.s, candidate.d = to_frenet(points[option.first : option.first + option.count], x, y, near)


@compiled
def _is_new(
    settings: CandidateSettings, points: Table[PathPoint], found: Table[Candidate], distance: float
) -> bool:
    """Does the last of `found` differ from all the others within `distance` of the car?"""
    new = found[len(found) - 1]
    for earlier in range(len(found) - 1):
        old, apart = found[earlier], False
        for probe in range(PROBES, 0, -1):
            ahead = distance * (probe / PROBES) ** 2
            x0, y0 = to_world(points[old.first : old.first + old.count], old.s + ahead, 0.0)
            x1, y1 = to_world(points[new.first : new.first + new.count], new.s + ahead, 0.0)
            if (x1 - x0) ** 2 + (y1 - y0) ** 2 > settings.distinct**2:
                apart = True
                break
        if not apart:
            return False
    return True
