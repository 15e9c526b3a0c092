"""From a document to a map. A sampler supplies the geometry; everything else is read here."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Oncoming, Side, StopLine
from epsilon.road.controls import Control, distinct, signals_of
from epsilon.road.graph import LaneGraph
from epsilon.road.opendrive.document import number, parse, refuse, word
from epsilon.road.opendrive.links import contacts
from epsilon.road.opendrive.sections import Carriageway, carriageways, keeps_left
from epsilon.road.opendrive.signs import signal_placements
from epsilon.road.opendrive.strips import Strip, join_strips
from epsilon.road.right_of_way import right_of_way
from epsilon.road.roadmap import RoadMap

# From the roads and (N, 3) queries of road, lane and s, to (N, 3) x, y and width.
Sampler = Callable[[Sequence[Element], Floats], Floats]

MOST_LANE_METRES = 2_000_000.0
ROOM_FOR_A_CAR = 2.2  # m; no change is permitted into a narrower lane
# In km/h, where the map states no limit.
LIMIT_BY_ROAD_TYPE = {"motorway": 120.0, "rural": 90.0, "townexpressway": 80.0, "lowspeed": 30.0}
WIDE_ROAD_LIMIT = 100.0  # three or more lanes in one direction
DEFAULT_LIMIT = 50.0


def assemble(text: str, name: str, sampler: Sampler) -> RoadMap:
    root = parse(text)
    roads = root.findall("road")
    ways = _checked_carriageways(roads)
    queries = [way.queries() for way in ways]
    answers = sampler(roads, np.concatenate([query.reshape(-1, 3) for query in queries]))
    parts = np.split(answers, np.cumsum([query.size // 3 for query in queries[:-1]]))
    samples = [part.reshape(query.shape) for part, query in zip(parts, queries, strict=True)]
    strips = join_strips(ways, samples, contacts(root))
    if not strips:
        raise InputError("none of its driving lanes has a length and a <width>")

    ids = {strip: lane for lane, strip in enumerate(strips)}
    limits = _speed_limits(strips, roads)
    graph = LaneGraph(_lane(strip, ids, limits[strip]) for strip in strips)
    side = Side.LEFT if 2 * sum(keeps_left(roads[way.road]) for way in ways) > len(ways) else Side.RIGHT
    posted = distinct(graph, signal_placements(root, strips))
    signals = signals_of(graph, posted, {ids[s]: s.way.junction for s in strips if s.way.junction})
    yields = right_of_way(graph, posted, signals, side)
    signal_ids = {signal.opendrive_id: signal.id for signal in signals}
    stop_lines = defaultdict(list)
    for posting in sorted(posted, key=lambda posting: posting.s):
        if posting.control != Control.GIVE_WAY:
            light = signal_ids[posting.name] if posting.control == Control.LIGHT else None
            stop_lines[posting.lane].append(StopLine(posting.s, light))
    lanes = tuple(
        _lane(strip, ids, limits[strip], yields_to=sorted(yields.get(k, ())), stop_lines=stop_lines[k])
        for strip, k in ids.items()
    )
    return RoadMap(name, lanes, signals, side, text)


def _checked_carriageways(roads: Sequence[Element]) -> list[Carriageway]:
    names = set()
    for road in roads:
        if road.get("id") in names:
            refuse(road, f"a second road has the id {road.get('id', '')[:40]!r}")
        names.add(road.get("id"))
        if number(road, "length") < 0.0:
            refuse(road, "a road has a negative length")
    ways = [way for index, road in enumerate(roads) for way in carriageways(index, road)]
    if not ways:
        raise InputError("it has no driving lanes")
    for road in (roads[way.road] for way in ways):
        if road.find("planView/geometry") is None:
            refuse(road, f"road {road.get('id', '')[:40]!r} has lanes, but no <geometry> in its <planView>")
    if sum(part.length * len(part.lanes) for way in ways for part in way.slices) > MOST_LANE_METRES:
        raise InputError(f"the roads have more than the limit of {MOST_LANE_METRES / 1000:,.0f} km of lanes")
    return ways


def _speed_limits(strips: Sequence[Strip], roads: Sequence[Element]) -> dict[Strip, float]:
    """A junction lane with no limit of its own keeps that of the lane before it."""
    limits = {strip: strip.rules.speed_limit or _default_limit(strip.way, roads) for strip in strips}
    settled = [strip for strip in strips if strip.rules.speed_limit or strip.way.junction is None]
    waiting = set(strips).difference(settled)
    for strip in settled:
        for successor in strip.successors:
            if successor in waiting:
                waiting.remove(successor)
                limits[successor] = limits[strip]
                settled.append(successor)
    return limits


def _default_limit(way: Carriageway, roads: Sequence[Element]) -> float:
    kind = roads[way.road].find("type")
    named = "" if kind is None else word(kind, "type")
    wide = sum(not rules.parking for rules in way.rules) >= 3 and not named.startswith("town")
    return LIMIT_BY_ROAD_TYPE.get(named, WIDE_ROAD_LIMIT if wide else DEFAULT_LIMIT) / 3.6


def _lane(strip: Strip, ids: Mapping[Strip, int], speed_limit: float, **rules: Any) -> Lane:
    sides = [(strip.inner, strip.rules.inner), (strip.outer, strip.rules.outer)]
    right_of_the_line = strip.lane_id_at(strip.s[0]) < 0
    (left, left_edge), (right, right_edge) = sides if right_of_the_line == strip.way.forward else sides[::-1]
    parking, oncoming = strip.rules.parking, None
    if strip.oncoming_width is not None:
        inwards = Side.LEFT if right_of_the_line == strip.way.forward else Side.RIGHT
        oncoming = Oncoming(inwards, strip.oncoming_width, strip.rules.inner.may_cross)
    return Lane(
        ids[strip],
        strip.centre,
        strip.width,
        left=ids[left] if left else None,
        right=ids[right] if right else None,
        may_change_left=left is not None
        and (parking or left_edge.may_cross) & (left.width >= ROOM_FOR_A_CAR),
        may_change_right=right is not None
        and (parking or right_edge.may_cross) & (right.width >= ROOM_FOR_A_CAR),
        successors=sorted(ids[successor] for successor in strip.successors),
        speed_limit=speed_limit,
        junction=strip.way.junction is not None,
        markings=(left_edge.marking, right_edge.marking),
        oncoming=oncoming,
        parking=parking,
        **rules,
    )
