"""The lanes near the ego, a little out of place."""

import dataclasses
import math
from collections.abc import Iterable

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane
from epsilon.perception.settings import LaneSettings
from epsilon.road.path import measure

WAVES = 8
LONGEST_SEGMENT = 10.0  # m; a longer one gets more points, so that it can bend
REFRESH_SHARE = 0.25  # of the range: after travelling this far the ego does not wait for the period to end


class ErrorField:
    """A displacement that is smooth in space and time: a sum of slow plane waves.

    It depends on the position alone, so lanes that met still meet, and neighbours stay side by side.
    """

    def __init__(self, settings: LaneSettings, rng: np.random.Generator) -> None:
        directions = rng.uniform(0.0, math.tau, WAVES)
        wavenumbers = math.tau / settings.wavelength * rng.uniform(0.5, 1.5, WAVES)
        self._wavevectors = wavenumbers * np.array((np.cos(directions), np.sin(directions)))
        self._phases = rng.uniform(0.0, math.tau, WAVES)
        self._frequencies = rng.normal(0.0, 1.0 / settings.correlation_time, WAVES)
        pushes = np.arange(WAVES) * math.pi / WAVES  # evenly spread: the same variance in every direction
        self._amplitudes = (
            2.0 * settings.noise / math.sqrt(WAVES) * np.array((np.cos(pushes), np.sin(pushes))).T
        )

    def at(self, points: Floats, time: float) -> Floats:
        """(N, 2) metres."""
        waves = np.sin(points @ self._wavevectors + (self._phases + self._frequencies * time))
        return np.asarray(waves @ self._amplitudes)


class NoisyLanes:
    def __init__(self, settings: LaneSettings, lanes: Iterable[Lane], rng: np.random.Generator) -> None:
        self._settings, self._field = settings, ErrorField(settings, rng)
        self._lanes = {lane.id: _subdivided(lane) for lane in lanes}
        centres = [lane.centre for lane in self._lanes.values()]
        self._x, self._y = np.vstack([np.empty((0, 2)), *centres]).T.copy()
        self._owners = np.repeat(np.array(list(self._lanes), np.int64), [len(centre) for centre in centres])
        self._seen: tuple[Lane, ...] = ()
        self._due, self._seen_from = -math.inf, (0.0, 0.0)

    def around(self, time: float, x: float, y: float) -> tuple[Lane, ...]:
        """The same object until the next refresh."""
        settings = self._settings
        if time >= self._due or math.dist((x, y), self._seen_from) > REFRESH_SHARE * settings.range:
            self._due, self._seen_from = time + settings.period - 1e-6, (x, y)
            near = self._near(x, y)
            if settings.noise > 0.0:
                self._seen = tuple(self._displaced(lane, time) for lane in near)
            elif near != self._seen:
                self._seen = near
        return self._seen

    def _near(self, x: float, y: float) -> tuple[Lane, ...]:
        """With all their neighbours, so that no lane seems to end before the one beside it."""
        within = (self._x - x) ** 2 + (self._y - y) ** 2 <= self._settings.range**2
        waiting, found = np.unique(self._owners[within]).tolist(), set()
        while waiting:
            lane = self._lanes.get(waiting.pop())
            if lane is not None and lane.id not in found:
                found.add(lane.id)
                waiting += lane.left, lane.right
        return tuple(lane for lane in self._lanes.values() if lane.id in found)

    def _displaced(self, lane: Lane, time: float) -> Lane:
        centre, stations = lane.centre + self._field.at(lane.centre, time), np.empty(len(lane.centre))
        measure(centre, stations)
        stop_lines = tuple(
            dataclasses.replace(line, s=float(np.interp(line.s, lane.stations, stations)))
            for line in lane.stop_lines
        )
        return _changed(lane, centre=centre, stations=stations, stop_lines=stop_lines)


def _changed(lane: Lane, **changes: object) -> Lane:
    """A copy that skips the constructor's checks, which cost more than all the rest in a town."""
    changed = Lane.__new__(Lane)
    vars(changed).update(vars(lane), **changes)
    return changed


def _subdivided(lane: Lane) -> Lane:
    counts = np.ceil(np.diff(lane.stations) / LONGEST_SEGMENT).astype(int)
    if counts.max() == 1:
        return lane
    ends = np.concatenate(([0], np.cumsum(counts)))
    stations = np.interp(np.arange(ends[-1] + 1), ends, lane.stations)
    before = np.searchsorted(lane.stations, stations, "right") - 1
    return _changed(
        lane,
        centre=np.column_stack([np.interp(stations, lane.stations, axis) for axis in lane.centre.T]),
        stations=stations,
        width=np.interp(stations, lane.stations, lane.width),
        may_change_left=lane.may_change_left[before],
        may_change_right=lane.may_change_right[before],
    )
