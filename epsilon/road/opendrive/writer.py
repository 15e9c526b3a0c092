"""Roads of straights and arcs as OpenDRIVE 1.4. Layouts keep right; the writer mirrors them."""

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from epsilon.core.lane import Marking, Side
from epsilon.road.controls import Control
from epsilon.road.opendrive.plan_view import along_arc

JUNCTION_ID = 1000  # of the first junction; the ids of roads are below it
SIGNAL_TYPES = {Control.LIGHT: "1000001", Control.STOP: "206", Control.GIVE_WAY: "205"}
SIGNAL_NAMES = {
    Control.LIGHT: "Signal_3Light_Post01",
    Control.STOP: "Sign_Stop",
    Control.GIVE_WAY: "Sign_Yield",
}


class Piece(NamedTuple):
    length: float  # m
    curvature: float = 0.0  # 1/m


class LaneLayout(NamedTuple):
    name: str  # it goes on as the lane of this name in the next section
    width: tuple[float, ...]  # m; coefficients of a cubic in the distance from the section's start
    marking: Marking  # on its outer edge
    kind: str = "driving"


class Section(NamedTuple):
    start: float  # m
    lanes: Sequence[LaneLayout]  # from the reference line outwards
    oncoming: Sequence[LaneLayout] = ()
    centre: Marking = Marking.SOLID  # on the reference line


class Link(NamedTuple):
    road: int  # or a junction's id
    at_end: bool = False  # of that road
    lanes: Mapping[int, int] = {}  # from the ids of this road's lanes to those of that one's


class Post(NamedTuple):
    """A light or sign for the lanes that run along the reference line."""

    control: Control
    s: float
    phase: int = 0


@dataclass(frozen=True)
class RoadLayout:
    id: int
    start: complex  # m, of the reference line
    heading: float  # rad
    pieces: Sequence[Piece]
    sections: Sequence[Section]
    speed_limit: float  # m/s
    links: Mapping[str, Link] = field(default_factory=dict)  # "predecessor" and "successor"
    junction: int | None = None  # the id of the one that it lies in
    post: Post | None = None
    later_limits: Mapping[float, float] = field(default_factory=dict)  # m/s, by the s from which each holds


def write_opendrive(name: str, roads: Sequence[RoadLayout], traffic_side: Side) -> str:
    mirror = 1 if traffic_side == Side.RIGHT else -1
    root = Element("OpenDRIVE")
    header = _add(root, "header", revMajor=1, revMinor=4, name=name)
    _add(header, "geoReference").text = "+proj=tmerc +lat_0=0 +lon_0=0"
    for road in roads:
        _write_road(root, road, mirror)
    lights = {road.id: road.post.phase for road in roads if road.post and road.post.control == Control.LIGHT}
    phases = sorted(set(lights.values()))
    for phase in phases:
        controller = _add(root, "controller", id=phase + 1, name=f"phase {phase}", sequence=phase)
        for signal in (road for road in lights if lights[road] == phase):
            _add(controller, "control", signalId=signal, type="")
    for junction in sorted({road.junction for road in roads if road.junction}):
        inside = [road for road in roads if road.junction == junction]
        _write_junction(_add(root, "junction", id=junction, name=name), inside, phases, mirror)
    indent(root)
    return '<?xml version="1.0"?>\n' + tostring(root, "unicode") + "\n"


def _add(parent: Element, tag: str, /, **attributes: object) -> Element:
    return SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})


def _write_road(root: Element, road: RoadLayout, mirror: int) -> None:
    element = _add(
        root,
        "road",
        name=f"road {road.id}",
        id=road.id,
        length=sum(piece.length for piece in road.pieces),
        junction=road.junction or -1,
        rule="RHT" if mirror > 0 else "LHT",
    )
    links = _add(element, "link")
    for tag, link in road.links.items():
        if link.road >= JUNCTION_ID:
            _add(links, tag, elementType="junction", elementId=link.road)
        else:
            contact = "end" if link.at_end else "start"
            _add(links, tag, elementType="road", elementId=link.road, contactPoint=contact)
    for s, limit in sorted({0: road.speed_limit, **road.later_limits}.items()):
        _add(_add(element, "type", s=s, type="unknown"), "speed", max=f"{limit * 3.6:.9g}", unit="km/h")
    _write_plan(_add(element, "planView"), road, mirror)
    _add(_add(element, "elevationProfile"), "elevation", s=0, a=0, b=0, c=0, d=0)
    lanes = _add(element, "lanes")
    _add(lanes, "laneOffset", s=0, a=0, b=0, c=0, d=0)
    for index in range(len(road.sections)):
        _write_section(lanes, road, index, mirror)
    if road.post:
        _write_post(_add(element, "signals"), road, road.post, mirror)


