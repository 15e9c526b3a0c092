"""Any trajectory or route as a table of poses over its length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.formats.openscenario.world.pose import Pose

SEARCH_WINDOW = 30.0  # m around the last projection, so that a curve that meets itself is followed


@dataclass(frozen=True, eq=False)
class Curve:
    """N poses joined by straight pieces. A corner is two poses at one place."""

    s: Floats  # (N,), m
    x: Floats
    y: Floats
    heading: Floats  # (N,), rad, without jumps of 2π
    time: Floats | None = None  # (N,), s, as the file states it
    closed: bool = False

    @classmethod
    def through(
        cls,
        poses: Sequence[Pose] | Floats,
        time: Sequence[float] | Floats | None = None,
        closed: bool = False,
    ) -> "Curve":
        x, y, heading = np.array(poses, np.float64).T
        s = np.concatenate(([0.0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))))
        return cls(s, x, y, np.unwrap(heading), None if time is None else np.array(time, np.float64), closed)

    @property
    def length(self) -> float:
        return float(self.s[-1])

    def pose(self, s: float) -> Pose:
        """Beyond the ends of an open curve it goes straight on."""
        if self.closed and self.length > 0.0:
            s %= self.length
        inside = min(max(s, 0.0), self.length)
        return self._along(self.s, inside).moved(s - inside)

    def pose_at_time(self, time: float) -> Pose:
        assert self.time is not None
        return self._along(self.time, time)

    def speed_at_time(self, time: float) -> float:
        """That of the piece which is driven next, or of the last. It is negative where the curve backs up."""
        assert self.time is not None
        if time < self.time[0]:
            return 0.0
        k = min(
            int(np.searchsorted(self.time, time, "right")), int(np.searchsorted(self.time, self.time[-1]))
        )
        if k == 0:
            return 0.0
        ahead, _ = self._pose(k - 1).sees(self._pose(k))
        length = float(self.s[k] - self.s[k - 1])
        return (-length if ahead < -0.5 * length else length) / float(self.time[k] - self.time[k - 1])

    def project(self, pose: Pose, near: float | None = None) -> tuple[float, float]:
        """(s, t) of the nearest point; `near` is an s that it is known to be close to."""
        dx, dy, lengths = np.diff(self.x), np.diff(self.y), np.maximum(np.diff(self.s), 1e-9)
        px, py = pose.x - self.x[:-1], pose.y - self.y[:-1]
        along, across = (px * dx + py * dy) / lengths, (py * dx - px * dy) / lengths
        inside = np.clip(along, 0.0, lengths)
        distance = np.where(lengths > 1e-6, np.hypot(along - inside, across), np.inf)
        if near is not None:
            distance[np.abs(self.s[:-1] + inside - near) > SEARCH_WINDOW] += 1e6
        k = int(distance.argmin())
        s = float(self.s[k] + inside[k])
        at_an_end = s <= 1e-6 or s >= self.length - 1e-6
        return float(self.s[k] + along[k]) if at_an_end else s, float(across[k])

    def _pose(self, k: int) -> Pose:
        return Pose(float(self.x[k]), float(self.y[k]), float(self.heading[k]))

    def _along(self, axis: Floats, value: float) -> Pose:
        k = min(max(int(np.searchsorted(axis, value, "right")), 1), len(axis) - 1)
        span = float(axis[k] - axis[k - 1])
        share = min(max((value - float(axis[k - 1])) / span, 0.0), 1.0) if span > 0.0 else 1.0
        x, y, heading = (a + share * (b - a) for a, b in zip(self._pose(k - 1), self._pose(k), strict=True))
        return Pose(x, y, math.remainder(heading, math.tau))
