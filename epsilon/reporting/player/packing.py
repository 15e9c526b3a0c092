"""A clip's numbers, made small. `clip.js` undoes each step."""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complexfloating[Any, Any]]  # x + iy, m

STEP = 0.01  # of every series: m, rad, or a signal's own unit
LARGEST = 1e12


def series(values: Any) -> list[int]:
    """Differences in whole steps, which deflate well."""
    steps = np.rint(np.clip(np.nan_to_num(values), -LARGEST, LARGEST) / STEP).astype(np.int64)
    differences: list[int] = np.diff(steps, prepend=0).tolist()
    return differences


def line(points: Points) -> list[list[int]]:
    """The series of x and of y. Anyone's planner may have made the points, so some may not be finite."""
    points = points[np.isfinite(points)]
    return [series(points.real), series(points.imag)]


def packed(clip: Mapping[str, Any]) -> str:
    """Base64 has no character that means anything in HTML, whatever text the clip holds."""
    text = json.dumps(clip, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode("ascii"))).decode("ascii")
