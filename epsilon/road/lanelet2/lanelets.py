"""Lanelets as lanes. Successors share their end nodes, and neighbours share a way."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Marking, Oncoming, Side
from epsilon.core.tracklets import ActorKind
from epsilon.documents.xml import Element, refuse
from epsilon.road.lanelet2.osm import Way, live, members, tags_of
from epsilon.road.polylines import directions, evenly, stations_of
from epsilon.road.sign_codes import METRES_PER_SECOND
from epsilon.road.surveyed import LONGEST_LANE

FOR_CARS = ("", "road", "highway", "play_street")
RESERVED = {"bus_lane": ActorKind.BUS, "emergency_lane": ActorKind.EMERGENCY}
USUAL_LIMITS = {"highway": 130.0, "play_street": 7.0, "nonurban": 100.0, "urban": 50.0}  # km/h, as in Germany
UNITS = {"": "km/h", "kmh": "km/h", "kph": "km/h", "mps": "m/s", "m/h": "mph"}
SHORTEST = 0.05  # m


@dataclass(frozen=True, eq=False)
class Lanelet:
    """One that may be used both ways is two of these."""

    id: int  # of its lane
    element: Element
    left: Way  # both in the direction of travel
    right: Way
    reserved_for: tuple[ActorKind, ...]

    def bound(self, side: Side) -> Way:
        return self.left if side == Side.LEFT else self.right


def read_lanelets(root: Element, ways: dict[str, Way]) -> list[Lanelet]:
    found: list[Lanelet] = []
    for relation in live(root, "relation"):
        tags = tags_of(relation)
        subtype = tags.get("subtype", "")
        named = [tags[key] for key in ("participant:vehicle", "participant:vehicle:car") if key in tags]
        is_named = any(key.startswith("participant:") for key in tags)
        for_cars = "yes" in named if is_named else subtype in FOR_CARS
        if tags.get("type") != "lanelet" or not (for_cars or subtype in RESERVED):
            continue
        left, right = _aligned(*(_bound(relation, role, ways) for role in ("left", "right")))
        reserved = () if for_cars else (RESERVED[subtype],)
        if stations_of(np.mean(_edges(left, right), axis=0))[-1] > SHORTEST:
            found.append(Lanelet(len(found), relation, left, right, reserved))
            if tags.get("one_way") in ("no", "false", "0"):
                found.append(Lanelet(len(found), relation, right.reversed(), left.reversed(), reserved))
    return found


def lanes_of(lanelets: list[Lanelet], limits: dict[int, float]) -> list[Lane]:
    """`limits` are in m/s, by id."""
    starting, along = defaultdict(list), defaultdict(list)
    for each in lanelets:
        starting[each.left.nodes[0], each.right.nodes[0]].append(each)
        for side in (Side.LEFT, Side.RIGHT):
            along[each.bound(side).id, each.bound(side).inverted, side].append(each)
    return [_lane(each, starting, along, limits[each.id]) for each in lanelets]


def usual_limit(lanelet: Lanelet) -> float:
    tags = tags_of(lanelet.element)
    return USUAL_LIMITS.get(tags.get("subtype", ""), USUAL_LIMITS.get(tags.get("location", ""), 50.0)) / 3.6


def speed_in(text: str, element: Element) -> float:
    """In m/s, from text such as `50`, `50 km/h` or `15mph`."""
    found = re.fullmatch(r"(\d+(?:\.\d*)?)\s*([a-z/]*)", text)
    unit = UNITS.get(found[2], found[2]) if found else ""
    if not found or unit not in METRES_PER_SECOND or float(found[1]) <= 0.0:
        refuse(element, f"the speed limit {text[:20]!r} cannot be read")
    return float(found[1]) * METRES_PER_SECOND[unit]


def _bound(relation: Element, role: str, ways: dict[str, Way]) -> Way:
    names = members(relation, role)
    if len(names) != 1 or names[0] not in ways or len(ways[names[0]].nodes) < 2:
        refuse(relation, f"this lanelet needs one `{role}` way of the file, with two nodes or more")
    if stations_of(ways[names[0]].points)[-1] > LONGEST_LANE:
        refuse(relation, f"this lanelet is over {LONGEST_LANE:.0f} m long")
    return ways[names[0]]


def _aligned(left: Way, right: Way) -> tuple[Way, Way]:
    """In the same direction, which is the one that puts `left` on the left."""
    one, other = _edges(left, right)
    if np.hypot(*(one - other[::-1]).T).sum() < np.hypot(*(one - other).T).sum():
        right, other = right.reversed(), other[::-1]
    return (left, right) if _widths(one, other).sum() >= 0.0 else (left.reversed(), right.reversed())


def _edges(left: Way, right: Way) -> tuple[Floats, Floats]:
    count = math.ceil(max(stations_of(way.points)[-1] for way in (left, right))) + 2
    return evenly(left.points, count), evenly(right.points, count)


def _widths(left: Floats, right: Floats) -> Floats:
    (dx, dy), (cos, sin) = (left - right).T, directions(0.5 * (left + right)).T
    return np.asarray(dy * cos - dx * sin)


def _lane(
    own: Lanelet,
    starting: dict[tuple[str, str], list[Lanelet]],
    along: dict[tuple[str, bool, Side], list[Lanelet]],
    limit: float,
) -> Lane:
    def may_enter(other: Lanelet) -> bool:
        return other.element is not own.element and bool(own.reserved_for or not other.reserved_for)

    beside, oncoming = {}, None
    for side in (Side.RIGHT, Side.LEFT):
        way = own.bound(side)
        beside[side] = next(
            (each.id for each in along[way.id, way.inverted, Side(-side)] if may_enter(each)), None
        )
        for other in filter(may_enter, along[way.id, not way.inverted, side]):
            width = float(np.abs(_widths(*_edges(other.left, other.right))).min())
            oncoming = Oncoming(side, width, _may_cross(way, side))
    left, right = _edges(own.left, own.right)
    return Lane(
        own.id,
        0.5 * (left + right),
        np.abs(_widths(left, right)),
        left=beside[Side.LEFT],
        right=beside[Side.RIGHT],
        may_change_left=_may_cross(own.left, Side.LEFT),
        may_change_right=_may_cross(own.right, Side.RIGHT),
        successors=[each.id for each in starting[own.left.nodes[-1], own.right.nodes[-1]] if may_enter(each)],
        speed_limit=limit,
        markings=(_marking(own.left), _marking(own.right)),
        oncoming=oncoming,
        reserved_for=own.reserved_for,
    )


def _may_cross(way: Way, side: Side) -> bool:
    """Towards that side of the driver. A way's tags speak of its own direction."""
    towards = "left" if (side == Side.LEFT) != way.inverted else "right"
    if "lane_change" in way.tags or any(key.startswith("lane_change:") for key in way.tags):
        return way.tags.get("lane_change", way.tags.get(f"lane_change:{towards}")) in ("yes", "true")
    one_way = "solid_dashed" if towards == "left" else "dashed_solid"
    return way.tags.get("type", "").startswith("line_") and way.tags.get("subtype") in ("dashed", one_way)


def _marking(way: Way) -> Marking:
    if not way.tags.get("type", "").startswith("line_"):
        return Marking.NONE
    return Marking.BROKEN if "dashed" in way.tags.get("subtype", "") else Marking.SOLID
