"""The other road users, exactly as they were recorded."""

from collections.abc import Sequence

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.tracklets import Tracklets
from epsilon.formats.recorded.motion import Motion


class Replay:
    """N tracks. The one in row k has the id k + 1. Times are the log's steps, which need not be whole."""

    def __init__(self, motions: Sequence[Motion]) -> None:
        self.motions = motions
        self.first = np.array([motion.first for motion in motions], np.int64)
        self.last = np.array([motion.last for motion in motions], np.int64)
        self._length = np.array([motion.length for motion in motions], np.float64)
        self._width = np.array([motion.width for motion in motions], np.float64)
        self._kind = np.array([motion.kind for motion in motions], np.int64)
        states = [np.column_stack((m.position, m.heading, m.speed, m.acceleration)) for m in motions]
        self._states = np.vstack([np.empty((0, 5)), *states])
        self._offsets = np.cumsum([0, *map(len, states)])[:-1] - self.first

    def at(self, steps: Floats) -> Tracklets:
        """Each track at its own one of (N,) times. Those that are not seen then are left out."""
        rows: Ints = np.flatnonzero((steps > self.first - 1e-6) & (steps < self.last + 1e-6))
        step = steps[rows].clip(self.first[rows], self.last[rows])
        before, after = (
            self._states[self._offsets[rows] + k.astype(np.int64)] for k in (step, np.ceil(step))
        )
        x, y, heading, speed, acceleration = (before + (step % 1.0)[:, None] * (after - before)).T.copy()
        heading = np.arctan2(np.sin(heading), np.cos(heading))
        size = self._length[rows], self._width[rows]
        return Tracklets(rows + 1, x, y, heading, speed, *size, acceleration, self._kind[rows])
