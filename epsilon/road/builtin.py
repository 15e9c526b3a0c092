"""The built-in roads. Each is laid out as OpenDRIVE and read back, so that every backend has the same map."""

import cmath
import functools
import math
from collections.abc import Iterator

from epsilon.core.lane import Marking, Side
from epsilon.road.controls import Control
from epsilon.road.highway import highway_sections
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.opendrive.writer import (
    JUNCTION_ID,
    LaneLayout,
    Link,
    Piece,
    Post,
    RoadLayout,
    Section,
    write_opendrive,
)
from epsilon.road.roadmap import RoadMap
from epsilon.road.specs import (
    CYCLE_WIDTH,
    PARKING_WIDTH,
    Crossroads,
    Highway,
    Loop,
    RoadSpec,
    Roundabout,
    Street,
    UTurn,
)

NO_PASSING = 20.0  # m of solid centre line before a crossroads
FLARE = 0.75  # the radius of a roundabout's entries and exits, over that of its ring
U_TURN_ROOM = 3.0  # m of the gap in the median that lie beyond the turning lane's centre line
STOP_LINE_SETBACK = 1.0  # m before the junction
MAJOR_AND_MINOR = {
    "lights": (Control.LIGHT, Control.LIGHT),
    "stop": (None, Control.STOP),
    "all_way_stop": (Control.STOP, Control.STOP),
    "priority": (None, Control.GIVE_WAY),
}


@functools.lru_cache(maxsize=8)
def build_road(spec: RoadSpec) -> RoadMap:
    roads = _lay_out(spec)
    side = Side.LEFT if spec.traffic_side == "left" else Side.RIGHT
    return parse_opendrive(write_opendrive(spec.kind, roads, side), spec.kind)


def _lay_out(spec: RoadSpec) -> list[RoadLayout]:
    match spec:
        case Highway():
            return [_winding(spec, highway_sections(spec))]
        case Street():
            return [_winding(spec, _street_sections(spec))]
        case Loop():
            return list(_loop(spec))
        case Crossroads():
            return list(_crossroads(spec))
        case Roundabout():
            return list(_roundabout(spec))
        case UTurn():
            return list(_u_turn(spec))


def _winding(spec: Highway | Street, sections: list[Section]) -> RoadLayout:
    pieces = [Piece(segment.length, 1.0 / (segment.radius or math.inf)) for segment in spec.course]
    limits = {change.at: change.limit for change in spec.speed_limits}
    return RoadLayout(1, _far_edge(spec), 0.0, pieces, sections, spec.speed_limit, later_limits=limits)


def _unmarked(spec: RoadSpec, count: int) -> list[Section]:
    """The lanes of a road inside a junction."""
    lanes = _through_lanes(spec) + (_cycle_lane(spec) if isinstance(spec, Crossroads) else [])
    return [Section(0.0, [lane._replace(marking=Marking.NONE) for lane in lanes[:count]])]


def _through_lanes(spec: RoadSpec, kerb: Marking = Marking.SOLID) -> list[LaneLayout]:
    markings = [Marking.BROKEN] * (spec.lanes - 1) + [kerb]
    return [LaneLayout(f"lane {k}", (spec.lane_width,), marking) for k, marking in enumerate(markings)]


def _far_edge(spec: RoadSpec) -> complex:
    """Where the reference line starts if the kerb lane is to start at the origin."""
    return 1j * (spec.lanes - 0.5) * spec.lane_width


def _cycle_lane(spec: Street | Crossroads, kerb: Marking = Marking.SOLID) -> list[LaneLayout]:
    return [LaneLayout("cycle", (CYCLE_WIDTH,), kerb, "biking")] * spec.cycle_lanes


def _street_sections(spec: Street) -> list[Section]:
    kerb = Marking.BROKEN if spec.parking else Marking.SOLID
    lanes = _through_lanes(spec, Marking.SOLID if spec.cycle_lanes else kerb) + _cycle_lane(spec, kerb)
    if spec.parking:
        lanes.append(LaneLayout("parking", (PARKING_WIDTH,), Marking.SOLID, "parking"))
    return [Section(0.0, lanes, lanes, Marking[spec.centre_line.upper()])]


def _loop(spec: Loop) -> Iterator[RoadLayout]:
    """Two halves, because CARLA does not follow a road that links to itself."""
    pieces = [Piece(spec.straight)] * (spec.straight > 0.0) + [Piece(math.pi * spec.radius, 1 / spec.radius)]
    same = {-k: -k for k in range(1, spec.lanes + 1)}
    for half in (0, 1):
        start = _far_edge(spec) + half * complex(spec.straight, 2.0 * spec.radius)
        links = {"predecessor": Link(2 - half, True, same), "successor": Link(2 - half, False, same)}
        sections = [Section(0.0, _through_lanes(spec))]
        yield RoadLayout(1 + half, start, half * math.pi, pieces, sections, spec.speed_limit, links)


