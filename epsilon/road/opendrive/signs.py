"""The lights and signs of a document, each placed on the lanes that it governs."""

import cmath
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import NO_LIMIT
from epsilon.documents.xml import Element, number, refuse, word
from epsilon.road.controls import SETBACK, Control, SignalPlacement
from epsilon.road.opendrive.network import Network
from epsilon.road.opendrive.road import Road
from epsilon.road.opendrive.sampling import Sampled
from epsilon.road.opendrive.sections import Carriageway, speed_unit
from epsilon.road.opendrive.strips import Strip
from epsilon.road.opendrive.surveying import Survey
from epsilon.road.sign_codes import Meaning, SignType, sign_type

CONTROLS = {Meaning.LIGHT: Control.LIGHT, Meaning.STOP: Control.STOP, Meaning.GIVE_WAY: Control.GIVE_WAY}
# The names that CARLA's towns give to their speed signs, whose numbers are km/h, and to a painted STOP.
SPEED_NAME = re.compile(r"sp+e+d_?(?:limit|static_)?([1-9]\d{0,2})(?!\d)")
PAINTED_STOP = "stencil_stop"
END_TOLERANCE = 0.2  # m by which a sign may stand beyond the end of its lanes
SHORTEST_CUT = 5.0  # m
PAINT_TO_LINE = 15.0  # m, at most, from a painted STOP to the junction that it means


@dataclass(frozen=True)
class Sign:
    way: Carriageway
    positions: tuple[int, ...]  # of the lanes that it governs, in the carriageway
    s: float  # m along the reference line; for a speed sign, a place that was sampled
    control: Control | None  # None for a speed sign
    name: str = ""
    controller: str | None = None
    limit: float | None = None  # m/s; None on the sign that ends a limit


def read_signs(network: Network, samples: Sequence[Sampled]) -> tuple[list[Sign], list[str]]:
    """Also the types that are not known. A fault in a sign that may govern a lane refuses the map."""
    root = network.root
    signals = {signal.get("id"): signal for signal in root.iterfind("road/signals/signal")}
    controllers = {
        control.get("signalId"): controller.get("id")
        for controller in root.iterfind("controller")
        for control in controller.iterfind("control")
    }
    on_road = defaultdict(list)
    for sampled in samples:
        on_road[sampled.way.road].append(sampled)
    survey, signs, unknown = Survey(samples), list[Sign](), set[str]()
    for road in network.roads.values():
        for post in road.element.iterfind("signals/*"):
            if post.tag not in ("signal", "signalReference") or not on_road[road]:
                continue
            signal = post if post.tag == "signal" else signals.get(post.get("id"), post)
            code = [signal.get(name, "") for name in ("country", "type", "subtype")]
            if (kind := sign_type(*code)) is None:
                unknown.add(
                    " ".join(each.strip()[:40] for each in code if each.strip() not in ("", "-1"))
                    or "no type"
                )
            elif kind.meaning != Meaning.NOTHING:
                signs += _posted(post, signal, kind, controllers.get(post.get("id")), on_road[road])
        for thing in road.element.iterfind("objects/object"):
            signs += _from_object(thing, road, survey)
    return signs, sorted(unknown)


def signal_placements(signs: Sequence[Sign], strips: Sequence[Strip]) -> Iterator[SignalPlacement]:
    """The lights, stop signs and give-way signs. A strip's index is its lane's id."""
    columns = defaultdict(list)
    for lane, strip in enumerate(strips):
        if not strip.rules.parking:
            columns[strip.way, strip.position].append(lane)
    for sign in signs:
        for position in sign.positions:
            if sign.control is not None and (lanes := columns[sign.way, position]):
                lane = min(lanes, key=lambda k: max(strips[k].s.min() - sign.s, sign.s - strips[k].s.max()))
                strip = strips[lane]
                order = np.argsort(strip.s)
                along = float(np.interp(sign.s, strip.s[order], strip.stations[order]))
                yield SignalPlacement(sign.control, lane, along, sign.name, sign.controller)


