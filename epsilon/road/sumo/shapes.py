"""From SUMO's coarse shapes to centre lines that a car can follow. Shapes are (N, 3), in metres."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.road.polylines import stations_of, values_at

CORNER_CUT = 0.3  # m by which a rounded corner may lie inside the sharp one
SPACING = 1.5  # m between points, at most
SLIVER = 0.1  # m; the direction of a shorter step is an artefact of rounding
_ALONG = np.linspace(0.0, 1.0, 13)[:, None]


def length_of(shape: Floats) -> float:
    return float(stations_of(shape[:, :2])[-1])


def centre_line(shape: Floats, cut: float = CORNER_CUT) -> Floats:
    """With each corner rounded to a parabola, and evenly spaced points. The ends stay where they are."""
    shape = _without_slivers(shape)
    lengths = np.diff(stations_of(shape[:, :2]))
    directions = np.diff(shape, axis=0) / lengths[:, None]
    # Two corners share the step between them; a step at an end has only one.
    room = lengths * np.pad(np.full(max(len(lengths) - 2, 0), 0.5), 1, constant_values=1.0)[: len(lengths)]
    parts = [shape[:1]]
    for k, corner in enumerate(shape[1:-1]):
        before, after = directions[k], directions[k + 1]
        reach = min(room[k], room[k + 1], 4.0 * cut / max(math.dist(before[:2], after[:2]), 1e-9))
        parts.append(corner + reach * (after * _ALONG**2 - before * (1.0 - _ALONG) ** 2))
    line = np.vstack((*parts, shape[-1:]))
    stations = stations_of(line[:, :2])
    wanted = np.linspace(0.0, stations[-1], math.ceil(stations[-1] / SPACING) + 1)
    return values_at(wanted, stations, line)


def bridge(source: Floats, target: Floats) -> Floats:
    """A curve from the end of one lane to the start of another. It has a length even if they touch."""
    source, target = _without_slivers(source), _without_slivers(target)
    start, end = source[-1], target[0]
    leaving, entering = ((b - a) / math.dist(a[:2], b[:2]) for a, b in (source[-2:], target[:2]))
    gap = math.dist(start[:2], end[:2])
    if gap < 3.0 * SLIVER:
        return np.array([start - SLIVER * leaving, start])
    return centre_line(np.array([start, start + gap / 3 * leaving, end - gap / 3 * entering, end]), math.inf)


def _without_slivers(shape: Floats) -> Floats:
    kept = [shape[0]]
    for point in shape[1:-1]:
        if min(math.dist(point[:2], end[:2]) for end in (kept[-1], shape[-1])) >= SLIVER:
            kept.append(point)
    is_point = len(kept) == 1 and math.dist(shape[0, :2], shape[-1, :2]) < 1e-3
    return np.array([*kept, shape[-1] + (SLIVER * is_point, 0.0, 0.0)])