def _write_plan(plan: Element, road: RoadLayout, mirror: int) -> None:
    s, place, heading = 0.0, road.start, road.heading
    for length, curvature in road.pieces:
        direction = mirror * cmath.phase(cmath.rect(1.0, heading))
        geometry = _add(
            plan, "geometry", s=s, x=place.real, y=mirror * place.imag, hdg=direction, length=length
        )
        _add(geometry, "arc", curvature=mirror * curvature) if curvature else _add(geometry, "line")
        place += complex(along_arc(heading, curvature, length))
        s, heading = s + length, heading + curvature * length


def _numbered(section: Section) -> dict[int, LaneLayout]:
    return {-k: lane for k, lane in enumerate(section.lanes, 1)} | dict(enumerate(section.oncoming, 1))


def _linked(road: RoadLayout, index: int, lane_id: int, tag: str) -> int | None:
    other = index + (1 if tag == "successor" else -1)
    if not 0 <= other < len(road.sections):
        return road.links[tag].lanes.get(lane_id) if tag in road.links else None
    name = _numbered(road.sections[index])[lane_id].name
    same_way = ((k, lane) for k, lane in _numbered(road.sections[other]).items() if k * lane_id > 0)
    return next((k for k, lane in same_way if lane.name == name), None)


def _write_section(parent: Element, road: RoadLayout, index: int, mirror: int) -> None:
    section = _add(parent, "laneSection", s=road.sections[index].start)
    left, centre, right = (_add(section, side) for side in ("left", "center", "right"))
    centre_mark = Marking.NONE if road.junction else road.sections[index].centre
    _write_mark(_add(centre, "lane", id=0, type="none"), centre_mark)
    for lane_id, lane in sorted(_numbered(road.sections[index]).items(), key=lambda item: -mirror * item[0]):
        element = _add(left if mirror * lane_id > 0 else right, "lane", id=mirror * lane_id, type=lane.kind)
        links = _add(element, "link")
        for tag in ("predecessor", "successor"):
            if (other := _linked(road, index, lane_id, tag)) is not None:
                _add(links, tag, id=mirror * other)
        _add(element, "width", sOffset=0, **dict(zip("abcd", (*lane.width, 0, 0, 0), strict=False)))
        _write_mark(element, lane.marking)
    for side in (left, right):
        if len(side) == 0:
            section.remove(side)


def _write_mark(lane: Element, marking: Marking) -> None:
    change = "both" if marking == Marking.BROKEN else "none"
    _add(lane, "roadMark", sOffset=0, type=marking.name.lower(), color="white", width=0.15, laneChange=change)


def _write_post(signals: Element, road: RoadLayout, post: Post, mirror: int) -> None:
    lanes = road.sections[-1].lanes
    signal = _add(
        signals,
        "signal",
        id=road.id,
        name=SIGNAL_NAMES[post.control],
        s=post.s,
        t=-mirror * (sum(lane.width[0] for lane in lanes) + 1.5),
        zOffset=0,
        orientation="+",
        dynamic="yes" if post.control == Control.LIGHT else "no",
        country="OpenDRIVE",
        type=SIGNAL_TYPES[post.control],
        subtype=-1,
    )
    low, high = sorted((-mirror, -mirror * len(lanes)))
    _add(signal, "validity", fromLane=low, toLane=high)


def _write_junction(
    junction: Element, roads: Sequence[RoadLayout], phases: Sequence[int], mirror: int
) -> None:
    for k, road in enumerate(roads):
        entry = road.links["predecessor"]
        connection = _add(
            junction,
            "connection",
            id=k,
            incomingRoad=entry.road,
            connectingRoad=road.id,
            contactPoint="start",
        )
        for own, incoming in entry.lanes.items():
            _add(connection, "laneLink", **{"from": mirror * incoming, "to": mirror * own})
    for phase in phases:
        _add(junction, "controller", id=phase + 1, type=0, sequence=phase)
