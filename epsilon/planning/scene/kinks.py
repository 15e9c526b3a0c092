"""Kinks in a map's lanes, as where a ramp meets a motorway: a driver rounds them off within the lane."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.records import Table
from epsilon.road.frenet import PathPoint
from epsilon.road.path import Path, smoothing_kernel

FAST_ROAD = 17.0  # m/s; on a slower one, a sharp bend is a turn
CURVE_WINDOW, KINK_WINDOW = 5, 41  # m over which curvature is averaged, to tell a kink from a curve
KINK_SHARE = 0.4  # of its curvature that counts, since a kink is soon over
SHARP = 0.004  # 1/m
LEEWAY = 0.12  # of the lane's width, by which the ego's line may leave its middle
ROUNDING = 8.0  # m, the width of the smoothing
_KERNEL = smoothing_kernel(ROUNDING)
_REACH = len(_KERNEL) // 2


def rounded(path: Path) -> Path:
    points = path.points
    short, long = _curvatures(points)
    kinks = (points["speed_limit"] > FAST_ROAD) & (short > np.maximum(SHARP, 2.0 * long))
    if len(points) < 2 * _REACH or not kinks.any():
        return path
    line = np.pad(points["x"] + 1j * points["y"], _REACH + 1, "reflect", reflect_type="odd")
    shift = np.convolve(line, _KERNEL, "valid") - line[_REACH:-_REACH]
    allowed = np.minimum(LEEWAY * points["width"] / np.maximum(np.abs(shift[1:-1]), 1e-6), 1.0)
    near_kink = _greatest(kinks.astype(np.float64), 2 * _REACH + 1)
    share = np.where(near_kink, -_greatest(-allowed, 2 * _REACH + 1), 0.0)
    return path.reshaped(line[_REACH:-_REACH] + shift * np.pad(_averaged(share, _REACH | 1), 1, "edge"))


def felt_curvature(points: Table[PathPoint]) -> Floats:
    """(K,) 1/m, never negative: what a driver chooses its speed by."""
    short, long = _curvatures(points)
    return np.where(points["speed_limit"] > FAST_ROAD, np.clip(long, KINK_SHARE * short, short), short)


def _curvatures(points: Table[PathPoint]) -> tuple[Floats, Floats]:
    """Over a short stretch, and over the long one that bends most of those that it is part of."""
    short, long = (np.abs(_averaged(points["curvature"], window)) for window in (CURVE_WINDOW, KINK_WINDOW))
    return short, np.max([np.roll(long, shift) for shift in (-KINK_WINDOW // 2, 0, KINK_WINDOW // 2)], axis=0)


def _averaged(values: Floats, window: int) -> Floats:
    return np.convolve(np.pad(values, window // 2, "edge"), np.full(window, 1.0 / window), "valid")


def _greatest(values: Floats, window: int) -> Floats:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, window // 2, "edge"), window)
    return np.asarray(windows.max(axis=1))
