"""Smooth shapes. They are drawn at twice the size and shrunk, since pygame's own have jagged edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray
from pygame import gfxdraw

from epsilon.core.arrays import Flags
from epsilon.hud.palette import Colour

Points = NDArray[np.complexfloating[Any, Any]]  # x + iy

OVERSAMPLING = 2
FURTHEST = 16_000.0  # px; SDL's coordinates are 16 bits wide


def as_points(pairs: NDArray[Any]) -> Points:
    """From shape (..., 2)."""
    return np.asarray(pairs[..., 0] + 1j * pairs[..., 1])


class Canvas:
    """Points are in the canvas's own frame (y upwards) once `look` has set one; widths are in pixels."""

    def __init__(self, size: tuple[int, int], unit: float) -> None:
        self.size = size
        self._unit = unit * OVERSAMPLING
        self._surface = pygame.Surface((size[0] * OVERSAMPLING, size[1] * OVERSAMPLING), depth=32)
        self._shrunk = pygame.Surface(size, depth=32)
        self.look(0j, 1.0, complex(0.0, size[1]))

    def look(self, centre: complex, turn_and_scale: complex, at: complex) -> None:
        """Put the point `centre` on the pixel `at`."""
        self._centre, self._factor, self.anchor = centre, turn_and_scale, at
        self.scale = abs(turn_and_scale)  # px for each unit of length

    def pixels(self, points: ArrayLike) -> Points:
        return np.asarray(np.conj((np.asarray(points) - self._centre) * self._factor) + self.anchor)

    def sees(self, points: ArrayLike, margin: ArrayLike = 0.0) -> Flags:
        """Whether anything within `margin` of each point may be in view."""
        half = 0.5 * complex(*self.size)
        offset, reach = self.pixels(points) - half, np.asarray(margin) * self.scale
        return np.asarray((abs(offset.real) < half.real + reach) & (abs(offset.imag) < half.imag + reach))

    def clear(self, colour: Colour) -> None:
        self._surface.fill(colour)

    def fill(self, shapes: Points, colour: Colour, alpha: int = 255) -> None:
        """(shapes, corners) polygons."""
        for corners in self._coordinates(shapes) if shapes.shape[-1] > 2 else ():
            if alpha == 255:
                pygame.draw.polygon(self._surface, colour, corners)
            else:
                gfxdraw.filled_polygon(self._surface, corners, (*colour, alpha))

    def stroke(self, lines: Points, colour: Colour, width: float, closed: bool = False) -> None:
        """(lines, points) polylines."""
        thickness = max(round(width * self._unit), 1)
        for line in self._coordinates(lines) if lines.shape[-1] > 1 else ():
            pygame.draw.lines(self._surface, colour, closed, line, thickness)

    def dots(self, points: Points, colour: Colour, radius: float, ring: float = 0.0) -> None:
        self.dot_rows(points[None], [colour], [radius], ring)

    def dot_rows(
        self, rows: Points, colours: Sequence[Colour], radii: Sequence[float], ring: float = 0.0
    ) -> None:
        """(rows, dots) points, with a colour and a radius for each row."""
        seen, thickness = self.sees(rows, max(radii) / self.scale), round(ring * self._unit)
        for row, centre in zip(np.nonzero(seen)[0].tolist(), self._coordinates(rows[seen]), strict=True):
            pygame.draw.circle(self._surface, colours[row], centre, radii[row] * self._unit, thickness)

    def arrows(self, tails: Points, tips: Points, colour: Colour, width: float) -> None:
        back = (tails - tips) / np.maximum(abs(tails - tips), 1e-6)
        head = back * (4.0 + 2.0 * width) * self._unit / OVERSAMPLING / self.scale
        self.stroke(np.column_stack((tails, tips + 0.8 * head)), colour, width)
        self.fill(tips[:, None] + head[:, None] * np.array([0.0, 1.0 + 0.5j, 1.0 - 0.5j]), colour)

    def finish(self) -> pygame.Surface:
        return pygame.transform.smoothscale(self._surface, self.size, self._shrunk)

    def _coordinates(self, points: Points) -> Sequence[Any]:
        """Nested lists of whole pixels, without the shapes that have a point missing."""
        if not points.size:
            return []
        if not np.isfinite(points).all():
            points = points[np.isfinite(points).reshape(len(points), -1).all(axis=1)]
        pixels = np.ascontiguousarray(self.pixels(points) * OVERSAMPLING, np.complex128)
        pairs = pixels.view(np.float64).reshape(*pixels.shape, 2)
        coordinates: list[Any] = np.rint(pairs.clip(-FURTHEST, FURTHEST)).astype(int).tolist()
        return coordinates
