"""The speed limit of each lane: from the signs before it, else from the map's records, else by its kind."""

import cmath
from collections import defaultdict
from collections.abc import Mapping, Sequence

from epsilon.core.lane import NO_LIMIT
from epsilon.documents.xml import word
from epsilon.road.opendrive.sections import Carriageway
from epsilon.road.opendrive.signs import Sign
from epsilon.road.opendrive.strips import Strip

# In km/h, where the map states no limit.
LIMIT_BY_ROAD_TYPE = {"motorway": 120.0, "rural": 90.0, "townexpressway": 80.0, "lowspeed": 30.0}
WIDE_ROAD_LIMIT = 100.0  # three or more lanes in one direction
DEFAULT_LIMIT = 50.0
STRAIGHT = 0.3  # rad; ways into a lane whose turns differ by less are equally straight


def speed_limits(strips: Sequence[Strip], signs: Sequence[Sign], guess: bool = True) -> dict[Strip, float]:
    """In m/s. A sign overrides its own road's record; on the roads after it, the lower of the two holds."""
    limits = _recorded(strips, guess)
    for strip, sign in _signs_in_force(strips, signs).items():
        if sign.limit is not None:
            stated = None if strip.way.road is sign.way.road else strip.rules.speed_limit
            limits[strip] = min(sign.limit, stated or sign.limit)
    return limits


def _recorded(strips: Sequence[Strip], guess: bool) -> dict[Strip, float]:
    """A junction lane with no limit of its own keeps that of the lane before it."""
    limits = {
        strip: strip.rules.speed_limit or (_default_limit(strip.way) if guess else NO_LIMIT)
        for strip in strips
    }
    settled = [strip for strip in strips if strip.rules.speed_limit or strip.way.road.junction is None]
    waiting = set(strips).difference(settled)
    for strip in settled:
        for successor in strip.successors:
            if successor in waiting:
                waiting.remove(successor)
                limits[successor] = limits[strip]
                settled.append(successor)
    return limits


def _default_limit(way: Carriageway) -> float:
    kind = way.road.element.find("type")
    named = "" if kind is None else word(kind, "type")
    wide = sum(rules.open_to_cars for rules in way.rules) >= 3 and not named.startswith("town")
    return LIMIT_BY_ROAD_TYPE.get(named, WIDE_ROAD_LIMIT if wide else DEFAULT_LIMIT) / 3.6


def _signs_in_force(strips: Sequence[Strip], signs: Sequence[Sign]) -> dict[Strip, Sign]:
    """A sign holds until the next one. Where roads meet, the road that runs straight on keeps its own."""
    posted = {(sign.way, k, sign.s): sign for sign in signs if sign.control is None for k in sign.positions}
    if not posted:
        return {}
    entering = {s: sign for s in strips if (sign := posted.get((s.way, s.position, s.s[0])))}
    at_end = {s: sign for s in strips if (sign := posted.get((s.way, s.position, s.s[-1])))}
    heirs = _heirs(strips)
    reached = list(dict.fromkeys([*entering, *at_end]))
    for strip in reached:
        for heir in heirs[strip]:
            if heir not in entering:
                entering[heir] = at_end.get(strip) or entering[strip]
                reached.append(heir)
    return entering


def _heirs(strips: Sequence[Strip]) -> Mapping[Strip, list[Strip]]:
    """For each strip, those that take over its limit. Lanes side by side inherit from the same road."""
    rows, sources = defaultdict(list), defaultdict(list)
    for strip in strips:
        rows[strip.way, strip.s[0]].append(strip)
        for successor in strip.successors:
            sources[successor.way, successor.s[0]].append(strip)
    heirs = defaultdict(list)
    for row, before in sources.items():
        main = min(before, key=lambda strip: (round(_turn(strip) / STRAIGHT), -len(strip.way.rules)))
        for strip in rows[row]:
            own = (other for other in before if other.way is main.way and strip in other.successors)
            heirs[next(own, main)].append(strip)
    return heirs


def _turn(strip: Strip) -> float:
    first, last = strip.centre[1] - strip.centre[0], strip.centre[-1] - strip.centre[-2]
    return abs(cmath.phase(complex(*last) * complex(*first).conjugate()))
