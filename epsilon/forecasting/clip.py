"""Recorded traffic from any source: a map, and every road user's track at 10 Hz."""

from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.lane import Lane
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklets

ACCELERATION_STEPS = 5  # of history, over which the change of speed is measured


@dataclass(frozen=True, eq=False)
class Clip:
    """N tracks of T steps, `HISTORY_STEP` apart. NaN where a track was not seen."""

    lanes: tuple[Lane, ...]
    position: Floats  # (N, T, 2), m, of the box centre
    velocity: Floats  # (N, T, 2), m/s
    heading: Floats  # (N, T), rad
    length: Floats  # (N,), m
    width: Floats
    kind: Ints  # (N,), an ActorKind
    scored: Flags  # (N,), the tracks that are learnt from and predicted; the others are only in their way

    def tracklets(self, step: int) -> Tracklets:
        """Those seen at `step`, which needs a full history before it. Ids are rows; nothing later is used."""
        seen = np.flatnonzero(np.isfinite(self.heading[:, step]))
        speed, earlier = (np.hypot(*self.velocity[seen, k].T) for k in (step, step - ACCELERATION_STEPS))
        return Tracklets(
            id=seen,
            x=self.position[seen, step, 0],
            y=self.position[seen, step, 1],
            heading=self.heading[seen, step],
            speed=speed,
            length=self.length[seen],
            width=self.width[seen],
            acceleration=np.nan_to_num((speed - earlier) / (ACCELERATION_STEPS * HISTORY_STEP)),
            kind=self.kind[seen],
            history=self.position[seen, step + 1 - HISTORY_LENGTH : step + 1],
        )