def _crossroads(spec: Crossroads) -> Iterator[RoadLayout]:
    """Arm k points at the junction with a heading of k right angles."""
    lanes = _through_lanes(spec) + _cycle_lane(spec)
    # From the middle to the end of each arm.
    reach = spec.lanes * spec.lane_width + CYCLE_WIDTH * spec.cycle_lanes + spec.kerb_radius
    sections = [Section(0.0, lanes, lanes)]
    if spec.centre_line == "broken" and spec.arm_length >= 2.0 * NO_PASSING:
        sections = [
            Section(0.0, lanes, lanes, Marking.BROKEN),
            Section(spec.arm_length - NO_PASSING, lanes, lanes),
        ]
    for arm in range(4):
        heading = arm * math.pi / 2
        control = MAJOR_AND_MINOR[spec.control][arm % 2]
        yield RoadLayout(
            1 + arm,
            cmath.rect(-reach - spec.arm_length, heading),
            heading,
            [Piece(spec.arm_length)],
            sections,
            spec.speed_limit,
            {"successor": Link(JUNCTION_ID)},
            post=None if control is None else Post(control, spec.arm_length - STOP_LINE_SETBACK, arm % 2),
        )
    inset = (spec.lanes - 1) * spec.lane_width
    tight = reach - inset
    # By how many arms further on it ends: the path, its offset to the right, and the lanes that take it.
    movements = {
        1: (Piece(tight * math.pi / 2, -1.0 / tight), inset, [spec.lanes]),
        2: (Piece(2.0 * reach), 0.0, list(range(1, len(lanes) + 1))),
        3: (Piece(reach * math.pi / 2, 1.0 / reach), 0.0, [1]),
    }
    for arm in range(4):
        for onward, (piece, offset, used) in movements.items():
            heading = arm * math.pi / 2
            links = {
                "predecessor": Link(1 + arm, True, {-k: -lane for k, lane in enumerate(used, 1)}),
                "successor": Link(1 + (arm + onward) % 4, True, {-k: lane for k, lane in enumerate(used, 1)}),
            }
            inside = _unmarked(spec, len(used))
            start = complex(-reach, -offset) * cmath.rect(1.0, heading)
            road = 10 * (1 + arm) + onward
            yield RoadLayout(road, start, heading, [piece], inside, spec.speed_limit, links, JUNCTION_ID)


def _roundabout(spec: Roundabout) -> Iterator[RoadLayout]:
    """Each arm has a junction of an entry, an exit and a piece of the ring. Plain roads join the four."""
    half, flare, lanes = 0.5 * spec.lane_width, FLARE * spec.radius, _through_lanes(spec)
    # An entry is an arc that touches both its arm and the ring, `spread` round the ring from the arm's axis.
    spread = math.asin((half + flare) / (spec.radius + flare))
    reach = (spec.radius + flare) * math.cos(spread)  # from the middle to the end of each arm
    island = spec.radius - half
    flared = Piece((flare + half) * (math.pi / 2 - spread), -1.0 / (flare + half))
    along, against = {-1: -1}, {-1: 1}
    for k in range(4):
        heading, junction = k * math.pi / 2, JUNCTION_ID + k
        arm, ring, ring_before = 1 + k, 5 + k, 5 + (k - 1) % 4
        yield RoadLayout(
            arm,
            cmath.rect(-reach - spec.arm_length, heading),
            heading,
            [Piece(spec.arm_length)],
            [Section(0.0, lanes, lanes)],
            spec.speed_limit,
            {"successor": Link(junction)},
            post=Post(Control.GIVE_WAY, spec.arm_length - STOP_LINE_SETBACK),
        )
        yield RoadLayout(
            ring,
            cmath.rect(-island, heading + spread),
            heading + spread - math.pi / 2,
            [Piece(island * (math.pi / 2 - 2.0 * spread), 1.0 / island)],
            [Section(0.0, lanes)],
            spec.speed_limit,
            {"predecessor": Link(junction), "successor": Link(JUNCTION_ID + (k + 1) % 4)},
        )
        mouth = cmath.rect(-reach, heading), heading
        fork = cmath.rect(-island, heading - spread), heading - spread - math.pi / 2
        from_ring, to_ring = Link(ring_before, True, along), Link(ring, False, along)
        movements = (
            (mouth, flared, Link(arm, True, along), to_ring),
            (fork, flared, from_ring, Link(arm, True, against)),
            (fork, Piece(2.0 * spread * island, 1.0 / island), from_ring, to_ring),
        )
        for number, (start, piece, before, after) in enumerate(movements, 10 * arm + 1):
            links = {"predecessor": before, "successor": after}
            yield RoadLayout(number, *start, [piece], _unmarked(spec, 1), spec.speed_limit, links, junction)


def _u_turn(spec: UTurn) -> Iterator[RoadLayout]:
    """Two arms that point at the gap. Each direction's first lane is its half of the median."""
    median, reach = spec.radius - 0.5 * spec.lane_width, 0.5 * (spec.radius + U_TURN_ROOM)
    lanes = [LaneLayout("median", (median,), Marking.SOLID, "median"), *_through_lanes(spec)]

    def movement(number: int, arm: int, to_arm: int, piece: Piece, count: int) -> RoadLayout:
        heading, used = (arm - 1) * math.pi, range(1, count + 1)
        links = {
            "predecessor": Link(arm, True, {-k: -k - 1 for k in used}),
            "successor": Link(to_arm, True, {-k: k + 1 for k in used}),
        }
        start, inside = complex(-reach, -median) * cmath.rect(1.0, heading), _unmarked(spec, count)
        return RoadLayout(number, start, heading, [piece], inside, spec.speed_limit, links, JUNCTION_ID)

    for arm, heading in ((1, 0.0), (2, math.pi)):
        start, sections = (
            cmath.rect(-reach - spec.arm_length, heading),
            [Section(0.0, lanes, lanes, Marking.NONE)],
        )
        links = {"successor": Link(JUNCTION_ID)}
        yield RoadLayout(arm, start, heading, [Piece(spec.arm_length)], sections, spec.speed_limit, links)
        yield movement(10 * arm + 1, arm, 3 - arm, Piece(2.0 * reach), spec.lanes)
    yield movement(12, 1, 1, Piece(math.pi * median, 1.0 / median), 1)
