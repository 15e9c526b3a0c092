"""Traffic lights and stop signs: where the ego must stop."""

import math
from collections.abc import Mapping

from epsilon.core.lane import Light, shown
from epsilon.planning.constants import STANDING
from epsilon.planning.scene.settings import RoadSettings
from epsilon.road.path import Path

AT_THE_LINE = 3.0  # m; a stop this near to a sign counts
OVERRUN = 1.0  # m past a line at which a car that is stopping for it still waits
PAST_SIGN = 10.0  # m
REMEMBERED = 1.0  # m; stop lines this close together are one


Place = tuple[float, float]


class StopKeeper:
    """Remembers the line that the ego is stopping for, and the sign at which it has stopped."""

    def __init__(self, settings: RoadSettings) -> None:
        self._settings = settings
        self._path: Path | None = None
        self._lines: list[tuple[float, int | None, Place]] = []
        self._stopping_at: Place | None = None
        self._served: Place | None = None
        self._standing_since = math.inf
        self.at_sign = False  # the ego is at a stop sign, or has just set off from one
        self._last_green: dict[int, float] = {}  # s, by signal

    def ego_stop(
        self, time: float, path: Path, front: float, length: float, speed: float, lights: Mapping[int, Light]
    ) -> float:
        """The s that the front bumper, now at `front`, may not pass; inf for none."""
        if path is not self._path:
            self._path = path
            self._lines = sorted(
                (
                    (float(start + line.s), line.signal, path.pose(start + line.s)[:2])
                    for lane, start in zip(path.lanes, path.starts, strict=True)
                    for line in lane.stop_lines
                ),
                key=lambda line: line[0],
            )
        stopping_at, self._stopping_at = self._stopping_at, None
        self.at_sign = any(
            shown(signal, lights) == Light.DARK and -PAST_SIGN < s - front < AT_THE_LINE
            for s, signal, _ in self._lines
        )
        for s, signal, place in self._lines:
            committed = _same(place, stopping_at)
            if s - front < -OVERRUN * (committed or speed < STANDING):
                if s - front < -AT_THE_LINE and _same(place, self._served):
                    self._served = None
                continue
            light = shown(signal, lights)
            if signal is None or light == Light.DARK:
                must_stop = not self._sign_served(time, place, s - front, speed)
            else:
                if light == Light.GREEN:
                    self._last_green[signal] = time
                yellow_left = self._last_green.setdefault(signal, time) + self._settings.yellow_time - time
                if light == Light.YELLOW and s - front + length > speed * yellow_left:
                    light = Light.RED  # it will be, before the ego's tail is across
                braking = braking_for(self._settings, light)
                stoppable = speed < STANDING or speed * speed <= 2.0 * braking * (s - front)
                must_stop = braking > 0.0 and (committed or stoppable)
            if must_stop:
                self._stopping_at = place
                return s
        return math.inf

    def _sign_served(self, time: float, place: Place, distance: float, speed: float) -> bool:
        if distance < AT_THE_LINE and not _same(place, self._served):
            self._standing_since = min(self._standing_since, time) if speed < 0.5 * STANDING else math.inf
            if time - self._standing_since >= self._settings.stop_sign_wait:
                self._served, self._standing_since = place, math.inf
        return _same(place, self._served)


def _same(place: Place, other: Place | None) -> bool:
    return other is not None and math.dist(place, other) < REMEMBERED


def braking_for(settings: RoadSettings, light: Light) -> float:
    """The hardest braking (m/s²) with which a driver stops for a light; 0 for green."""
    if light == Light.GREEN:
        return 0.0
    return settings.yellow_braking if light == Light.YELLOW else settings.red_braking
