"""A chain of lanes as one smooth line with a Frenet frame."""

import copy
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.lane import Lane
from epsilon.core.records import Table, table
from epsilon.road.frenet import PathPoint, heading_at, project, to_world

Points = NDArray[np.complex128]  # x + iy

COARSE_SPACING = 3.0  # m; points further apart than this are joined by a spline, not by straight lines


def smoothing_kernel(sigma: float = 2.0) -> Floats:
    """A Gaussian g, "twiced" to 2g - g*g: it removes kinks but does not pull curves inwards."""
    gauss = np.exp(-0.5 * (np.arange(-3 * sigma, 3 * sigma + 1) / sigma) ** 2)
    gauss /= gauss.sum()
    return np.asarray(2.0 * np.pad(gauss, len(gauss) // 2) - np.convolve(gauss, gauss))


_KERNEL = smoothing_kernel()
_REACH = len(_KERNEL) // 2 + 1  # samples that are needed beyond each end


class Path:
    """Lanes that follow each other. s = 0 is the start of the first; compiled code takes `points`."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self.lanes = tuple(lanes)
        centre = _joined([lane.centre for lane in lanes])
        stations = np.empty(len(centre))
        longest_step = measure(centre, stations)
        self.starts: Floats = stations[
            [0, *itertools.accumulate(len(lane.centre) - 1 for lane in lanes[:-1])]
        ]
        self.length = float(stations[-1])

        self.points = table(PathPoint, max(math.ceil(self.length), 2) + 1)
        _describe(
            self.points,
            stations,
            _joined([lane.width for lane in lanes]),
            _joined([lane.may_change_left for lane in lanes]),
            _joined([lane.may_change_right for lane in lanes]),
            self.starts,
            np.array([lane.id for lane in lanes], np.int64),
            np.array([lane.speed_limit for lane in lanes], np.float64),
        )
        if len(centre) > 2 and longest_step > COARSE_SPACING:
            centre, stations = _splined(centre, stations, 2 * len(self.points))
        line = np.empty(len(self.points) + 2 * _REACH, np.complex128)
        _resample(centre, stations, line)
        _shape(self.points, np.convolve(line, _KERNEL, "valid"), complex(*centre[0]))

    def reshaped(self, line: Points) -> "Path":
        """The same lanes along other positions (K + 2,): one for each sample, and one beyond each end."""
        other = copy.copy(self)
        other.points = self.points.copy()
        _shape(other.points, line, 0j)
        return other

    def start_of(self, lane_id: int) -> float:
        """s at which the lane first begins."""
        return float(self.starts[[lane.id for lane in self.lanes].index(lane_id)])

    def to_frenet(self, x: float, y: float, start: float = 0.0, end: float = math.inf) -> tuple[float, float]:
        """(s, d) of a position. On a path that meets itself, bound the search by `start` and `end`."""
        return project(self.points, float(x), float(y), float(start), float(end))

    def pose(self, s: float, d: float = 0.0) -> tuple[float, float, float]:
        """x, y and the line's heading."""
        return (*to_world(self.points, float(s), float(d)), heading_at(self.points, float(s)))

    def to_world(self, s: ArrayLike, d: ArrayLike = 0.0) -> Floats:
        """Positions of shape (..., 2), for s and d of shape (...)."""
        along, across = np.broadcast_arrays(np.asarray(s, np.float64), np.asarray(d, np.float64))
        x, y = np.empty(along.size), np.empty(along.size)
        _all_to_world(self.points, along.flatten(), across.flatten(), x, y)
        return np.stack((x, y), axis=-1).reshape(*along.shape, 2)


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    """Each lane gives up its last point to the next one's first, so small gaps at joins are bridged."""
    return np.ascontiguousarray(np.concatenate([*(array[:-1] for array in arrays), arrays[-1][-1:]]))


def _splined(centre: Floats, stations: Floats, count: int) -> tuple[Floats, Floats]:
    from scipy.interpolate import Akima1DInterpolator  # slow to import, and rarely needed

    spline = Akima1DInterpolator(stations, centre, method="makima")
    fine, measured = np.ascontiguousarray(spline(np.linspace(0.0, stations[-1], count))), np.empty(count)
    measure(fine, measured)
    return fine, measured


@compiled
def measure(centre: Floats, stations: Floats) -> float:
    """Fill in the distance along the (N, 2) points to each of them. Returns the longest step."""
    stations[0] = longest = 0.0
    for k in range(1, len(centre)):
        step = max(math.hypot(centre[k, 0] - centre[k - 1, 0], centre[k, 1] - centre[k - 1, 1]), 1e-9)
        stations[k], longest = stations[k - 1] + step, max(longest, step)
    return longest


@compiled
def _last_reached(stations: Floats, count: int, known: int, s: float) -> int:
    """The last of the first `count` stations that is not beyond `s`, searching on from a `known` one."""
    while known + 1 < count and stations[known + 1] <= s:
        known += 1
    return known


@compiled
def _describe(
    points: Table[PathPoint],
    stations: Floats,
    width: Floats,
    may_change_left: Flags,
    may_change_right: Flags,
    starts: Floats,
    ids: Ints,
    speed_limits: Floats,
) -> None:
    """Fill in all but the geometry. The last three arrays have a value for each lane."""
    k = lane = 0
    for s in range(len(points)):
        k = _last_reached(stations, len(stations), k, float(s))
        lane = _last_reached(starts, len(starts), lane, float(s))
        point = points[s]
        point.width, point.lane, point.speed_limit = width[k], ids[lane], speed_limits[lane]
        point.may_change_left, point.may_change_right = may_change_left[k], may_change_right[k]
        if k + 1 < len(stations):
            point.width += (width[k + 1] - width[k]) / (stations[k + 1] - stations[k]) * (s - stations[k])


@compiled
def _resample(centre: Floats, stations: Floats, line: Points) -> None:
    """Positions a metre apart, from the first one. They may run a little past the last station.

    Each end is continued along its own arc for `_REACH` samples, so that smoothing does not straighten it.
    """
    k, count = 0, len(line) - 2 * _REACH
    for s in range(count):
        k = _last_reached(stations, len(stations) - 1, k, float(s))
        length, past = stations[k + 1] - stations[k], s - stations[k]
        x = (centre[k + 1, 0] - centre[k, 0]) / length * past + centre[k, 0]
        y = (centre[k + 1, 1] - centre[k, 1]) / length * past + centre[k, 1]
        line[_REACH + s] = complex(x - centre[0, 0], y - centre[0, 1])
    turns = min(count - 2, 3)
    _continue_arc(line, _REACH, -1, turns)
    _continue_arc(line, _REACH + count - 1, 1, turns)


@compiled
def _continue_arc(line: Points, end: int, outwards: int, turns: int) -> None:
    """With the mean of the last `turns` rotations from one step to the next."""
    step, inner = line[end] - line[end - outwards], end - turns * outwards
    rotation = step * (line[inner] - line[inner - outwards]).conjugate()
    angle = math.atan2(rotation.imag, rotation.real) / turns
    for k in range(_REACH):
        step *= complex(math.cos(angle), math.sin(angle))
        line[end + (k + 1) * outwards] = line[end + k * outwards] + step


@compiled
def _shape(points: Table[PathPoint], smooth: Points, origin: complex) -> None:
    """Fill in position, direction and curvature. `smooth` has one more position at each end."""
    chord = smooth[1] - smooth[0]
    before = math.atan2(chord.imag, chord.real)
    for k in range(len(points)):
        point, place, chord = points[k], smooth[k + 1] + origin, smooth[k + 2] - smooth[k + 1]
        after = math.atan2(chord.imag, chord.real)
        after -= math.tau * math.floor((after - before) / math.tau + 0.5)
        point.x, point.y, point.heading = place.real, place.imag, 0.5 * (before + after)
        point.cos, point.sin = math.cos(point.heading), math.sin(point.heading)
        point.curvature = after - before if 0 < k < len(points) - 1 else 0.0
        before = after


@compiled
def _all_to_world(points: Table[PathPoint], s: Floats, d: Floats, x: Floats, y: Floats) -> None:
    for i in range(len(s)):
        x[i], y[i] = to_world(points, s[i], d[i])