def _posted(
    post: Element, signal: Element, kind: SignType, controller: str | None, samples: list[Sampled]
) -> list[Sign]:
    """`post` is the signal itself, or a reference to it."""
    control = CONTROLS.get(kind.meaning)
    samples = [each for each in samples if _may_govern(post, each.way)]
    signs = {}
    # At the joint of two carriageways, a stop line belongs to the first and a limit to the second.
    for sampled in sorted(samples, key=lambda each: each.s[0] * (1 if each.way.forward else -1)):
        way = sampled.way
        s = min(max(number(post, "s"), 0.0), way.road.length)
        is_here = sampled.s.min() - END_TOLERANCE <= s <= sampled.s.max() + END_TOLERANCE
        positions = tuple(k for k, lane in enumerate(way.lane_ids(s)) if _governs(post, lane, way.forward))
        if is_here and positions and (control is None or way.side not in signs):
            s = _limit_begins(sampled, s) if control is None else s
            limit = _limit(signal, kind) if kind.meaning == Meaning.LIMIT else None
            signs[way.side] = Sign(way, positions, s, control, post.get("id", ""), controller, limit)
    return list(signs.values())


def _may_govern(post: Element, way: Carriageway) -> bool:
    return any(_governs(post, lane.id, way.forward) for part in way.slices for lane in part.lanes)


def _limit(signal: Element, kind: SignType) -> float:
    if named := SPEED_NAME.match(word(signal, "name")):  # CARLA labels these "mph", and means km/h
        return int(named[1]) / 3.6
    if word(signal, "value") == "no limit":
        return NO_LIMIT
    stated = number(signal, "value") if word(signal, "value") not in ("", "undefined") else 0.0
    if stated > 0.0:
        return kind.limit(stated, speed_unit(signal))
    if kind.number is None:
        refuse(signal, "this speed sign states no speed")
    return kind.limit(kind.number)


def _limit_begins(sampled: Sampled, s: float) -> float:
    """A sampled place near the sign. Lanes are not cut in a junction, nor close to their ends."""
    ends = sampled.s[[0, -1]]
    is_whole = sampled.way.road.junction is not None or np.abs(ends - s).min() < SHORTEST_CUT
    places = ends if is_whole else sampled.s
    return float(places[np.abs(places - s).argmin()])


def _governs(post: Element, lane: int, forward: bool) -> bool:
    ranges = [sorted((number(v, "fromLane"), number(v, "toLane"))) for v in post.iterfind("validity")]
    faces = word(post, "orientation") != ("-" if forward else "+")
    if not ranges:
        return faces
    # Exporters disagree on the orientation of a reference, so lanes named on one side settle the matter.
    return any(low <= lane <= high and (faces or low * high > 0) for low, high in ranges)


def _from_object(thing: Element, road: Road, survey: Survey) -> list[Sign]:
    """An object is filed under whichever road is nearest, so its place in the world says whom it governs."""
    name = word(thing, "name")
    speed = SPEED_NAME.match(name)
    if not speed and PAINTED_STOP not in name:
        return []
    s = number(thing, "s")
    x, y, heading = road.pose(s, number(thing, "t"))
    height = float(road.elevation(np.array([s]))[0])
    if speed:
        facing = cmath.rect(1.0, heading + number(thing, "hdg", 0.0))
        limit = int(speed[1]) / 3.6
        return [
            Sign(each.way, tuple(range(len(each.centre))), _limit_begins(each, at), None, limit=limit)
            for each, _, at in survey.beside(complex(x, y), height, facing)
        ]
    return [
        Sign(each.way, (position,), _line_after(each.way, at), Control.STOP, thing.get("id", ""))
        for each, position, at in survey.under(complex(x, y), height)
    ]


def _line_after(way: Carriageway, s: float) -> float:
    """The s of the stop line that goes with a painted STOP."""
    end, link = (way.road.length, way.road.successor) if way.forward else (0.0, way.road.predecessor)
    if link and link.is_junction and abs(end - s) < PAINT_TO_LINE:
        return end - SETBACK if way.forward else end + SETBACK
    return s
