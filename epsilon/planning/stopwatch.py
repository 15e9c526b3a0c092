"""The CPU time of a cycle's stages."""

from epsilon.core.clock import cpu_seconds


class Stopwatch:
    def __init__(self, *stages: str) -> None:
        self.milliseconds = dict.fromkeys(stages, 0.0)
        self._last = cpu_seconds()

    def lap(self, stage: str) -> None:
        """Add the time since the last lap to a stage."""
        now = cpu_seconds()
        self.milliseconds[stage] += 1e3 * (now - self._last)
        self._last = now
