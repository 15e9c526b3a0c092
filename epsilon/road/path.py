"""A chain of lanes as one smooth line with a Frenet frame."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.lane import Lane
from epsilon.core.records import Table, table
from epsilon.road.frenet import PathPoint, heading_at, project, to_world

COARSE_SPACING = 3.0  # m; points further apart than this are joined by a spline, not by straight lines


def _smoothing_kernel(sigma: float = 2.0) -> Floats:
    """A Gaussian g, "twiced" to 2g - g*g: it removes kinks but does not pull curves inwards."""
    gauss = np.exp(-0.5 * (np.arange(-3 * sigma, 3 * sigma + 1) / sigma) ** 2)
    gauss /= gauss.sum()
    return np.asarray(2.0 * np.pad(gauss, len(gauss) // 2) - np.convolve(gauss, gauss))


_KERNEL = _smoothing_kernel()


class Path:
    """Lanes that follow each other. s = 0 is the start of the first; compiled code takes `points`."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self.lanes = tuple(lanes)
        # Each lane gives up its last point to the next one's first, so small gaps at joins are bridged.
        own = [slice(0, -1)] * (len(lanes) - 1) + [slice(None)]

        def joined(field: str) -> Floats:
            return np.concatenate([getattr(lane, field)[part] for lane, part in zip(lanes, own, strict=True)])

        centre = joined("centre")
        stations = np.concatenate(([0.0], np.cumsum(np.maximum(np.hypot(*np.diff(centre, axis=0).T), 1e-9))))
        self.starts: Floats = stations[np.cumsum([0] + [len(lane.centre) - 1 for lane in lanes[:-1]])]
        self.length = float(stations[-1])

        s = np.arange(max(math.ceil(self.length), 2) + 1.0)
        self.points = table(PathPoint, len(s))
        _shape(self.points, _resample(centre, stations, s))
        before = np.searchsorted(stations, s, "right") - 1
        owner = np.searchsorted(self.starts, s, "right") - 1
        self.points["width"] = np.interp(s, stations, joined("width"))
        self.points["may_change_left"] = joined("may_change_left")[before]
        self.points["may_change_right"] = joined("may_change_right")[before]
        self.points["lane"] = np.array([lane.id for lane in lanes])[owner]
        self.points["speed_limit"] = np.array([lane.speed_limit for lane in lanes])[owner]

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


def _resample(centre: Floats, stations: Floats, s: Floats) -> Floats:
    """(len(s), 2) positions at `s`, which may run a little past the last station."""
    steps = np.diff(stations)
    if len(centre) > 2 and steps.max() > COARSE_SPACING:
        from scipy.interpolate import Akima1DInterpolator  # slow to import, and rarely needed

        fine = np.linspace(0.0, stations[-1], 2 * len(s))
        centre = Akima1DInterpolator(stations, centre, method="makima")(fine)
        steps = np.hypot(*np.diff(centre, axis=0).T)
        stations = np.concatenate(([0.0], np.cumsum(steps)))
    beyond = np.maximum(s - stations[-1], 0.0)[:, None] * (centre[-1] - centre[-2]) / steps[-1]
    return np.asarray(np.stack([np.interp(s, stations, axis) for axis in centre.T], axis=-1) + beyond)


def _shape(points: Table[PathPoint], positions: Floats) -> None:
    """Fill in the smoothed position, direction and curvature."""
    reach = len(_KERNEL) // 2 + 1
    steps = np.diff(positions[:, 0] + 1j * positions[:, 1])
    # Continue each end along its own arc, so that smoothing does not straighten it.
    first, last = _end_turn(steps[:4]), _end_turn(steps[-4:])
    count = np.arange(1, reach + 1)
    steps = np.concatenate((steps[0] * first ** -count[::-1], steps, steps[-1] * last**count))
    line = np.concatenate(([0.0], np.cumsum(steps)))
    line = np.convolve(line - line[reach], _KERNEL, "valid") + complex(*positions[0])
    chords = np.unwrap(np.angle(np.diff(line)))
    heading = 0.5 * (chords[:-1] + chords[1:])
    points["x"], points["y"] = line.real[1:-1], line.imag[1:-1]
    points["heading"], points["cos"], points["sin"] = heading, np.cos(heading), np.sin(heading)
    points["curvature"][1:-1] = np.diff(chords)[1:-1]


def _end_turn(steps: NDArray[np.complex128]) -> complex:
    """The mean rotation from one step to the next, as a unit complex number."""
    return complex(np.exp(1j * np.angle(steps[-1] * steps[0].conjugate()) / (len(steps) - 1)))


@compiled
def _all_to_world(points: Table[PathPoint], s: Floats, d: Floats, x: Floats, y: Floats) -> None:
    for i in range(len(s)):
        x[i], y[i] = to_world(points, s[i], d[i])
