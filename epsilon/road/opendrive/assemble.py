"""From a document to a map."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from epsilon.core.arrays import Flags
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Oncoming, Side, StopLine
from epsilon.core.tracklets import ActorKind
from epsilon.documents.xml import refuse
from epsilon.road.controls import Control, before_junctions, distinct, signals_of
from epsilon.road.graph import LaneGraph
from epsilon.road.opendrive.limits import speed_limits
from epsilon.road.opendrive.network import Network
from epsilon.road.opendrive.sampling import Sampled, sample
from epsilon.road.opendrive.sections import carriageways
from epsilon.road.opendrive.signs import read_signs, signal_placements
from epsilon.road.opendrive.strips import Strip, join_strips
from epsilon.road.right_of_way import right_of_way
from epsilon.road.roadmap import LaneSpan, RoadMap

MOST_LANE_METRES = 10_000_000.0
LONGEST_STEP = 50.0  # m between two samples of a lane; more means that its numbers are nonsense
ROOM_FOR_A_CAR = 2.2  # m; no change is permitted into a narrower lane


def assemble(network: Network, name: str, guess_limits: bool = True) -> RoadMap:
    """Adds what it has to leave out to the network's flaws."""
    samples = _sample_roads(network)
    signs, unknown = read_signs(network, samples)
    cuts = defaultdict(list)
    for sign in signs:
        if sign.control is None:
            cuts[sign.way].append(sign.s)
    strips = join_strips(samples, network.contacts, cuts)
    if not any(strip.rules.open_to_cars for strip in strips):
        cause = (
            "none of its driving lanes has a length and a <width>" if samples else "it has no driving lanes"
        )
        raise InputError("; ".join([cause, *network.flaws[:1]]))

    ids = {strip: lane for lane, strip in enumerate(strips)}
    limits = speed_limits(strips, signs, guess_limits)
    graph = LaneGraph(_lane(strip, ids, limits[strip]) for strip in strips)
    heights = {k: np.interp(graph[k].stations, strip.stations, strip.height) for strip, k in ids.items()}
    side = Side.LEFT if 2 * sum(strip.way.road.keeps_left for strip in strips) > len(strips) else Side.RIGHT
    junctions = {k: strip.way.road.junction for strip, k in ids.items() if strip.way.road.junction}
    posted = distinct(graph, before_junctions(graph, signal_placements(signs, strips), junctions))
    signals = signals_of(graph, posted, junctions)
    yields = right_of_way(graph, posted, signals, side, heights, _priorities(network, ids))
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
    spans = tuple(span for strip, k in ids.items() for span in _spans(strip, k))
    return RoadMap(name, lanes, signals, side, network.text, spans, heights, tuple(unknown))


def _priorities(network: Network, ids: Mapping[Strip, int]) -> set[tuple[int, int]]:
    """Pairs of lanes, of which a junction's <priority> puts the first before the second."""
    lanes = defaultdict(list)
    for strip, lane in ids.items():
        lanes[strip.way.road.id].append(lane)
    return {
        (high, low)
        for record in network.root.iterfind("junction/priority")
        for high, low in itertools.product(*(lanes[record.get(rank, "").strip()] for rank in ("high", "low")))
    }


def _sample_roads(network: Network) -> list[Sampled]:
    samples: list[Sampled] = []
    metres = 0.0
    for road in network.roads.values():
        ways = []
        with network.leaving_out(road.element):
            ways = list(carriageways(road))
        metres += sum(part.length * len(part.lanes) for way in ways for part in way.slices)
        if metres > MOST_LANE_METRES:
            raise InputError(
                f"the roads have more than the limit of {MOST_LANE_METRES / 1000:,.0f} km of lanes"
            )
        with network.leaving_out(road.element):
            own = [sample(way) for way in ways]
            if not all(np.abs(np.diff(each.centre)).max() < LONGEST_STEP for each in own):
                refuse(road.element, f"its lanes jump by more than {LONGEST_STEP:.0f} m")
            samples += own
    return samples


def _spans(strip: Strip, lane: int) -> Iterator[LaneSpan]:
    low, high = sorted(strip.s[[0, -1]].tolist())
    for part in strip.way.slices:
        if (start := max(part.start, low)) < (end := min(part.end, high)):
            yield LaneSpan(strip.way.road.id, part.lanes[strip.position].id, start, end, lane)


def _lane(strip: Strip, ids: Mapping[Strip, int], speed_limit: float, **rules: Any) -> Lane:
    sides = [(strip.inner, strip.rules.inner), (strip.outer, strip.rules.outer)]
    inwards = Side.RIGHT if strip.way.road.keeps_left else Side.LEFT
    (left, left_edge), (right, right_edge) = sides if inwards == Side.LEFT else sides[::-1]
    parking, oncoming = strip.rules.parking, None
    if strip.oncoming_width is not None:
        oncoming = Oncoming(inwards, strip.oncoming_width, strip.rules.inner.may_cross)
    return Lane(
        ids[strip],
        strip.centre,
        strip.width,
        left=ids[left] if left else None,
        right=ids[right] if right else None,
        may_change_left=left is not None and (parking or left_edge.may_cross) & _has_room(left),
        may_change_right=right is not None and (parking or right_edge.may_cross) & _has_room(right),
        successors=sorted(ids[successor] for successor in strip.successors),
        speed_limit=speed_limit,
        junction=strip.way.road.junction is not None,
        markings=(left_edge.marking, right_edge.marking),
        oncoming=oncoming,
        parking=parking,
        reserved_for=strip.rules.reserved_for,
        **rules,
    )


def _has_room(strip: Strip) -> Flags:
    """A cycle lane is narrow, but a car that leaves the parking lane behind it has to cross it."""
    return np.asarray((strip.width >= ROOM_FOR_A_CAR) | (ActorKind.CYCLIST in strip.rules.reserved_for))
