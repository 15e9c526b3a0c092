"""A parsed OpenDRIVE document: its roads by id, and which ends of their lanes touch."""

import contextlib
import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from epsilon.core.errors import InputError
from epsilon.documents.xml import Element, number, parse_xml, refuse, word
from epsilon.road.opendrive.road import Road

END_TOLERANCE = 0.01  # m by which a place may lie beyond the end of a road


class LaneEnd(NamedTuple):
    road: str
    section: int  # its place among the road's sections
    lane: int
    far: bool  # the end with the greater s


class Place(NamedTuple):
    road: str
    lane: int
    s: float
    t: float


class Network:
    """A road that cannot be read is left out, and named in `flaws`. Links to nothing are ignored."""

    def __init__(self, text: str) -> None:
        self.text, self.root = text, parse_xml(text, "OpenDRIVE")
        self.roads: dict[str, Road] = {}
        self.flaws: list[str] = []
        for element in self.root.iterfind("road"):
            with self.leaving_out(element):
                road = Road(element)
                if self.roads.setdefault(road.id, road) is not road:
                    refuse(element, "an earlier road has the same id")

    @contextlib.contextmanager
    def leaving_out(self, element: Element) -> Iterator[None]:
        """Turns a fault in one element into a flaw of the map."""
        try:
            yield
        except InputError as error:
            self.flaws.append(f"{element.tag} {element.get('id', '')[:40]!r} is left out: {error}")

    def road(self, road_id: str) -> Road:
        if road_id not in self.roads:
            raise InputError(f"the map has no road {road_id[:40]!r}")
        return self.roads[road_id]

    def locate(self, x: float, y: float) -> list[Place]:
        """Every lane, of any type, that covers the position; the one with the nearest centre first."""
        found = []
        for road in self.roads.values():
            s, t = road.project(x, y)
            if -END_TOLERANCE <= s <= road.length + END_TOLERANCE and (lane := road.lane_at(s, t)):
                found.append((abs(t - road.lane_centre(lane, s)), Place(road.id, lane, s, t)))
        return [place for _, place in sorted(found)]

    @functools.cached_property
    def contacts(self) -> dict[LaneEnd, list[LaneEnd]]:
        """For each end of a lane, those that touch it. Directions of travel play no part here."""
        found: dict[LaneEnd, list[LaneEnd]] = defaultdict(list)
        pairs = [pair for road in self.roads.values() for pair in self._lane_links(road)]
        for connection in self.root.iterfind("junction/connection"):
            with self.leaving_out(connection):
                pairs += self._connected(connection)
        for one, other in pairs:
            if self._exists(one) and self._exists(other) and other not in found[one]:
                found[one].append(other)
                found[other].append(one)
        return dict(found)

    def _exists(self, end: LaneEnd) -> bool:
        return end.lane in self.roads[end.road].sections[end.section].lanes

    def _lane_links(self, road: Road) -> Iterator[tuple[LaneEnd, LaneEnd]]:
        for index, section in enumerate(road.sections):
            for lane in section.lanes.values():
                for far, others in ((False, lane.predecessors), (True, lane.successors)):
                    end = LaneEnd(road.id, index, lane.id, far)
                    beyond, link = (index + 1, road.successor) if far else (index - 1, road.predecessor)
                    for other in others:
                        if 0 <= beyond < len(road.sections):
                            yield end, LaneEnd(road.id, beyond, other, not far)
                        elif link and not link.is_junction and link.id in self.roads:
                            yield end, _end_of(self.roads[link.id], other, link.at_end)

    def _connected(self, connection: Element) -> list[tuple[LaneEnd, LaneEnd]]:
        incoming = self.roads.get(connection.get("incomingRoad", "").strip())
        inside = self.roads.get(connection.get("connectingRoad", connection.get("linkedRoad", "")).strip())
        if incoming is None or inside is None:
            return []
        at_end = word(connection, "contactPoint") == "end"
        # A connection does not say which end of the incoming road it means.
        entry = inside.pose(inside.length * at_end)[:2]
        near, far = (math.dist(incoming.pose(s)[:2], entry) for s in (0.0, incoming.length))
        links = (incoming.predecessor, incoming.successor)
        ends = [bool(end) for end, link in enumerate(links) if link and link.is_junction]
        from_end = ends[0] if len(ends) == 1 else far < near
        return [
            (
                _end_of(incoming, int(number(pair, "from")), from_end),
                _end_of(inside, int(number(pair, "to")), at_end),
            )
            for pair in connection.iterfind("laneLink")
        ]


def _end_of(road: Road, lane: int, far: bool) -> LaneEnd:
    return LaneEnd(road.id, len(road.sections) - 1 if far else 0, lane, far)
