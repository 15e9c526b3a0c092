"""A road's lane sections, regrouped into carriageways: lanes side by side, along which no rule changes."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import NO_LIMIT, Marking
from epsilon.road.opendrive.document import in_force, number, refuse, word

DRIVABLE = frozenset(
    ("driving", "entry", "exit", "onramp", "offramp", "connectingramp", "mwyentry", "mwyexit", "sliplane")
)
PAINT = {"solid": Marking.SOLID, "broken": Marking.BROKEN, "botts": Marking.BROKEN, "dots": Marking.BROKEN}
METRES_PER_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704}
SPACING = 1.25  # m between samples, along the reference line
JUNCTION_SPACING = 0.75  # m; on tight turns the lanes are much longer than that line
SHORTEST_RULE = 2.0  # m; a marking or limit that holds for less gives way to those around it


class Edge(NamedTuple):
    marking: Marking
    may_cross: bool


class Rules(NamedTuple):
    speed_limit: float | None  # m/s; None where the map states none
    inner: Edge  # towards the reference line
    outer: Edge
    parking: bool
    two_way: bool  # a lane of the opposite direction lies directly beside it


@dataclass(frozen=True)
class Slice:
    """The drivable lanes on one side of a part of a lane section, from the reference line outwards."""

    section: int
    start: float  # m along the reference line
    end: float
    lanes: dict[int, Element]
    rules: tuple[Rules, ...]

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Carriageway:
    road: int  # its place among the document's roads
    junction: str | None
    forward: bool  # traffic runs along the reference line
    slices: tuple[Slice, ...]  # the k-th lane of each goes on as the k-th of the next

    @property
    def rules(self) -> tuple[Rules, ...]:
        return max(self.slices, key=lambda part: part.length).rules

    @property
    def stations(self) -> Floats:
        """Where it is sampled, in metres along the reference line."""
        start, end = self.slices[0].start, self.slices[-1].end
        spacing = SPACING if self.junction is None else JUNCTION_SPACING
        return np.linspace(start, end, math.ceil((end - start) / spacing) + 1)

    def queries(self) -> Floats:
        """(lanes, stations, 3): the road, the lane's id and s of each sample."""
        s = self.stations
        # Stay just inside each section, by more than a single-precision s can be out.
        owner = np.searchsorted([part.start for part in self.slices], s, "right") - 1
        start, end = np.array([(part.start, part.end) for part in self.slices])[owner].T
        margin = np.minimum(1e-4 + 2e-7 * end, 0.5 * (end - start))
        ids = np.array([list(part.lanes) for part in self.slices])[owner].T
        return np.stack(np.broadcast_arrays(self.road, ids, np.clip(s, start + margin, end - margin)), -1)


def lane_sections(road: Element) -> list[Element]:
    return sorted(road.findall("lanes/laneSection"), key=lambda section: number(section, "s", 0.0))


def lanes_of(section: Element) -> dict[int, Element]:
    return {int(number(lane, "id")): lane for lane in section.iterfind("*/lane")}


def linked_lanes(lane: Element, link: str) -> list[int]:
    return [int(number(other, "id")) for other in lane.iterfind(f"link/{link}")]


def keeps_left(road: Element) -> bool:
    return word(road, "rule") == "lht"


def carriageways(index: int, road: Element) -> Iterator[Carriageway]:
    junction = None if word(road, "junction", "-1") in ("-1", "") else road.get("junction")
    for side in (-1, 1):
        groups: list[list[Slice]] = []
        for part in _slices(road, side, junction is not None):
            if groups and _continues(groups[-1], part, junction is not None):
                groups[-1].append(part)
            else:
                groups.append([part])
        for group in groups:
            if group[0].lanes:
                yield Carriageway(index, junction, (side > 0) == keeps_left(road), tuple(group))


