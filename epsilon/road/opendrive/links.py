"""Which ends of lanes touch, by the document's links. Directions of travel play no part here."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from epsilon.road.opendrive.document import number, word
from epsilon.road.opendrive.sections import lane_sections, lanes_of, linked_lanes


class LaneEnd(NamedTuple):
    road: int  # its place among the document's roads
    section: int
    lane: int
    far: bool  # the end with the greater s


def contacts(root: Element) -> Iterator[tuple[LaneEnd, LaneEnd]]:
    roads = root.findall("road")
    index_of = {road.get("id"): index for index, road in enumerate(roads)}
    sections = [lane_sections(road) for road in roads]

    def end_of(road: int, lane: int, far: bool) -> LaneEnd:
        return LaneEnd(road, len(sections[road]) - 1 if far else 0, lane, far)

    def beyond(end: LaneEnd, link: str, lane: int) -> LaneEnd | None:
        section = end.section + (1 if end.far else -1)
        if 0 <= section < len(sections[end.road]):
            return LaneEnd(end.road, section, lane, not end.far)
        target = roads[end.road].find(f"link/{link}")
        if (
            target is None
            or word(target, "elementType") == "junction"
            or target.get("elementId") not in index_of
        ):
            return None
        return end_of(index_of[target.get("elementId")], lane, word(target, "contactPoint") == "end")

    for road, parts in enumerate(sections):
        for section, part in enumerate(parts):
            for lane_id, lane in lanes_of(part).items():
                for link, far in (("predecessor", False), ("successor", True)):
                    end = LaneEnd(road, section, lane_id, far)
                    others = (beyond(end, link, other) for other in linked_lanes(lane, link))
                    yield from ((end, other) for other in others if other is not None)

    for connection in root.iterfind("junction/connection"):
        incoming = index_of.get(connection.get("incomingRoad"))
        inside = index_of.get(connection.get("connectingRoad", connection.get("linkedRoad")))
        if incoming is None or inside is None:
            continue
        for pair in connection.iterfind("laneLink"):
            entry = end_of(inside, int(number(pair, "to")), word(connection, "contactPoint") == "end")
            # A connection does not say which end of the incoming road it means; geometry settles that later.
            for far in (False, True):
                yield end_of(incoming, int(number(pair, "from")), far), entry
