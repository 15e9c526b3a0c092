"""A road's lane sections, regrouped into carriageways: lanes side by side, along which no rule changes."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from epsilon.core.lane import NO_LIMIT, Marking
from epsilon.core.tracklets import ActorKind
from epsilon.documents.xml import Element, number, refuse, word
from epsilon.road.opendrive.road import LaneSection, Road, RoadLane
from epsilon.road.sign_codes import METRES_PER_SECOND

ONE_WAY = frozenset(
    ("driving", "entry", "exit", "onramp", "offramp", "connectingramp", "mwyentry", "mwyexit", "sliplane")
)
DRIVEN = ONE_WAY | {"bidirectional", "parking", "biking", "bus"}
BOTH = 0  # in place of a side of the road
PAINT = {"solid": Marking.SOLID, "broken": Marking.BROKEN, "botts": Marking.BROKEN, "dots": Marking.BROKEN}
CARS = frozenset(
    ("passengercar", "autonomoustraffic", "simulator", "throughtraffic")
)  # as <access> names them
OTHER_USERS = {
    "bus": ActorKind.BUS,
    "bicycle": ActorKind.CYCLIST,
    "emergency": ActorKind.EMERGENCY,
    "motorcycle": ActorKind.MOTORCYCLE,
    "truck": ActorKind.TRUCK,
    "trucks": ActorKind.TRUCK,
    "pedestrian": ActorKind.PEDESTRIAN,
}
SHORTEST_RULE = 2.0  # m; a marking or limit that holds for less gives way to those around it


class Edge(NamedTuple):
    marking: Marking
    may_cross: bool


class Rules(NamedTuple):
    speed_limit: float | None  # m/s; None where the map states none
    inner: Edge  # towards the opposite direction's side of the road
    outer: Edge
    parking: bool
    two_way: bool  # a lane of the opposite direction lies directly beside it
    reserved_for: tuple[ActorKind, ...]  # as in `Lane`

    @property
    def use(self) -> tuple[bool, tuple[ActorKind, ...]]:
        """A lane goes on only as one of the same use."""
        return self.parking, self.reserved_for

    @property
    def open_to_cars(self) -> bool:
        return not (self.parking or self.reserved_for)


@dataclass(frozen=True)
class Slice:
    """The lanes of one direction in a part of a lane section, from the middle of the road outwards."""

    section: int
    start: float  # m along the reference line
    end: float
    lanes: tuple[RoadLane, ...]
    rules: tuple[Rules, ...]

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def adjoining(self) -> list[bool]:
        """For each lane but the last, whether the next lies directly beside it."""
        return [abs(a.id - b.id) == 1 or a.id * b.id == -1 for a, b in itertools.pairwise(self.lanes)]


@dataclass(frozen=True, eq=False)
class Carriageway:
    road: Road
    side: int  # -1 to the right of the reference line, 1 to its left
    slices: tuple[Slice, ...]  # the k-th lane of each goes on as the k-th of the next

    @property
    def forward(self) -> bool:
        """Whether its traffic runs along the reference line."""
        return (self.side > 0) == self.road.keeps_left

    @property
    def rules(self) -> tuple[Rules, ...]:
        return max(self.slices, key=lambda part: part.length).rules

    def lane_ids(self, s: float) -> list[int]:
        """What the document calls its lanes at `s`."""
        return [lane.id for lane in next((p for p in self.slices if s < p.end), self.slices[-1]).lanes]


def carriageways(road: Road) -> Iterator[Carriageway]:
    for side in (-1, 1):
        groups: list[list[Slice]] = []
        for part in _slices(road, side):
            if groups and _continues(groups[-1], part, road.junction is not None):
                groups[-1].append(part)
            else:
                groups.append([part])
        yield from (Carriageway(road, side, tuple(group)) for group in groups if group[0].lanes)


def speed_unit(record: Element) -> str | None:
    unit = word(record, "unit")
    if unit and unit not in METRES_PER_SECOND:
        refuse(record, f"the speed unit {unit[:20]!r} is none of {', '.join(METRES_PER_SECOND)}")
    return unit or None


def _speed_of(record: Element) -> float | None:
    """In m/s; None if the record states none."""
    if word(record, "max", "undefined") == "undefined":
        return None
    if word(record, "max") == "no limit":
        return NO_LIMIT
    limit = number(record, "max") * METRES_PER_SECOND[speed_unit(record) or "m/s"]
    return limit if limit > 0.0 else None


def _side(lane: RoadLane) -> int:
    """The side of the road with whose traffic a lane runs."""
    direction = word(lane.element, "direction", "standard")
    if direction not in ("standard", "reversed", "both"):
        refuse(lane.element, f"the direction {direction[:20]!r} is none of standard, reversed, both")
    if lane.type == "bidirectional" or direction == "both":
        return BOTH
    return (1 if lane.id > 0 else -1) * (-1 if direction == "reversed" else 1)


def _reserved_for(lane: RoadLane, s: float) -> tuple[ActorKind, ...]:
    """Empty if cars may use it. The <access> records that begin at one place hold together."""
    if lane.type in ("biking", "bus"):
        return (ActorKind.CYCLIST if lane.type == "biking" else ActorKind.BUS,)
    records = lane.element.findall("access")
    begin = (
        number(last, "sOffset", 0.0)
        if (last := _in_force(records, "sOffset", s - lane.origin)) is not None
        else None
    )
    named: dict[str, set[str]] = {"allow": set(), "deny": set()}
    for record in (each for each in records if number(each, "sOffset", 0.0) == begin):
        if (rule := word(record, "rule", "deny")) not in named:
            refuse(record, f"the access rule {rule[:20]!r} is neither allow nor deny")
        users = {
            word(record, "restriction"),
            *(word(each, "type") for each in record.iterfind("restriction")),
        }
        named[rule] |= {re.sub("[ _]", "", user) for user in users} - {""}
    if CARS.isdisjoint(named["deny"]) and (not named["allow"] or named["allow"] & CARS):
        return ()
    return tuple(sorted({OTHER_USERS[user] for user in named["allow"] & OTHER_USERS.keys()})) or (
        ActorKind.EMERGENCY,
    )


def _slices(road: Road, side: int) -> Iterator[Slice]:
    types = road.element.findall("type")
    for index, section in enumerate(road.sections):
        lanes = tuple(
            lane
            for lane in sorted(section.lanes.values(), key=lambda lane: side * lane.id)
            if lane.id != 0 and lane.type in DRIVEN and _side(lane) in (side, BOTH)
        )
        changes = {number(record, "s", 0.0) for record in types} | {
            lane.origin + number(record, "sOffset", 0.0)
            for lane in (section.lanes.values() if lanes else ())
            for record in lane.element
            if record.tag in ("roadMark", "speed", "access")
        }
        cuts = [section.start, *sorted(s for s in changes if section.start < s < section.end), section.end]
        for first, last in itertools.pairwise(cuts):
            rules = tuple(_rules(road, section, lane, side, 0.5 * (first + last)) for lane in lanes)
            yield Slice(index, first, last, lanes, rules)


def recorded_limit(road: Road, lane: RoadLane, s: float) -> float | None:
    """In m/s, by the lane's own record or else its road's."""
    kind = _in_force(road.element.findall("type"), "s", s)
    records = (
        _in_force(lane.element.findall("speed"), "sOffset", s - lane.origin),
        None if kind is None else kind.find("speed"),
    )
    limits = (_speed_of(record) for record in records if record is not None)
    return next(filter(None, limits), None)


def _rules(road: Road, section: LaneSection, lane: RoadLane, side: int, s: float) -> Rules:
    # Beside ordinary lanes, a bidirectional one is a place to wait for a turn, not one to drive along.
    has_own = any(other.type in ONE_WAY and _side(other) == side for other in section.lanes.values())
    facing = section.lanes.get(lane.id - side or -side)
    is_faced = facing is not None and facing.type in ONE_WAY and _side(facing) == -side
    in_junction = road.junction is not None
    return Rules(
        recorded_limit(road, lane, s),
        _edge(section, lane.id, -side, s, in_junction),
        _edge(section, lane.id, side, s, in_junction),
        parking=lane.type == "parking" or (_side(lane) == BOTH and has_own),
        two_way=not in_junction and is_faced and not _reserved_for(facing, s),  # type: ignore[arg-type]
        reserved_for=_reserved_for(lane, s),
    )


def _edge(section: LaneSection, lane: int, step: int, s: float, in_junction: bool) -> Edge:
    """The edge that a car in `lane` crosses towards ids that differ by `step`."""
    owner = section.lanes.get(lane if lane * step > 0 else lane + step)  # a lane's mark is on its outer edge
    mark = (
        None if owner is None else _in_force(owner.element.findall("roadMark"), "sOffset", s - owner.origin)
    )
    lines = ["none"] if mark is None else word(mark, "type").split() or ["none"]
    # A double line is named from the inside outwards, and the centre line from left to right.
    nearest = lines[0] if lane * step > 0 or (lane, step) == (1, -1) else lines[-1]
    marking = PAINT.get(nearest, Marking.NONE)
    # Some exporters write laneChange="none" on every line, so a single broken line counts for more.
    if mark is not None and lines != ["broken"] and (stated := word(mark, "laneChange")):
        return Edge(marking, stated in ("both", "increase" if step > 0 else "decrease"))
    return Edge(marking, marking == Marking.BROKEN or (nearest == "none" and not in_junction))


def _continues(group: list[Slice], part: Slice, in_junction: bool) -> bool:
    """Whether `part` is more of the same carriageway. In a junction only the lanes themselves matter."""
    last = group[-1]
    if last.adjoining != part.adjoining or [r.use for r in last.rules] != [r.use for r in part.rules]:
        return False
    if last.section != part.section and not all(
        after.id in before.successors or before.id in after.predecessors
        for before, after in zip(last.lanes, part.lanes, strict=True)
    ):
        return False
    longest = max(group, key=lambda other: other.length)
    return in_junction or longest.rules == part.rules or min(longest.length, part.length) < SHORTEST_RULE


def _in_force(records: list[Element], name: str, position: float) -> Element | None:
    """The last record whose attribute `name` is not past `position`."""
    begun = [record for record in reversed(records) if number(record, name, 0.0) <= position]
    return max(begun, key=lambda record: number(record, name, 0.0), default=None)
