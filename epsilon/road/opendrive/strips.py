"""Sampled carriageways, cut into strips that each become one lane, and joined end to start."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.road.opendrive.network import LaneEnd
from epsilon.road.opendrive.sampling import Sampled
from epsilon.road.opendrive.sections import Carriageway, Rules

LONGEST_STRIP = 250.0  # m
CUT_TOLERANCE = 0.017  # m; cuts often fall on a sample, where rounding must not decide the side
SHORTEST_STRIP = 0.1  # m; the lanes on both sides of a shorter one are joined directly
LONGEST_STRAY = 15.0  # m; a lane this short that joins nothing is a leftover of the map's editor
NARROWEST = 1.0  # m; a lane that is never this wide is no lane, and one that ends narrower has run out
WIDEST_JOIN = 2.5  # m between the end of a lane and the start of one that the map links to it
SECTION_END = math.inf


@dataclass(eq=False)
class Strip:
    """Arrays run in the direction of travel."""

    way: Carriageway
    position: int  # among the carriageway's lanes, from the middle of the road outwards
    s: Floats  # (N,), m along the reference line
    centre: Floats  # (N, 2)
    width: Floats  # (N,)
    height: Floats  # (N,)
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


def join_strips(
    samples: Sequence[Sampled],
    contacts: Mapping[LaneEnd, Sequence[LaneEnd]],
    cuts: Mapping[Carriageway, Collection[float]],
) -> list[Strip]:
    """New strips also begin at `cuts`, which are values of s that were sampled."""
    strips: list[Strip] = []
    exits: dict[tuple[LaneEnd, float], Strip] = {}
    entries: dict[tuple[LaneEnd, float], Strip] = {}
    for sampled in samples:
        way = sampled.way
        rows = _cut(sampled, cuts.get(way, ()))
        strips += itertools.chain.from_iterable(rows)
        entries.update(zip(_ends(way, far=not way.forward), rows[0], strict=True))
        exits.update(zip(_ends(way, far=way.forward), rows[-1], strict=True))
    for (end, s), before in exits.items():
        if s == SECTION_END:
            onward = [(other, SECTION_END) for other in contacts.get(end, ())]
        else:  # the section was cut here, because its rules change
            onward = [(end._replace(far=not end.far), s)]
        for after in filter(None, map(entries.get, onward)):
            if _meet(before, after):
                before.successors.append(after)
    kept = _without_strays(_without_slivers(strips))
    _keep_uses_apart(kept)
    _measure_oncoming(kept)
    return kept


def _ends(way: Carriageway, far: bool) -> Iterator[tuple[LaneEnd, float]]:
    """One end of each lane, with its s if it lies within its section, and else with `SECTION_END`."""
    part = way.slices[-1 if far else 0]
    section = way.road.sections[part.section]
    s, bound = (part.end, section.end) if far else (part.start, section.start)
    for lane in part.lanes:
        yield LaneEnd(way.road.id, part.section, lane.id, far), SECTION_END if s == bound else s


def _cut(sampled: Sampled, at: Collection[float]) -> list[list[Strip]]:
    """Rows of strips side by side, one row after the other."""
    way, s = sampled.way, sampled.s
    steps = np.abs(np.diff(sampled.centre)).max(axis=0)
    reach = np.concatenate(([0.0], np.cumsum(steps)))
    fixed = sorted({0, len(s) - 1, *np.flatnonzero(np.isin(s, list(at))).tolist()})
    cuts = set(fixed)
    for start, end in itertools.pairwise(reach[fixed]):
        count = max(math.ceil((end - start) / max(LONGEST_STRIP - steps.max(), 1.0)), 1)
        count = min(count, len(s))
        cuts.update(np.searchsorted(reach, np.linspace(start, end, count + 1)[1:-1] - CUT_TOLERANCE).tolist())
    centres = np.stack((sampled.centre.real, sampled.centre.imag), axis=-1)
    rows: list[list[Strip]] = []
    for first, last in itertools.pairwise(sorted(cuts)):
        part = slice(first, last + 1)
        row = [
            Strip(way, k, s[part], centre[part], width[part], sampled.height[part])
            for k, (centre, width) in enumerate(zip(centres, sampled.width, strict=True))
        ]
        for inner, outer in itertools.compress(itertools.pairwise(row), way.slices[0].adjoining):
            inner.outer, outer.inner = outer, inner
        for before, after in zip(rows[-1] if rows else (), row, strict=False):
            before.successors.append(after)
        rows.append(row)
    return rows


def _keep_uses_apart(strips: Sequence[Strip]) -> None:
    """Parking and reserved lanes can only be left, sideways. From a parking lane, that may be across one."""

    def beside(strip: Strip, other: Strip | None) -> Strip | None:
        closed = other and (other.rules.parking or (other.rules.reserved_for and strip.rules.open_to_cars))
        return None if closed else other

    for strip in strips:
        strip.successors = [other for other in strip.successors if other.rules.use == strip.rules.use]
        strip.inner, strip.outer = beside(strip, strip.inner), beside(strip, strip.outer)


def _measure_oncoming(strips: Sequence[Strip]) -> None:
    facing = defaultdict(list)
    for strip in strips:
        if strip.rules.two_way and not strip.rules.parking:
            facing[strip.way.road.id, strip.way.forward].append(strip)
    for (road, forward), own in facing.items():
        if others := facing.get((road, not forward)):
            s = np.concatenate([other.s for other in others])
            width = np.concatenate([other.width for other in others])
            order = np.argsort(s)
            for strip in own:
                strip.oncoming_width = float(np.interp(strip.s, s[order], width[order]).min())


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
