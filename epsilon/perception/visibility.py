"""How much of each box a sensor sees, by rays in the plane."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.geometry import Box, wrap_angle
from epsilon.core.records import Table, table
from epsilon.core.vehicle import EgoState
from epsilon.perception.settings import NoisySettings

RAYS = 10  # to each box, evenly over its angular width


class Viewpoint(NamedTuple):
    x: float
    y: float
    heading: float
    range: float
    field_of_view: float

    @classmethod
    def of(cls, ego: EgoState, settings: NoisySettings) -> "Viewpoint":
        return cls(*map(float, (ego.x, ego.y, ego.heading, settings.range, settings.field_of_view)))


@dataclass
class Outline:
    """A box, and how it looks from the viewpoint."""

    x: float
    y: float
    heading: float
    length: float
    width: float
    opaque: bool
    cos: float
    sin: float
    in_range: bool
    bearing: float  # rad, of the middle of its angular width
    half_angle: float  # rad


def visible_shares(viewpoint: Viewpoint, outlines: Table[Outline]) -> Floats:
    """(N,) shares of each box's angular width that are in range, in the field of view and not hidden.

    `outlines` need their fields up to `opaque`.
    """
    shares = np.zeros(len(outlines))
    _look(*viewpoint, outlines, shares)
    return shares


def outlines_of(boxes: Floats, opaque: bool) -> Table[Outline]:
    """From (N, 5) x, y, heading, length and width."""
    outlines = table(Outline, len(boxes))
    for name, column in zip(("x", "y", "heading", "length", "width"), boxes.T, strict=True):
        outlines[name] = column
    outlines["opaque"] = opaque
    return outlines


@compiled
def _look(
    x: float, y: float, heading: float, reach: float, field: float, outlines: Table[Outline], shares: Floats
) -> None:
    view = Viewpoint(x, y, heading, reach, field)
    for i in range(len(outlines)):
        _face(view, outlines[i])
    for i in range(len(outlines)):
        if outlines[i].in_range:
            for ray in range(RAYS):
                bearing = outlines[i].bearing + outlines[i].half_angle * ((2 * ray + 1) / RAYS - 1.0)
                shares[i] += _reaches(view, outlines, i, wrap_angle(bearing))
            shares[i] /= RAYS


@compiled
def _face(view: Viewpoint, box: Outline) -> None:
    dx, dy = box.x - view.x, box.y - view.y
    box.in_range = math.hypot(dx, dy) - 0.5 * (box.length + box.width) <= view.range
    if not box.in_range:
        return
    box.cos, box.sin = math.cos(box.heading), math.sin(box.heading)
    least = greatest = 0.0
    for along in (-0.5 * box.length, 0.5 * box.length):
        for across in (-0.5 * box.width, 0.5 * box.width):
            x, y = dx + along * box.cos - across * box.sin, dy + along * box.sin + across * box.cos
            angle = math.atan2(dx * y - dy * x, dx * x + dy * y)
            least, greatest = min(least, angle), max(greatest, angle)
    box.bearing = wrap_angle(math.atan2(dy, dx) + 0.5 * (least + greatest))
    box.half_angle = 0.5 * (greatest - least)


@compiled
def _reaches(view: Viewpoint, outlines: Table[Outline], target: int, bearing: float) -> bool:
    if abs(wrap_angle(bearing - view.heading)) > 0.5 * view.field_of_view:
        return False
    cos, sin = math.cos(bearing), math.sin(bearing)
    distance = _distance(view, cos, sin, outlines[target])
    if distance > view.range:
        return False
    for k in range(len(outlines)):
        other = outlines[k]
        apart = abs(bearing - other.bearing)
        in_line = other.in_range and min(apart, 2.0 * math.pi - apart) < other.half_angle
        if in_line and other.opaque and k != target and _distance(view, cos, sin, other) < distance:
            return False
    return True


@compiled
def _distance(view: Viewpoint, cos: float, sin: float, box: Outline) -> float:
    """Along a ray that is known to meet the box: it is inside once it has entered both slabs."""
    dx, dy = box.x - view.x, box.y - view.y
    along = _entry(dx * box.cos + dy * box.sin, 0.5 * box.length, cos * box.cos + sin * box.sin)
    across = _entry(dy * box.cos - dx * box.sin, 0.5 * box.width, sin * box.cos - cos * box.sin)
    return max(along, across)


@compiled
def _entry(centre: float, half: float, slope: float) -> float:
    return (abs(centre) - half) / abs(slope) if abs(centre) > half else 0.0


@compiled
def box_at(x: float, y: float, heading: float, length: float, width: float) -> Box:
    return Box(x, y, math.cos(heading), math.sin(heading), length, width)
