"""A Lanelet2 file as lanes with their rules, and as a map."""

import functools
import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from epsilon.core.errors import InputError
from epsilon.core.lane import NO_LIMIT, Lane, StopLine
from epsilon.documents.xml import Element, parse_xml, refuse, xml_text
from epsilon.road.conflicts import find_conflicts
from epsilon.road.controls import Control, SignalPlacement, signals_of
from epsilon.road.files import map_name
from epsilon.road.graph import LaneGraph
from epsilon.road.junctions import are_parting, with_junctions_found
from epsilon.road.lanelet2.lanelets import lanes_of, read_lanelets, speed_in, usual_limit
from epsilon.road.lanelet2.osm import Projection, Way, live, members, read_ways, tags_of
from epsilon.road.polylines import project
from epsilon.road.right_of_way import right_of_way
from epsilon.road.roadmap import RoadMap
from epsilon.road.sign_codes import Meaning, SignType, sign_type
from epsilon.road.surveyed import changed, repaired, traffic_side_of

CONTROLS = {Meaning.STOP: Control.STOP, Meaning.GIVE_WAY: Control.GIVE_WAY}


@dataclass
class Survey:
    """What the file states. Lanes have no stop lines yet."""

    lanes: list[Lane] = field(default_factory=list)
    posted: list[SignalPlacement] = field(default_factory=list)
    unknown_signs: set[str] = field(default_factory=set)
    names: dict[int, str] = field(default_factory=dict)  # the lanelet of each lane


def read_lanelet2(path: Path) -> RoadMap:
    try:
        return _assembled(xml_text(path), map_name(path))
    except InputError as error:
        raise InputError(f"map {path}: {error}") from None


def read_survey(root: Element, projection: Projection | None = None, limit: float | None = None) -> Survey:
    """`limit`, in m/s, holds where the file states none.

    By default that is the usual one for the kind of road.
    """
    ways = read_ways(root, projection)
    if not (lanelets := read_lanelets(root, ways)):
        raise InputError("it has no lanelet for cars; a plain OpenStreetMap file has no lanes")
    rules = {relation.get("id", "").strip(): relation for relation in live(root, "relation")}
    survey, limits, lines = Survey(), {}, []
    for lanelet in lanelets:
        tags, stated = tags_of(lanelet.element), []
        survey.names[lanelet.id] = lanelet.element.get("id", "").strip()
        for name in members(lanelet.element, "regulatory_element"):
            if name not in rules:
                refuse(lanelet.element, f"its regulatory element {name[:20]!r} is not in the file")
            stated += _limits(rules[name], ways)
            if control := _control(rules[name], survey.names[lanelet.id], ways, survey.unknown_signs):
                lines.append((lanelet, rules[name], control[0]))
        stated += [speed_in(tags["speed_limit"], lanelet.element)] if "speed_limit" in tags else []
        limits[lanelet.id] = min(next(iter(stated), limit or usual_limit(lanelet)), NO_LIMIT)
    survey.lanes = with_junctions_found(lanes_of(lanelets, limits))
    survey.posted = [
        _placed(survey.lanes[lanelet.id], rule, control, ways) for lanelet, rule, control in lines
    ]
    return survey


def with_stop_lines(survey: Survey, signals: dict[str, int]) -> list[Lane]:
    """A light that is not among `signals` is left out."""
    lines = defaultdict(list)
    for each in survey.posted:
        if each.control == Control.STOP or (each.control == Control.LIGHT and each.name in signals):
            lines[each.lane].append(StopLine(each.s, signals.get(each.name)))
    lit = {lane for lane, own in lines.items() if any(line.signal is not None for line in own)}
    return [  # a sign beside a light holds only while the light is off
        changed(
            lane,
            stop_lines=[each for each in lines[lane.id] if lane.id not in lit or each.signal is not None][:1],
        )
        for lane in survey.lanes
    ]


