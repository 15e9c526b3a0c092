"""A road's reference line, made of OpenDRIVE's five geometries. Positions are complex numbers, x + iy."""

import cmath
import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial
from numpy.typing import NDArray

from epsilon.core.arrays import Floats
from epsilon.documents.xml import Element, number, refuse, word

Points = NDArray[np.complex128]

SHAPES = ("line", "arc", "spiral", "poly3", "paramPoly3")
MOST_TURN = 100.0  # rad in one spiral
ARC_LENGTH_STEPS = 512  # in the table from a cubic's arc length to its parameter


class LinePoints(NamedTuple):
    position: Points  # m
    heading: Floats  # rad
    curvature: Floats  # 1/m, positive to the left


def along_arc(heading: Floats | float, curvature: Floats | float, distance: Floats | float) -> Points:
    """The displacement along an arc; exact for any curvature, 0 included."""
    half = 0.5 * curvature * distance
    return np.asarray(distance * np.sinc(half / np.pi) * np.exp(1j * (heading + half)))


_gauss_legendre = functools.cache(legendre.leggauss)


class _Clothoid(NamedTuple):
    """A line, an arc or a spiral, from the origin along +x."""

    curvature: float  # 1/m at the start
    rate: float = 0.0  # 1/m²
    nodes: int = 0  # of the quadrature

    def at(self, ds: Floats) -> LinePoints:
        if self.rate == 0.0:
            position = along_arc(0.0, self.curvature, ds)
        else:  # Fresnel's integrals lose their digits on a spiral that is nearly an arc; quadrature does not.
            nodes, weights = _gauss_legendre(self.nodes)
            position = 0.5 * ds * (np.exp(1j * self._heading(np.outer(0.5 * ds, nodes + 1.0))) @ weights)
        return LinePoints(position, self._heading(ds), self.curvature + self.rate * ds)

    def _heading(self, ds: Floats) -> Floats:
        return ds * (self.curvature + 0.5 * self.rate * ds)


class _Cubic:
    """u(p) + iv(p), followed by arc length. With `length`, p ends at `last` after that many metres."""

    def __init__(self, coefficients: Points, last: float, length: float | None = None) -> None:
        self._derivatives = [polynomial.polyder(coefficients, order) for order in range(3)]
        self._p = np.linspace(0.0, last, ARC_LENGTH_STEPS + 1)
        speed = np.abs(polynomial.polyval(0.5 * (self._p[1:] + self._p[:-1]), self._derivatives[1]))
        self._s = np.concatenate(([0.0], np.cumsum(speed * np.diff(self._p))))
        if length is not None and self._s[-1] > 0.0:
            self._s *= length / self._s[-1]

    def at(self, ds: Floats) -> LinePoints:
        p = np.interp(ds, self._s, self._p)
        position, first, second = (np.asarray(polynomial.polyval(p, each)) for each in self._derivatives)
        curvature = (first.conjugate() * second).imag / np.maximum(np.abs(first), 1e-9) ** 3
        return LinePoints(position.astype(np.complex128), np.angle(first).astype(np.float64), curvature)


class _Piece(NamedTuple):
    s: float
    origin: complex
    heading: float
    shape: _Clothoid | _Cubic


class ReferenceLine:
    def __init__(self, road: Element) -> None:
        geometries = road.findall("planView/geometry")
        if not geometries:
            refuse(road, "it has no <geometry> in its <planView>")
        real = [geometry for geometry in geometries if number(geometry, "length") > 0.0] or geometries[:1]
        self._pieces = sorted(map(_piece, real), key=lambda piece: piece.s)
        self._starts = np.array([piece.s for piece in self._pieces])

    def at(self, s: Floats) -> LinePoints:
        """For (N,) metres along the line."""
        owner = np.maximum(self._starts.searchsorted(s, "right") - 1, 0)
        position, heading, curvature = np.empty(len(s), np.complex128), np.empty(len(s)), np.empty(len(s))
        for index in set(owner.tolist()):
            piece, rows = self._pieces[index], owner == index
            local = piece.shape.at(s[rows] - piece.s)
            position[rows] = piece.origin + local.position * np.exp(1j * piece.heading)
            heading[rows], curvature[rows] = piece.heading + local.heading, local.curvature
        return LinePoints(position, heading, curvature)

    def point(self, s: float) -> tuple[complex, float, float]:
        """`at` for one place. Arrays are too slow for the lines and arcs that most roads are made of."""
        piece = self._pieces[max(int(self._starts.searchsorted(s, "right")) - 1, 0)]
        if not isinstance(piece.shape, _Clothoid) or piece.shape.rate != 0.0:
            found = self.at(np.array([s]))
            return complex(found.position[0]), float(found.heading[0]), float(found.curvature[0])
        distance, curvature = s - piece.s, piece.shape.curvature
        half = 0.5 * curvature * distance
        chord = distance * math.sin(half) / half if half else distance
        return piece.origin + cmath.rect(chord, piece.heading + half), piece.heading + 2.0 * half, curvature


def _piece(geometry: Element) -> _Piece:
    origin = complex(number(geometry, "x"), number(geometry, "y"))
    return _Piece(number(geometry, "s", 0.0), origin, number(geometry, "hdg"), _shape(geometry))


def _shape(geometry: Element) -> _Clothoid | _Cubic:
    shape = next((child for child in geometry if child.tag in SHAPES), None)
    if shape is None:
        refuse(geometry, f"a <geometry> needs one of {', '.join(SHAPES)}")
    length = max(number(geometry, "length"), 1e-9)

    def cubic(suffix: str) -> Floats:
        return np.array([number(shape, name + suffix, 0.0) for name in "abcd"])

    match shape.tag:
        case "spiral":
            first, last = number(shape, "curvStart", 0.0), number(shape, "curvEnd", 0.0)
            turn = max(abs(first), abs(last)) * length
            if turn > MOST_TURN:
                refuse(shape, f"a <spiral> turns by more than {MOST_TURN:.0f} rad")
            return _Clothoid(first, (last - first) / length, 10 + math.ceil(turn))
        case "poly3":  # u grows no faster than s, so the piece ends before u reaches its length
            return _Cubic(np.array([0.0, 1.0, 0.0, 0.0]) + 1j * cubic(""), length)
        case "paramPoly3":
            last = length if word(shape, "pRange") == "arclength" else 1.0
            return _Cubic(cubic("U") + 1j * cubic("V"), last, length)
    return _Clothoid(number(shape, "curvature", 0.0))
