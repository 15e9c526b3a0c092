"""Sampled carriageways, cut into strips that each become one lane, and joined end to start."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.road.opendrive.links import LaneEnd
from epsilon.road.opendrive.sections import Carriageway, Rules

LONGEST_STRIP = 250.0  # m
CUT_TOLERANCE = 0.017  # m; cuts often fall on a sample, where rounding must not decide the side
SHORTEST_STRIP = 0.1  # m; the lanes on both sides of a shorter one are joined directly
LONGEST_STRAY = 15.0  # m; a lane this short that joins nothing is a leftover of the map's editor
NARROWEST = 1.0  # m; a lane that is never this wide is no lane, and one that ends narrower has run out
WIDEST_JOIN = 2.5  # m between the end of a lane and the start of one that the map links to it


@dataclass(eq=False)
class Strip:
    """Arrays run in the direction of travel."""

    way: Carriageway
    position: int  # among the carriageway's lanes, from the reference line outwards
    s: Floats  # (N,), m along the reference line
    centre: Floats  # (N, 2)
    width: Floats  # (N,)
    inner: "Strip | None" = None
    outer: "Strip | None" = None
    oncoming_width: float | None = None  # m, of the opposite direction's lane beside it
    successors: "list[Strip]" = field(default_factory=list)

    @property
    def rules(self) -> Rules:
        return self.way.rules[self.position]

    @property
    def stations(self) -> Floats:
        return np.concatenate(([0.0], np.cumsum(np.hypot(*np.diff(self.centre, axis=0).T))))

    def lane_id_at(self, s: float) -> int:
        """What the document calls this lane at `s`."""
        part = next((part for part in self.way.slices if s < part.end), self.way.slices[-1])
        return list(part.lanes)[self.position]


def join_strips(
    ways: Sequence[Carriageway], samples: Sequence[Floats], contacts: Iterable[tuple[LaneEnd, LaneEnd]]
) -> list[Strip]:
    """`samples` has x, y and width for each carriageway, in the shape of its queries."""
    strips: list[Strip] = []
    ends: dict[LaneEnd, list[tuple[float, Strip, bool]]] = defaultdict(
        list
    )  # s, strip, whether it is left there
    for way, sampled in zip(ways, samples, strict=True):
        rows = _cut(way, sampled)
        strips += itertools.chain.from_iterable(rows)
        lowest, highest = (rows[0], rows[-1]) if way.forward else (rows[-1], rows[0])
        for part, row, far in ((way.slices[0], lowest, False), (way.slices[-1], highest, True)):
            for lane, strip in zip(part.lanes, row, strict=True):
                s = part.end if far else part.start
                ends[LaneEnd(way.road, part.section, lane, far)].append((s, strip, far == way.forward))

    def connect(first: tuple[float, Strip, bool], second: tuple[float, Strip, bool]) -> None:
        if first[2] != second[2]:
            before, after = (first[1], second[1]) if first[2] else (second[1], first[1])
            if after not in before.successors and _meet(before, after):
                before.successors.append(after)

    # A section that was cut where its rules change has several pairs of ends. The links mean the outermost.
    for end, found in ends.items():
        for first, second in itertools.product(found, ends.get(end._replace(far=False), []) * end.far):
            if first[0] == second[0] and first[1] is not second[1]:
                connect(first, second)
    for one, other in contacts:
        if one in ends and other in ends:
            connect(ends[one][-1 if one.far else 0], ends[other][-1 if other.far else 0])
    kept = _without_strays(_without_slivers(strips))
    _keep_parking_apart(kept)
    _measure_oncoming(kept)
    return kept


def _keep_parking_apart(strips: Sequence[Strip]) -> None:
    """The only link between parking and driving lanes is the way out, sideways."""
    for strip in strips:
        strip.successors = [other for other in strip.successors if other.rules.parking == strip.rules.parking]
        if strip.inner and strip.inner.rules.parking:
            strip.inner = None
        if strip.outer and strip.outer.rules.parking:
            strip.outer = None


def _measure_oncoming(strips: Sequence[Strip]) -> None:
    facing = defaultdict(list)
    for strip in strips:
        if strip.rules.two_way and not strip.rules.parking:
            facing[strip.way.road, strip.way.forward].append(strip)
    for (road, forward), own in facing.items():
        if others := facing.get((road, not forward)):
            s = np.concatenate([other.s for other in others])
            width = np.concatenate([other.width for other in others])
            order = np.argsort(s)
            for strip in own:
                strip.oncoming_width = float(np.interp(strip.s, s[order], width[order]).min())


def _cut(way: Carriageway, sampled: Floats) -> list[list[Strip]]:
    """Rows of strips side by side, one row after the other."""
    s = way.stations if len(way.stations) > 1 else np.repeat(way.stations, 2)
    sampled = np.broadcast_to(sampled, (len(sampled), len(s), 3))
    if not way.forward:
        s, sampled = s[::-1], sampled[:, ::-1]
    steps = np.linalg.norm(np.diff(sampled[..., :2], axis=1), axis=-1).max(axis=0)
    reach = np.concatenate(([0.0], np.cumsum(steps)))
    count = max(math.ceil(reach[-1] / max(LONGEST_STRIP - steps.max(), 1.0)), 1)
    even = reach[-1] * np.arange(1, count) / count
    cuts = np.unique([0, *np.searchsorted(reach, even - CUT_TOLERANCE), len(s) - 1])
    ids = list(way.slices[0].lanes)
    rows: list[list[Strip]] = []
    for first, last in itertools.pairwise(cuts):
        part = slice(first, last + 1)
        row = [
            Strip(way, k, s[part], lane[part, :2], np.maximum(lane[part, 2], 0.0))
            for k, lane in enumerate(sampled)
        ]
        for inner, outer in itertools.pairwise(row):
            if abs(ids[inner.position] - ids[outer.position]) == 1:
                inner.outer, outer.inner = outer, inner
        for before, after in zip(rows[-1] if rows else (), row, strict=False):
            before.successors.append(after)
        rows.append(row)
    return rows


def _meet(before: Strip, after: Strip) -> bool:
    gap = math.dist(before.centre[-1], after.centre[0])
    tapered = min(before.width[-1], after.width[0]) < NARROWEST
    return gap < (0.5 * NARROWEST if tapered else WIDEST_JOIN)


def _without_slivers(strips: list[Strip]) -> list[Strip]:
    short = {strip for strip in strips if strip.stations[-1] < SHORTEST_STRIP}
    kept = [strip for strip in strips if strip not in short and strip.width.max() >= NARROWEST]
    real = set(kept)
    for strip in kept:
        reached = list(strip.successors)
        for other in reached:
            if other in short:
                reached += [further for further in other.successors if further not in reached]
        strip.successors = [other for other in reached if other in real]
        strip.inner = strip.inner if strip.inner in real else None
        strip.outer = strip.outer if strip.outer in real else None
    return kept


def _without_strays(strips: list[Strip]) -> list[Strip]:
    entered = {successor for strip in strips for successor in strip.successors}
    joined = entered.union(strip for strip in strips if strip.successors or strip.inner or strip.outer)
    return [strip for strip in strips if strip in joined or strip.stations[-1] > LONGEST_STRAY] or strips
