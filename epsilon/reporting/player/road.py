"""The road around a clip: its surfaces, painted lines, stop lines and speed limits."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Marking, Side
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.reporting.player.packing import Points, line
from epsilon.road.paint import limit_signs, markings

SIGHT = 130.0  # m from the ego within which a clip holds the road and the actors
SPACING = 2.5  # m between a lane's points


def road_near(lanes: Iterable[Lane], path: Points) -> dict[str, list[Any]]:
    road: dict[str, list[Any]] = {key: [] for key in ("surfaces", "reserved", "solid", "broken", "stops")}
    lanes = tuple(lanes)
    road["signs"] = [
        {"text": text, "place": lane.centre[0].round(1).tolist()}
        for lane, text in limit_signs(lanes)
        if np.abs(complex(*lane.centre[0]) - path).min() < SIGHT
    ]
    for lane in lanes:
        s = np.linspace(0.0, lane.length, math.ceil(lane.length / SPACING) + 1)
        near = np.abs(_edge(lane, s, Side.NONE)[:, None] - path).min(axis=1) < SIGHT
        for start, end in spells(near):
            edges = {side: _edge(lane, s[start:end], side) for side in (Side.LEFT, Side.RIGHT)}
            outline = line(np.concatenate((edges[Side.LEFT], edges[Side.RIGHT][::-1])))
            road["reserved" if lane.reserved_for else "surfaces"].append(outline)
            for side, marking in markings(lane):
                if marking != Marking.NONE:
                    road[marking.name.lower()].append(line(_one_way(edges[side])))
        for stop in lane.stop_lines if near.any() else ():
            ends = [_edge(lane, np.array([stop.s]), side) for side in (Side.LEFT, Side.RIGHT)]
            road["stops"].append({"signal": stop.signal, "line": line(np.concatenate(ends))})
    return road


def _edge(lane: Lane, s: Floats, side: Side) -> Points:
    centre = lane.centre[:, 0] + 1j * lane.centre[:, 1]
    normal = 1j * np.exp(1j * np.angle(np.interp(s, lane.stations, np.gradient(centre))))
    half_width = 0.5 * np.interp(s, lane.stations, lane.width)
    return np.asarray(np.interp(s, lane.stations, centre) + side * half_width * normal)


def _one_way(points: Points) -> Points:
    """Facing lanes both bring the line between them. Drawn from the same end, their dashes coincide."""
    chord = points[-1] - points[0]
    return points if chord.real + 0.3 * chord.imag > 0.0 else points[::-1]
