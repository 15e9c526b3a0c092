"""One OpenDRIVE road in its own coordinates: s metres along the reference line, and t to its left."""

import bisect
import cmath
import dataclasses
import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.documents.xml import Element, number, refuse, word
from epsilon.road.opendrive.cubics import Cubics
from epsilon.road.opendrive.plan_view import ReferenceLine

LONGEST_ROAD = 1_000_000.0  # m
SEARCH_SPACING = 2.0  # m between the points that a projection starts from
NEWTON_STEPS = 8


class Pose(NamedTuple):
    x: float
    y: float
    heading: float  # rad, of the reference line, whichever way the traffic runs


class RoadLink(NamedTuple):
    id: str  # of a road or a junction
    is_junction: bool
    at_end: bool  # it touches the end of that road, not its start


@dataclass(frozen=True)
class RoadLane:
    """A lane of any type, within one lane section."""

    id: int  # negative to the right of the reference line
    type: str  # in lower case
    origin: float  # the s that its records count from
    width: Cubics
    border: Cubics  # t of its outer edge; it counts only where there is no width
    predecessors: tuple[int, ...]
    successors: tuple[int, ...]
    element: Element


@dataclass(frozen=True)
class LaneSection:
    start: float
    end: float
    lanes: dict[int, RoadLane]  # from the centre lane, 0, outwards


class Road:
    def __init__(self, element: Element) -> None:
        self.element = element
        self.id = element.get("id", "").strip()
        self.length = number(element, "length")
        if not 0.0 <= self.length <= LONGEST_ROAD:
            refuse(element, f"its length must be from 0 to {LONGEST_ROAD / 1000:,.0f} km")
        junction = element.get("junction", "").strip()
        self.junction = None if junction in ("-1", "") else junction
        self.keeps_left = word(element, "rule") == "lht"
        self.predecessor, self.successor = _link(element, "predecessor"), _link(element, "successor")
        self.line = ReferenceLine(element)
        self.elevation = Cubics(element.iterfind("elevationProfile/elevation"))
        self.sections = _sections(element, self.length)
        self._lane_offset = Cubics(element.iterfind("lanes/laneOffset"))

    def pose(self, s: float, t: float = 0.0) -> Pose:
        """Beyond its ends the road goes straight on."""
        on_road = min(max(s, 0.0), self.length)
        position, heading, _ = self.line.point(float(on_road))
        place = position + complex(s - on_road, t) * cmath.rect(1.0, heading)
        return Pose(place.real, place.imag, heading)

    def lane_pose(self, lane: int, s: float, offset: float = 0.0) -> Pose:
        """`offset` metres from the lane's centre, towards greater t."""
        return self.pose(s, self.lane_centre(lane, s) + offset)

    def curvature(self, s: float) -> float:
        return self.line.point(float(s))[2] if 0.0 <= s <= self.length else 0.0

    def section_index(self, s: float) -> int:
        return max(bisect.bisect_right(self.sections, s, key=lambda section: section.start) - 1, 0)

    def lanes(self, s: float) -> dict[int, RoadLane]:
        return self.sections[self.section_index(s)].lanes

    def lane_centre(self, lane: int, s: float) -> float:
        """The t of the lane's centre."""
        return 0.5 * sum(self._edges_of(lane, s))

    def lane_width(self, lane: int, s: float) -> float:
        inner, outer = self._edges_of(lane, s)
        return abs(outer - inner)

    def lane_at(self, s: float, t: float) -> int | None:
        """The lane, of any type, that covers the place."""
        edges = self._edges_at(s).items()
        return next((k for k, (a, b) in edges if a != b and min(a, b) <= t <= max(a, b)), None)

    def project(self, x: float, y: float) -> tuple[float, float]:
        """The inverse of `pose`: s and t, by the nearest point of the reference line."""
        stations, tree = self._search
        s, t = float(stations[tree.query((x, y))[1]]), 0.0
        for _ in range(NEWTON_STEPS):
            foot = self.pose(s)
            local = complex(x - foot.x, y - foot.y) * cmath.rect(1.0, -foot.heading)
            t = local.imag
            if abs(local.real) < 1e-7:
                break
            s += local.real / max(1.0 - self.curvature(s) * t, 0.2)
        return s, t

    def edges(self, section: LaneSection, s: Floats) -> dict[int, tuple[Floats, Floats]]:
        """For each lane of the section, the t of its inner and of its outer edge at (N,) places."""
        centre = self._lane_offset(s)
        if self._lane_offset:
            centre = np.where(s < self._lane_offset.starts[0], 0.0, centre)
        found, reached = {0: (centre, centre)}, {-1: centre, 1: centre}
        for lane in section.lanes.values():
            if lane.id != 0:
                side = 1 if lane.id > 0 else -1
                inner = reached[side]
                width = side * (lane.border(s) - inner) if lane.border and not lane.width else lane.width(s)
                reached[side] = inner + side * np.maximum(width, 0.0)
                found[lane.id] = inner, reached[side]
        return found

    def _edges_at(self, s: float) -> dict[int, tuple[float, float]]:
        edges = self.edges(self.sections[self.section_index(s)], np.array([min(max(s, 0.0), self.length)]))
        return {lane: (float(inner[0]), float(outer[0])) for lane, (inner, outer) in edges.items()}

    def _edges_of(self, lane: int, s: float) -> tuple[float, float]:
        edges = self._edges_at(s)
        if lane not in edges:
            raise InputError(f"road {self.id[:40]!r} has no lane {lane} at s = {s:g} m")
        return edges[lane]

    @functools.cached_property
    def _search(self) -> tuple[Floats, cKDTree]:
        stations = np.linspace(0.0, self.length, math.ceil(self.length / SEARCH_SPACING) + 1)
        points = self.line.at(stations).position
        return stations, cKDTree(np.column_stack((points.real, points.imag)))


def _link(road: Element, tag: str) -> RoadLink | None:
    link = road.find(f"link/{tag}")
    if link is None:
        return None
    is_junction = word(link, "elementType") == "junction"
    return RoadLink(link.get("elementId", "").strip(), is_junction, word(link, "contactPoint") == "end")


def _sections(road: Element, length: float) -> list[LaneSection]:
    elements = sorted(road.iterfind("lanes/laneSection"), key=lambda section: number(section, "s", 0.0))
    starts = [min(max(number(section, "s", 0.0), 0.0), length) for section in elements]
    sections: list[LaneSection] = []
    for element, (start, end) in zip(elements, itertools.pairwise([*starts, length]), strict=True):
        lanes = {lane.id: lane for lane in (_lane(each, start) for each in element.iterfind("*/lane"))}
        if sections and word(element, "singleSide") == "true":
            given = {np.sign(k) for k in lanes}
            for k, lane in sections[-1].lanes.items():
                if np.sign(k) not in given:  # that side goes on as it was
                    lanes[k] = dataclasses.replace(lane, predecessors=(k,))
                    sections[-1].lanes[k] = dataclasses.replace(lane, successors=(k,))
        sections.append(LaneSection(start, end, {k: lanes[k] for k in sorted(lanes, key=abs)}))
    return sections or [LaneSection(0.0, length, {})]


def _lane(element: Element, origin: float) -> RoadLane:
    def linked(tag: str) -> tuple[int, ...]:
        return tuple(
            int(number(other, "id")) for link in element.findall("link") for other in link.findall(tag)
        )

    width, border = (Cubics(element.findall(tag), "sOffset", origin) for tag in ("width", "border"))
    lane_id, kind = int(number(element, "id")), word(element, "type")
    return RoadLane(lane_id, kind, origin, width, border, linked("predecessor"), linked("successor"), element)
