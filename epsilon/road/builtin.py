"""The built-in roads. Each is laid out as OpenDRIVE and read back, so that every backend has the same map."""

import cmath
import functools
import math
from collections.abc import Iterator

from epsilon.core.lane import Marking, Side
from epsilon.road.controls import Control
from epsilon.road.opendrive.arc_sampler import sample_arcs
from epsilon.road.opendrive.assemble import assemble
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
from epsilon.road.specs import EXIT_TAPER, RAMP_APPROACH, RAMP_DISTANCE, Crossroads, Highway, Loop, RoadSpec

KERB_RADIUS = 7.0  # m, at the corners of a crossroads
STOP_LINE_SETBACK = 1.0  # m before the junction
MAJOR_AND_MINOR = {
    "lights": (Control.LIGHT, Control.LIGHT),
    "stop": (None, Control.STOP),
    "all_way_stop": (Control.STOP, Control.STOP),
    "priority": (None, Control.GIVE_WAY),
}


@functools.lru_cache(maxsize=8)
def build_road(spec: RoadSpec) -> RoadMap:
    if isinstance(spec, Highway):
        roads = [_highway(spec)]
    else:
        roads = list(_loop(spec) if isinstance(spec, Loop) else _crossroads(spec))
    side = Side.LEFT if spec.traffic_side == "left" else Side.RIGHT
    return assemble(write_opendrive(spec.kind, roads, side), spec.kind, sample_arcs)


def _through_lanes(spec: RoadSpec, kerb: Marking = Marking.SOLID) -> list[LaneLayout]:
    markings = [Marking.BROKEN] * (spec.lanes - 1) + [kerb]
    return [LaneLayout(f"lane {k}", (spec.lane_width,), marking) for k, marking in enumerate(markings)]


def _far_edge(spec: RoadSpec) -> complex:
    """Where the reference line starts if the kerb lane is to start at the origin."""
    return 1j * (spec.lanes - 0.5) * spec.lane_width


def _highway(spec: Highway) -> RoadLayout:
    closed, opened, width = _through_lanes(spec), _through_lanes(spec, Marking.BROKEN), spec.lane_width
    bend = RAMP_DISTANCE / RAMP_APPROACH**2  # the verge between road and ramp is a parabola
    nearing = LaneLayout("verge", (RAMP_DISTANCE, -2.0 * bend * RAMP_APPROACH, bend), Marking.SOLID, "median")
    parting = nearing._replace(width=(0.0, 0.0, bend))
    opening = (0.0, 0.0, 3.0 * width / EXIT_TAPER**2, -2.0 * width / EXIT_TAPER**3)

    ends = [ramp.at + ramp.length for ramp in spec.on_ramps]
    ends += [ramp.at + ramp.length + RAMP_APPROACH for ramp in spec.exits]
    lanes = dict.fromkeys([0.0, *ends], closed)
    for k, ramp in enumerate(spec.on_ramps):
        lane = LaneLayout(f"on-ramp {k}", (width,), Marking.SOLID)
        lanes[ramp.at - RAMP_APPROACH] = [*closed, nearing._replace(name=f"verge {k}"), lane]
        lanes[ramp.at] = [*opened, lane]
    for k, ramp in enumerate(spec.exits):
        lane = LaneLayout(f"exit {k}", (width,), Marking.SOLID)
        lanes[ramp.at - EXIT_TAPER] = [*opened, lane._replace(width=opening)]
        lanes[ramp.at] = [*opened, lane]
        lanes[ramp.at + ramp.length] = [*closed, parting, lane]
    sections = [Section(start, lanes[start]) for start in sorted(lanes) if start < spec.total_length]
    pieces = [Piece(segment.length, 1.0 / (segment.radius or math.inf)) for segment in spec.course]
    return RoadLayout(1, _far_edge(spec), 0.0, pieces, sections, spec.speed_limit)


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
    reach = spec.lanes * spec.lane_width + KERB_RADIUS  # from the middle to the end of each arm
    lanes = _through_lanes(spec)
    for arm in range(4):
        heading = arm * math.pi / 2
        control = MAJOR_AND_MINOR[spec.control][arm % 2]
        yield RoadLayout(
            1 + arm,
            cmath.rect(-reach - spec.arm_length, heading),
            heading,
            [Piece(spec.arm_length)],
            [Section(0.0, lanes, lanes)],
            spec.speed_limit,
            {"successor": Link(JUNCTION_ID)},
            post=None if control is None else Post(control, spec.arm_length - STOP_LINE_SETBACK, arm % 2),
        )
    inset = (spec.lanes - 1) * spec.lane_width
    tight = reach - inset
    # By how many arms further on it ends: the path, its offset to the right, and the lanes that take it.
    movements = {
        1: (Piece(tight * math.pi / 2, -1.0 / tight), inset, [spec.lanes]),
        2: (Piece(2.0 * reach), 0.0, list(range(1, spec.lanes + 1))),
        3: (Piece(reach * math.pi / 2, 1.0 / reach), 0.0, [1]),
    }
    for arm in range(4):
        for onward, (piece, offset, used) in movements.items():
            heading = arm * math.pi / 2
            links = {
                "predecessor": Link(1 + arm, True, {-k: -lane for k, lane in enumerate(used, 1)}),
                "successor": Link(1 + (arm + onward) % 4, True, {-k: lane for k, lane in enumerate(used, 1)}),
            }
            sections = [Section(0.0, [lane._replace(marking=Marking.NONE) for lane in lanes[: len(used)]])]
            start = complex(-reach, -offset) * cmath.rect(1.0, heading)
            road = 10 * (1 + arm) + onward
            yield RoadLayout(road, start, heading, [piece], sections, spec.speed_limit, links, True)
