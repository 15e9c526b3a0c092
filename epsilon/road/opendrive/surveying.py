"""Which lanes a thing in the world stands on or beside."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.road.conflicts import HEADROOM
from epsilon.road.opendrive.sampling import Sampled

ROADSIDE = 15.0  # m from a sign to the centre of the nearest lane that it is meant for, at most
FACING = math.cos(math.radians(40.0))
OVERLAP = 1.0  # m; in a junction, lanes that are hardly further from a sign than the nearest pass it too
ON_LANE = 1.5  # m from its centre line


class Spot(NamedTuple):
    sampled: Sampled
    position: int  # of the lane in the carriageway
    s: float  # a place that was sampled


class Survey:
    def __init__(self, samples: Sequence[Sampled]) -> None:
        self._samples = samples

    def beside(self, place: complex, height: float, direction: complex) -> list[Spot]:
        """The nearest lanes whose traffic runs in `direction`."""
        found = list(self._near(place, height, ROADSIDE, direction))
        return [spot for distance, spot in found if distance <= min(d for d, _ in found) + OVERLAP]

    def under(self, place: complex, height: float) -> list[Spot]:
        """The lane with the nearest centre line, if the place is on one."""
        found = sorted(self._near(place, height, ON_LANE), key=lambda each: each[0])
        return [spot for _, spot in found[:1]]

    def _near(
        self, place: complex, height: float, reach: float, direction: complex | None = None
    ) -> Iterator[tuple[float, Spot]]:
        middles, radii = self._circles
        for index in np.flatnonzero(np.abs(middles - place) < radii + reach).tolist():
            sampled = self._samples[index]
            fits = np.abs(sampled.height - height) < HEADROOM
            if direction is not None:
                fits = fits & (np.cos(np.angle(np.gradient(sampled.centre, axis=1) / direction)) > FACING)
            distance = np.where(fits, np.abs(sampled.centre - place), np.inf)
            position, k = np.unravel_index(distance.argmin(), distance.shape)
            if distance[position, k] < reach:
                yield float(distance[position, k]), Spot(sampled, int(position), float(sampled.s[k]))

    @functools.cached_property
    def _circles(self) -> tuple[np.ndarray, Floats]:
        """The middle and the radius of a circle around each carriageway."""
        middles = np.array([each.centre.mean() for each in self._samples])
        radii = [
            np.abs(each.centre - middle).max() for each, middle in zip(self._samples, middles, strict=True)
        ]
        return middles, np.array(radii)
