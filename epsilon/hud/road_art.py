"""The road's surface and paint, cut once into small pieces so that a frame draws only those in view."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Light, Marking, Side
from epsilon.hud import palette
from epsilon.hud.canvas import Canvas, Points, as_points
from epsilon.hud.tags import Tag
from epsilon.road.paint import limit_signs, markings

PIECE_LENGTH = 24.0  # m, at most
PIECE_POINTS = 11
DASH, DASH_PERIOD = 3.0, 9.0  # m
LINE_WIDTH = 0.16  # m
KERB_WIDTH = 0.45  # m
STOP_LINE_WIDTH = 0.5  # m
LIGHT_COLOURS = {
    Light.GREEN: palette.GOOD,
    Light.YELLOW: palette.CAUTION,
    Light.RED: palette.DANGER,
    Light.DARK: palette.PAINT,
}


class _Shapes:
    """Polygons with equally many corners."""

    def __init__(self, groups: list[Points]) -> None:
        self._corners = np.concatenate(groups) if groups else np.empty((0, 4), complex)
        self._middles = self._corners.mean(axis=1)
        self._radii = abs(self._corners - self._middles[:, None]).max(axis=1)

    def draw(self, canvas: Canvas, colour: palette.Colour) -> None:
        canvas.fill(self._corners[canvas.sees(self._middles, self._radii)], colour)


class _StopLine(NamedTuple):
    corners: Points  # (1, 4)
    signal: int | None


class RoadArt:
    def __init__(self, lanes: Iterable[Lane]) -> None:
        lanes = tuple(lanes)
        kerbs, surfaces, reserved, lines, dashes = [], [], [], [], []
        self._signs = [
            Tag(complex(*lane.centre[0]), text, palette.PAINT) for lane, text in limit_signs(lanes)
        ]
        self._stop_lines = []
        for lane in lanes:
            count = math.ceil(lane.length / PIECE_LENGTH)
            s = (np.arange(count)[:, None] + np.linspace(0.0, 1.0, PIECE_POINTS)) * lane.length / count
            for side in (Side.LEFT, Side.RIGHT):
                if lane.neighbour(side) is None:
                    kerbs.append(_band(lane, s, side, side, KERB_WIDTH))
            surfaces.append(_band(lane, s, -1.0, 1.0, 0.05))
            if lane.reserved_for:
                reserved.append(surfaces[-1])
            count = max(round(lane.length / DASH_PERIOD), 1)
            dashed = (np.arange(count)[:, None] + 0.5 + np.array([-0.5, 0.5]) * DASH / DASH_PERIOD) / count
            for side, marking in markings(lane):
                if marking == Marking.SOLID:
                    lines.append(_band(lane, s, side, side, 0.5 * LINE_WIDTH))
                elif marking == Marking.BROKEN:
                    dashes.append(_band(lane, dashed * lane.length, side, side, 0.5 * LINE_WIDTH))
            for line in lane.stop_lines:
                across = np.array([[-STOP_LINE_WIDTH, 0.0]]) + max(line.s, STOP_LINE_WIDTH)
                self._stop_lines.append(_StopLine(_band(lane, across, -1.0, 1.0, 0.0), line.signal))
        self._coats = [
            (_Shapes(kerbs), palette.KERB),
            (_Shapes(surfaces), palette.ASPHALT),
            (_Shapes(reserved), palette.RESERVED),
            (_Shapes(lines), palette.PAINT),
            (_Shapes(_without_twins(dashes)), palette.PAINT),
        ]
        self._stop_places = np.array([line.corners.mean() for line in self._stop_lines], complex)

    def draw(self, canvas: Canvas, lights: Mapping[int, Light]) -> list[Tag]:
        for shapes, colour in self._coats:
            shapes.draw(canvas, colour)
        tags = {}
        for index in np.flatnonzero(canvas.sees(self._stop_places, 3.0)):
            corners, signal = self._stop_lines[index]
            light = None if signal is None else lights.get(signal, Light.DARK)
            colour = palette.PAINT if light is None else LIGHT_COLOURS[light]
            canvas.fill(corners, colour)
            word = "STOP" if light is None else light.name
            tags[signal, index if signal is None else 0] = Tag(self._stop_places[index], word, colour)
        return [*tags.values(), *self._signs]


def _without_twins(groups: list[Points]) -> list[Points]:
    """Two lanes that face each other both bring dashes for the line between them. One's are enough."""
    if not groups:
        return []
    dashes = np.concatenate(groups)
    middles, along = dashes.mean(axis=1), np.exp(1j * np.angle(dashes[:, 1] - dashes[:, 0]))
    tree = cKDTree(np.column_stack((middles.real, middles.imag)))
    first, second = tree.query_pairs(0.6 * DASH_PERIOD, output_type="ndarray").T
    facing = (along[second] / along[first]).real < 0.0
    in_line = abs(((middles[second] - middles[first]) / along[first]).imag) < 1.0
    return [np.delete(dashes, second[facing & in_line], axis=0)]


def _band(lane: Lane, s: Floats, right: float, left: float, margin: float) -> Points:
    """For each row of `s`, a polygon between two offsets in half widths, grown by `margin` metres."""
    points = as_points(lane.centre)
    middle = np.interp(s, lane.stations, points)
    normal = 1j * np.exp(1j * np.angle(np.interp(s, lane.stations, np.gradient(points))))
    half = 0.5 * np.interp(s, lane.stations, lane.width)
    edges = middle + normal * (left * half + margin), middle + normal * (right * half - margin)
    return np.hstack((edges[0], edges[1][:, ::-1]))