@functools.lru_cache(maxsize=2)
def _assembled(text: str, name: str) -> RoadMap:
    survey = read_survey(parse_xml(text, "osm"))
    graph, side = LaneGraph(survey.lanes), traffic_side_of(survey.lanes)
    lit = {each.lane for each in survey.posted if each.control == Control.LIGHT}
    posted = [each for each in survey.posted if each.control == Control.LIGHT or each.lane not in lit]
    signals = signals_of(graph, posted, _junctions(graph))
    yields = right_of_way(graph, posted, signals, side)
    lanes = (
        changed(
            lane,
            yields_to=[each for each in yields.get(lane.id, ()) if not are_parting(graph, lane.id, each)],
        )
        for lane in with_stop_lines(survey, {signal.opendrive_id: signal.id for signal in signals})
    )
    return RoadMap(
        name, tuple(repaired(lanes)), signals, side, unknown_signs=tuple(sorted(survey.unknown_signs))
    )


def _junctions(graph: LaneGraph) -> dict[int, str]:
    """Junction lanes that cross, follow each other or share an approach are of one junction."""
    groups = DisjointSet(lane.id for lane in graph if lane.junction)
    pairs = [(each.first, each.second) for each in find_conflicts(graph)]
    for lane in graph:
        linked = [each for each in (lane.id, *graph.successors(lane.id)) if each in groups]
        pairs += itertools.pairwise(linked)
    for pair in pairs:
        if all(lane in groups for lane in pair):
            groups.merge(*pair)
    return {lane: str(groups[lane]) for lane in groups}


def _signs(rule: Element, ways: dict[str, Way]) -> dict[str, SignType | None]:
    """By their codes, which begin with the country, as in de206 or usR1-1."""
    codes = [ways[name].tags.get("subtype", "") for name in members(rule, "refers") if name in ways]
    return {code: sign_type(code[:2], code[2:].replace("_", ".")) for code in codes if code}


def _limits(rule: Element, ways: dict[str, Way]) -> list[float]:
    tags = tags_of(rule)
    if tags.get("subtype") not in ("speed_limit", "traffic_sign"):
        return []
    signs = [sign for sign in _signs(rule, ways).values() if sign and sign.meaning == Meaning.LIMIT]
    if numbered := [sign.limit(sign.number) for sign in signs if sign.number]:
        return numbered
    return [speed_in(tags.get("sign_type", ""), rule)] if signs or tags["subtype"] == "speed_limit" else []


def _control(rule: Element, lanelet: str, ways: dict[str, Way], unknown: set[str]) -> list[Control]:
    kind = tags_of(rule).get("subtype", "")
    if kind == "traffic_light":
        return [Control.LIGHT]
    signs = _signs(rule, ways) if kind != "speed_limit" else {}
    posted = [CONTROLS[sign.meaning] for sign in signs.values() if sign and sign.meaning in CONTROLS]
    posted += [Control.STOP] * ("stop_sign" in signs)  # as Autoware calls it
    if kind in ("right_of_way", "all_way_stop"):
        usual = Control.STOP if kind == "all_way_stop" else Control.GIVE_WAY
        return [max([usual, *posted])] * (lanelet in members(rule, "yield"))
    unknown |= {code for code, sign in signs.items() if sign is None and code != "stop_sign"}
    unknown |= {kind} - {"traffic_sign", "speed_limit", "road_marking", "crosswalk"}
    return posted


def _placed(lane: Lane, rule: Element, control: Control, ways: dict[str, Way]) -> SignalPlacement:
    """At the nearest of the rule's lines, else at the lanelet's end."""
    places = [(np.inf, lane.length)]
    for line in (ways[name].points for name in members(rule, "ref_line") if name in ways):
        distances = project(line, lane.centre)[1] if len(line) > 1 else np.hypot(*(lane.centre - line[0]).T)
        if distances.min() < lane.width.max():
            places.append((distances.min(), float(lane.stations[distances.argmin()])))
    return SignalPlacement(control, lane.id, min(places)[1], rule.get("id", ""))
