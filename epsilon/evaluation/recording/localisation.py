"""Where on the road the ego was at each tick, and the line along which the metrics measure there."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import half_extents
from epsilon.core.lane import Lane
from epsilon.core.records import Table, table
from epsilon.evaluation.recording.parquet import Columns
from epsilon.road.frenet import PathPoint, heading_at, project
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import MATCHES, NO_LANE, LaneMatch
from epsilon.road.path import Path

LINE_AHEAD = 300.0  # m; a decision's five seconds at speed, and a safe distance beyond
LINE_BEHIND = 150.0  # m


class Bodies(NamedTuple):
    """N moving boxes in the world."""

    x: Floats
    y: Floats
    heading: Floats
    speed: Floats
    length: Floats
    width: Floats

    @classmethod
    def of(cls, columns: Columns) -> "Bodies":
        return cls(*(np.array(columns[name], np.float64, copy=None, order="C") for name in cls._fields))

    def corners(self, rows: Flags) -> NDArray[np.complex128]:
        """(rows, 4) corners as x + iy, anticlockwise."""
        x, y, heading, _, length, width = (column[rows, None] for column in self)
        own = 0.5 * (length * np.array([1, -1, -1, 1]) + 1j * width * np.array([1, 1, -1, -1]))
        return np.asarray(x + 1j * y + np.exp(1j * heading) * own)


@dataclass
class Placed:
    """A box in the Frenet frame of a line, which is `Course.points[first:last]`."""

    first: int
    last: int
    s: float
    d: float
    cos: float  # of its heading from the line's
    sin: float
    half_length: float  # its reach along the line
    half_width: float  # and across it


class Localisation:
    """The line of a tick is the centre of the ego's lane, continued along the lanes that it drove."""

    def __init__(
        self, graph: LaneGraph, ego: Columns, route: Collection[int], heights: Mapping[int, Floats]
    ) -> None:
        self.ego = Bodies.of(ego)
        x, y, heading = np.nan_to_num(self.ego[:3])
        self.graph, lanes = graph, graph.lanes
        if not lanes or (self.graph.locator.locate(x[:1], y[:1], heading[:1])["lane"] == NO_LANE).all():
            self.graph = LaneGraph([*lanes, _straight_on(lanes, x[0], y[0], heading[0])], heights)
        self.matches = matches = self.graph.locator.matches(x, y, heading)
        self.lane, along_lane = _follow(self.graph, matches, route)  # (ticks,) each
        self.wrong_way = _wrong_way(matches)
        self.placed = table(Placed, len(x))
        self.lines: dict[int, Path] = {}  # by the ego's lane
        self.points = self._lay_lines(along_lane, {*self.lane.tolist(), *route})
        place_all(self.points, self.ego, self.placed, np.full(len(x), 5.0))
        sample = np.clip(np.rint(self.placed["s"]), 0, self.placed["last"] - self.placed["first"] - 1)
        self.road = self.points[
            self.placed["first"] + np.nan_to_num(sample).astype(np.int64)
        ]  # under the ego

    @property
    def straddling(self) -> Flags:
        """Is part of the ego outside its lane?"""
        return np.asarray(np.abs(self.placed["d"]) + self.placed["half_width"] > 0.5 * self.road["width"])

    @property
    def in_junction(self) -> Flags:
        return np.isin(self.lane, [lane.id for lane in self.graph if lane.junction])

    @property
    def in_parking_lane(self) -> Flags:
        return np.isin(self.lane, [lane.id for lane in self.graph if lane.parking])

    def oncoming(self) -> tuple[Ints, Floats]:
        """The side and the width (ticks,) of the oncoming lane beside the ego's; 0 where there is none."""
        side, width = np.zeros(len(self.lane), np.int64), np.zeros(len(self.lane))
        for lane in np.unique(self.lane).tolist():
            if beside := self.graph[lane].oncoming:
                ticks = self.lane == lane
                side[ticks], width[ticks] = beside.side, beside.width
        return side, width

    def _lay_lines(self, along_lane: Floats, driven: Collection[int]) -> Table[PathPoint]:
        """Every tick's line, end to end. `placed` gets each one's rows and a first guess of s."""
        lines, first = [], 0
        for lane in np.unique(self.lane).tolist():
            path = self.lines[lane] = self.graph.path(self.graph.chain(lane, LINE_AHEAD, LINE_BEHIND, driven))
            start = path.starts[len(self.graph.chain(lane, 0.0, LINE_BEHIND, driven)) - 1]
            ticks = self.lane == lane
            self.placed["first"][ticks], self.placed["last"][ticks] = first, first + len(path.points)
            self.placed["s"][ticks] = start + along_lane[ticks]
            lines.append(path.points)
            first += len(path.points)
        points = table(PathPoint, first)
        points[:] = np.concatenate(cast(list[Floats], lines))
        return points


