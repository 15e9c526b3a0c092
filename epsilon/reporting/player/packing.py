"""A page's data, made small. `clip.js` and `page.js` undo each step."""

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


def positions(columns: Mapping[str, Any], prefix: str = "") -> Points:
    return np.asarray(columns[f"{prefix}x"] + 1j * columns[f"{prefix}y"])


def series(values: Any) -> list[Any]:
    """Differences along the last axis in whole steps, which deflate well."""
    steps = np.rint(np.clip(np.nan_to_num(values), -LARGEST, LARGEST) / STEP).astype(np.int64)
    steps[..., 1:] = np.diff(steps)
    differences: list[Any] = steps.tolist()
    return differences


def line(points: Points) -> list[Any]:
    """The series of x and of y, for one line or for each row of several."""
    return series(np.stack((points.real, points.imag), axis=-2))


def packed(data: Mapping[str, Any]) -> str:
    """Base64 has no character that means anything in HTML, whatever text the data holds."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode("ascii"))).decode("ascii")
