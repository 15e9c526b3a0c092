"""Angles and oriented boxes."""

import math
from typing import NamedTuple

from epsilon.core.compiled import compiled


class Box(NamedTuple):
    """An oriented rectangle: its centre, the direction of its length, and its size, in metres."""

    x: float
    y: float
    cos: float
    sin: float
    length: float
    width: float


@compiled
def clamp(value: float, least: float, greatest: float) -> float:
    """`greatest` wins if the bounds cross."""
    return min(max(value, least), greatest)


@compiled
def wrap_angle(angle: float) -> float:
    """The same direction in [-π, π)."""
    return angle - 2.0 * math.pi * math.floor((angle + math.pi) / (2.0 * math.pi))


@compiled
def half_extents(length: float, width: float, cos: float, sin: float) -> tuple[float, float]:
    """How far a box reaches along and across an axis, turned from it by the angle of (cos, sin)."""
    return 0.5 * (length * abs(cos) + width * abs(sin)), 0.5 * (length * abs(sin) + width * abs(cos))


@compiled
def _gap_on_axes_of(a: Box, b: Box) -> float:
    dx, dy = b.x - a.x, b.y - a.y
    along, across = half_extents(
        b.length, b.width, a.cos * b.cos + a.sin * b.sin, a.cos * b.sin - a.sin * b.cos
    )
    return max(
        abs(dx * a.cos + dy * a.sin) - 0.5 * a.length - along,
        abs(dy * a.cos - dx * a.sin) - 0.5 * a.width - across,
    )


@compiled
def box_separation(a: Box, b: Box) -> float:
    """The widest gap along a separating axis: negative for an overlap, never above the true distance."""
    return max(_gap_on_axes_of(a, b), _gap_on_axes_of(b, a))


@compiled
def boxes_overlap(a: Box, b: Box) -> bool:
    return box_separation(a, b) < 0.0
