"""The road around a clip: its surfaces, painted lines, stop lines and speed limits."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Marking, Side
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.reporting.player.packing import Points
from epsilon.road.paint import limit_signs, markings

SIGHT = 130.0  # m from the ego within which a clip holds the road and the actors
SPACING = 2.5  # m between a lane's points


@dataclass(frozen=True)
class Road:
    surfaces: list[Points] = field(default_factory=list)  # outlines
    reserved: list[Points] = field(default_factory=list)  # those of bus lanes and cycle lanes
    route: list[Points] = field(default_factory=list)  # those of the ego's route, again
    solid: list[Points] = field(default_factory=list)
    broken: list[Points] = field(default_factory=list)
    stops: list[tuple[int | None, Points]] = field(default_factory=list)  # with their signals
    signs: list[tuple[str, list[float]]] = field(default_factory=list)  # text and place


def road_near(lanes: Sequence[Lane], path: Points, sight: float = SIGHT, route: Container[int] = ()) -> Road:
    road = Road()
    for lane, text in limit_signs(lanes):
        if np.abs(complex(*lane.centre[0]) - path).min() < sight:
            road.signs.append((text, lane.centre[0].round(1).tolist()))
    for lane in lanes:
        s = np.linspace(0.0, lane.length, math.ceil(lane.length / SPACING) + 1)
        near = np.abs(_edge(lane, s, Side.NONE)[:, None] - path).min(axis=1) < sight
        for start, end in spells(near):
            edges = {side: _edge(lane, s[start:end], side) for side in (Side.LEFT, Side.RIGHT)}
            outline = np.concatenate((edges[Side.LEFT], edges[Side.RIGHT][::-1]))
            (road.reserved if lane.reserved_for else road.surfaces).append(outline)
            if lane.id in route:
                road.route.append(outline)
            for side, marking in markings(lane):
                if marking != Marking.NONE:
                    getattr(road, marking.name.lower()).append(_one_way(edges[side]))
        for stop in lane.stop_lines if near.any() else ():
            ends = [_edge(lane, np.array([stop.s]), side) for side in (Side.LEFT, Side.RIGHT)]
            road.stops.append((stop.signal, np.concatenate(ends)))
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
