"""Lines and outlines as (K, 2) arrays of points, in metres."""

import math

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp


def stations_of(line: Floats) -> Floats:
    """(K,) distances from the first point."""
    return np.concatenate(([0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))))


def values_at(wanted: Floats, known: Floats, values: Floats) -> Floats:
    """`np.interp` for each column of (K, C) values."""
    return np.column_stack([np.interp(wanted, known, column) for column in values.T])


def evenly(line: Floats, count: int) -> Floats:
    """The same line as `count` evenly spaced points."""
    stations = stations_of(line)
    return values_at(np.linspace(0.0, stations[-1], count), stations, line)


def spaced(line: Floats, spacing: float) -> Floats:
    """The same line with its points at most `spacing` apart."""
    return evenly(line, max(math.ceil(stations_of(line)[-1] / spacing), 2) + 1)


def directions(line: Floats) -> Floats:
    """(K, 2) unit tangents."""
    tangents = np.gradient(line, axis=0)
    return np.asarray(tangents / np.maximum(np.hypot(*tangents.T), 1e-12)[:, None])


def smoothed(values: Floats, sigma: float) -> Floats:
    """A Gaussian of `sigma` samples along the first axis. It keeps the ends, and does not cut bends."""
    reach = math.ceil(3.0 * sigma)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)

    def blurred(column: Floats) -> Floats:
        return np.convolve(
            np.pad(column, reach, "reflect", reflect_type="odd"), kernel / kernel.sum(), "valid"
        )

    once = np.apply_along_axis(blurred, 0, values)
    return np.asarray(once + np.apply_along_axis(blurred, 0, values - once))


def project(line: Floats, points: Floats) -> tuple[Floats, Floats]:
    """For each of (P, 2) points: the station of the line's nearest place, and the distance to it."""
    s, distances = np.empty(len(points)), np.empty(len(points))
    _project(np.array(line, np.float64, order="C"), np.array(points, np.float64, order="C"), s, distances)
    return s, distances


@compiled
def _project(line: Floats, points: Floats, s: Floats, distances: Floats) -> None:
    for i in range(len(points)):
        s[i], distances[i] = 0.0, math.inf
    station = 0.0
    for k in range(len(line) - 1):
        step_x, step_y = line[k + 1, 0] - line[k, 0], line[k + 1, 1] - line[k, 1]
        length = math.hypot(step_x, step_y)
        for i in range(len(points)):
            x, y = points[i, 0] - line[k, 0], points[i, 1] - line[k, 1]
            share = clamp((x * step_x + y * step_y) / max(length * length, 1e-18), 0.0, 1.0)
            distance = math.sqrt((x - share * step_x) ** 2 + (y - share * step_y) ** 2)
            if distance < distances[i]:
                s[i], distances[i] = station + share * length, distance
        station += length


def distance_outside(outline: Floats, points: Floats) -> Floats:
    """(P,) metres from each point to a polygon; 0 within it."""
    ring = np.vstack((outline, outline[:1]))
    return np.where(_inside(ring, points), 0.0, project(ring, points)[1])


def _inside(ring: Floats, points: Floats) -> Flags:
    """A ray towards +x from a point inside crosses the ring an odd number of times."""
    (x0, y0), (x1, y1), (x, y) = ring[:-1].T, ring[1:].T, points.T[..., None]
    spans = (y0 > y) != (y1 > y)
    crossing = x0 + (y - y0) * (x1 - x0) / np.where(spans, y1 - y0, 1.0)
    return np.asarray((spans & (x < crossing)).sum(axis=1) % 2 == 1)
