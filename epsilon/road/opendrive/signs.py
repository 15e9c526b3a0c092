"""The lights, stop signs and give-way signs of a document, each placed on the lanes that it governs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from epsilon.road.controls import Control, SignalPlacement
from epsilon.road.opendrive.document import number, word
from epsilon.road.opendrive.strips import Strip

# Types in the standard's own catalogue, the German one and the American one.
LIGHT_TYPES = frozenset(str(1_000_000 + k) for k in (1, 8, 9, 10, 11, 12, 20))
SIGN_TYPES = {"206": Control.STOP, "r1-1": Control.STOP, "205": Control.GIVE_WAY, "r1-2": Control.GIVE_WAY}


def signal_placements(root: Element, strips: Sequence[Strip]) -> Iterator[SignalPlacement]:
    """A strip's index is its lane's id."""
    signals = {signal.get("id"): signal for signal in root.iterfind("road/signals/signal")}
    controllers = {
        control.get("signalId"): controller.get("id")
        for controller in root.iterfind("controller")
        for control in controller.iterfind("control")
    }
    on_road = defaultdict(list)
    for lane, strip in enumerate(strips):
        if not strip.rules.parking:
            on_road[strip.way.road].append((lane, strip))
    for index, road in enumerate(root.iterfind("road")):
        for post in road.iterfind("signals/*"):
            name = post.get("id", "")
            kind = word(post if post.tag == "signal" else signals.get(name, post), "type")
            control = Control.LIGHT if kind in LIGHT_TYPES else SIGN_TYPES.get(kind)
            if control is None:
                continue
            s = min(max(number(post, "s"), 0.0), number(road, "length"))
            placed = set()
            for lane, strip in on_road[index]:
                column = strip.lane_id_at(s)
                if strip.s.min() - 0.2 <= s <= strip.s.max() + 0.2 and column not in placed:
                    placed.add(column)
                    if _governs(post, column, strip.way.forward):
                        order = np.argsort(strip.s)
                        along = float(np.interp(s, strip.s[order], strip.stations[order]))
                        yield SignalPlacement(control, lane, along, name, controllers.get(name))


def _governs(post: Element, lane: int, forward: bool) -> bool:
    ranges = [sorted((number(v, "fromLane"), number(v, "toLane"))) for v in post.iterfind("validity")]
    faces = word(post, "orientation") != ("-" if forward else "+")
    if not ranges:
        return faces
    # Exporters disagree on the orientation of a reference, so lanes named on one side settle the matter.
    return any(low <= lane <= high and (faces or low * high > 0) for low, high in ranges)