@compiled
def place(
    line: Table[PathPoint], bodies: Bodies, row: int, near: float, within: float, placed: Placed
) -> None:
    """Put a body in the line's frame, searching `within` metres either side of s = `near`."""
    placed.s, placed.d = project(line, bodies.x[row], bodies.y[row], near - within, near + within)
    turned = bodies.heading[row] - heading_at(line, placed.s)
    placed.cos, placed.sin = math.cos(turned), math.sin(turned)
    placed.half_length, placed.half_width = half_extents(
        bodies.length[row], bodies.width[row], placed.cos, placed.sin
    )


@compiled
def place_all(points: Table[PathPoint], bodies: Bodies, placed: Table[Placed], within: Floats) -> None:
    """Each row of `placed` brings its line and a guess of s. A body that is nowhere gets d = NaN."""
    for row in range(len(placed)):
        own = placed[row]
        if math.isfinite(bodies.x[row] + bodies.y[row] + own.s + within[row]):
            place(points[own.first : own.last], bodies, row, own.s, within[row], own)
        else:
            own.d = math.nan


def _straight_on(lanes: Sequence[Lane], x: float, y: float, heading: float) -> Lane:
    """Stands in for the road of an ego that starts on none."""
    ends = np.array([[-1.0], [1.0]]) * (math.cos(heading), math.sin(heading)) + (x, y)
    return Lane(max((lane.id for lane in lanes), default=0) + 1, ends)


def _follow(graph: LaneGraph, matches: Table[LaneMatch], route: Collection[int]) -> tuple[Ints, Floats]:
    """The ego's lane and s in it at each tick. Where it is on none, those of the tick before.

    Lanes overlap at a fork. Going back in time shows which of them the ego was on: the one that it kept.
    They overlap at a join too, where it was on the one that it came along.
    """
    lane, s = matches["lane"].reshape(-1, MATCHES), matches["s"].reshape(-1, MATCHES)
    under = ((matches["outside"] <= 0.0) & (matches["alignment"] > 0.7)).reshape(-1, MATCHES)
    # A car that is passing in the oncoming lane still belongs to its own.
    choice = (matches["alignment"] > 0.0).reshape(-1, MATCHES).argmax(axis=1)
    came_along = _came_along(graph, lane, under)
    for tick in np.flatnonzero(under.sum(axis=1) > 1)[::-1].tolist():
        later = int(lane[tick + 1, choice[tick + 1]]) if tick + 1 < len(lane) else NO_LANE
        leading = (later, *graph.predecessors(later)) if later in graph else ()
        ranks = [
            (not under[tick, k], option not in leading, option not in route, not came_along[tick, k])
            for k, option in enumerate(lane[tick].tolist())
        ]
        choice[tick] = ranks.index(min(ranks))
    ticks = np.arange(len(lane))
    known = np.maximum.accumulate(np.where(lane[ticks, choice] != NO_LANE, ticks, 0))
    return lane[known, choice[known]], s[known, choice[known]]


def _came_along(graph: LaneGraph, lane: Ints, under: Flags) -> Flags:
    """Which lanes under the ego did it reach without a change of lane? All are (ticks, MATCHES)."""
    reached = under.copy()
    for tick in (1 + np.flatnonzero(under[1:].sum(axis=1) > 1)).tolist():
        earlier = lane[tick - 1, reached[tick - 1]].tolist()
        onward = {each for old in earlier for each in (old, *graph.successors(old))}
        continued = under[tick] & [option in onward for option in lane[tick].tolist()]
        if continued.any():
            reached[tick] = continued
    return reached


def _wrong_way(matches: Table[LaneMatch]) -> Flags:
    """Do all the lanes under the ego run against it?"""
    under = (matches["outside"] <= 0.0).reshape(-1, MATCHES)
    against = (matches["alignment"] < 0.0).reshape(-1, MATCHES)
    return np.asarray(under.any(axis=1) & (against | ~under).all(axis=1))