def _slices(road: Element, side: int, in_junction: bool) -> Iterator[Slice]:
    sections, types, length = lane_sections(road), road.findall("type"), number(road, "length")
    bounds = [min(max(number(section, "s", 0.0), 0.0), length) for section in sections] + [length]
    for index, (section, (start, end)) in enumerate(zip(sections, itertools.pairwise(bounds), strict=True)):
        lanes = lanes_of(section)
        drivable = {
            k: lanes[k]
            for k in sorted(lanes, key=abs)
            if k * side > 0 and word(lanes[k], "type") in (*DRIVABLE, "parking")
        }
        facing = not in_junction and -side in lanes and word(lanes[-side], "type") in DRIVABLE
        changes = {number(record, "s", 0.0) for record in types} | {
            start + number(record, "sOffset", 0.0)
            for lane in lanes.values()
            for record in lane
            if record.tag in ("roadMark", "speed")
        }
        cuts = [start, *sorted(s for s in changes if start < s < end), end]
        for first, last in itertools.pairwise(cuts):
            middle = 0.5 * (first + last)
            kind = in_force(types, "s", middle)
            road_limit = None if kind is None else _speed(kind.find("speed"))
            rules = tuple(
                Rules(
                    _speed(in_force(lane.findall("speed"), "sOffset", middle - start)) or road_limit,
                    _edge(lanes.get(k - side), middle - start, -side, side, in_junction),
                    _edge(lane, middle - start, side, side, in_junction),
                    word(lane, "type") == "parking",
                    facing and k == side,
                )
                for k, lane in drivable.items()
            )
            yield Slice(index, first, last, drivable, rules)


def _speed(record: Element | None) -> float | None:
    if record is None or word(record, "max", "undefined") == "undefined":
        return None
    if word(record, "max") == "no limit":
        return NO_LIMIT
    unit = word(record, "unit", "m/s")
    if unit not in METRES_PER_SECOND:
        refuse(record, f"the speed unit {unit[:20]!r} is none of {', '.join(METRES_PER_SECOND)}")
    limit = number(record, "max") * METRES_PER_SECOND[unit]
    return limit if limit > 0.0 else None


def _edge(lane: Element | None, offset: float, step: int, side: int, in_junction: bool) -> Edge:
    """The outer edge of `lane`, for a car that crosses it towards ids that differ by `step`."""
    mark = None if lane is None else in_force(lane.findall("roadMark"), "sOffset", offset)
    lines = ["none"] if mark is None else word(mark, "type").split() or ["none"]
    # A double line is named from the inside outwards, and the centre line from left to right.
    is_centre = lane is not None and number(lane, "id") == 0
    nearest = lines[0] if (side > 0 if is_centre else step == side) else lines[-1]
    marking = PAINT.get(nearest, Marking.NONE)
    # Some exporters write laneChange="none" on every line, so a single broken line counts for more.
    if mark is not None and lines != ["broken"] and (stated := word(mark, "laneChange")):
        return Edge(marking, stated in ("both", "increase" if step > 0 else "decrease"))
    return Edge(marking, marking == Marking.BROKEN or (nearest == "none" and not in_junction))


def _continues(group: list[Slice], part: Slice, in_junction: bool) -> bool:
    """Whether `part` is more of the same carriageway. In a junction only the lanes themselves matter."""
    last = group[-1]
    if len(last.lanes) != len(part.lanes) or list(np.diff(list(last.lanes))) != list(
        np.diff(list(part.lanes))
    ):
        return False
    if [rules.parking for rules in last.rules] != [rules.parking for rules in part.rules]:
        return False
    if last.section != part.section and not all(
        after in linked_lanes(last.lanes[before], "successor")
        or before in linked_lanes(part.lanes[after], "predecessor")
        for before, after in zip(last.lanes, part.lanes, strict=True)
    ):
        return False
    longest = max(group, key=lambda other: other.length)
    return in_junction or longest.rules == part.rules or min(longest.length, part.length) < SHORTEST_RULE
