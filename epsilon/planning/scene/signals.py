"""Traffic lights and stop signs: where the ego must stop, and where the others will."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from epsilon.core.compiled import compiled
from epsilon.core.lane import Light
from epsilon.core.records import Table, table
from epsilon.planning.behavior.body import STANDING
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.scene.settings import RoadSettings
from epsilon.road.frenet import PathPoint, point_at, to_frenet
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

AT_THE_LINE = 3.0  # m; a stop this near to a sign counts
OVERRUN = 1.0  # m past a line at which a car that is stopping for it still waits
HEEDED = 100.0  # m within which another driver reacts to a light
REMEMBERED = 1.0  # m; stop lines this close together are one

SIGN = -(2**62)  # in place of a light's id

Place = tuple[float, float]


@dataclass
class SignalLine:
    x: float
    y: float
    lane: int
    signal: int
    braking: float  # m/s², the most that a driver uses to stop for it now; 0 on green


class StopKeeper:
    """Remembers the line that the ego is stopping for, and the sign at which it has stopped."""

    def __init__(self, settings: RoadSettings) -> None:
        self._settings = settings
        self._path: Path | None = None
        self._graph: LaneGraph | None = None
        self._lines: list[tuple[float, int | None, Place]] = []
        self._stopping_at: Place | None = None
        self._served: Place | None = None
        self._standing_since = math.inf

    def ego_stop(
        self, time: float, path: Path, front: float, speed: float, lights: Mapping[int, Light]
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
        for s, signal, place in self._lines:
            committed = _same(place, stopping_at)
            if s - front < -OVERRUN * (committed or speed < STANDING):
                if s - front < -AT_THE_LINE and _same(place, self._served):
                    self._served = None
                continue
            if signal is None:
                must_stop = not self._sign_served(time, place, s - front, speed)
            else:
                braking = self._braking(lights.get(signal, Light.GREEN))
                stoppable = speed < STANDING or speed * speed <= 2.0 * braking * (s - front)
                must_stop = braking > 0.0 and (committed or stoppable)
            if must_stop:
                self._stopping_at = place
                return s
        return math.inf

    def stop_others(
        self, graph: LaneGraph, lights: Mapping[int, Light], lines: Table[PathPoint], drivers: Table[Driver]
    ) -> None:
        """Expect each driver to stop for a light or a sign, if it still can."""
        if graph is not self._graph:
            self._graph, self._signal_lines = graph, _signal_lines(graph)
        signals = self._signal_lines["signal"].tolist()
        if signals:
            braking = {light: self._braking(light) for light in Light}
            shown = (Light.RED if each == SIGN else lights.get(each, Light.GREEN) for each in signals)
            self._signal_lines["braking"] = [braking[light] for light in shown]
            _stop_others(self._signal_lines, lines, drivers)

    def _braking(self, light: Light) -> float:
        if light == Light.GREEN:
            return 0.0
        return self._settings.red_braking if light == Light.RED else self._settings.yellow_braking

    def _sign_served(self, time: float, place: Place, distance: float, speed: float) -> bool:
        if distance < AT_THE_LINE and not _same(place, self._served):
            self._standing_since = min(self._standing_since, time) if speed < 0.5 * STANDING else math.inf
            if time - self._standing_since >= self._settings.stop_sign_wait:
                self._served, self._standing_since = place, math.inf
        return _same(place, self._served)


def _same(place: Place, other: Place | None) -> bool:
    return other is not None and math.dist(place, other) < REMEMBERED


def _signal_lines(graph: LaneGraph) -> Table[SignalLine]:
    found = [(lane, line) for lane in graph for line in lane.stop_lines]
    lines = table(SignalLine, len(found))
    for k, (lane, line) in enumerate(found):
        x, y = (np.interp(line.s, lane.stations, axis) for axis in lane.centre.T)
        lines[k] = (x, y, lane.id, SIGN if line.signal is None else line.signal, 0.0)
    return lines


@compiled
def _stop_others(signals: Table[SignalLine], lines: Table[PathPoint], drivers: Table[Driver]) -> None:
    for k in range(len(drivers)):
        driver = drivers[k]
        line = lines[driver.first : driver.first + driver.count]
        for n in range(len(signals) if driver.count > 0 else 0):
            signal = signals[n]
            distance = math.hypot(signal.x - driver.x, signal.y - driver.y)
            if signal.braking == 0.0 or distance > HEEDED:
                continue
            s, d = to_frenet(line, signal.x, signal.y, driver.s + distance)
            on_its_way = signal.lane in (point_at(line, s - 1.0).lane, point_at(line, s + 1.0).lane)
            room = s - driver.s - 0.5 * driver.length + OVERRUN
            if signal.signal == SIGN and room < AT_THE_LINE + OVERRUN:
                continue  # it may have stopped already
            if on_its_way and abs(d) < 1.0 and driver.speed**2 <= 2.0 * signal.braking * room:
                driver.stop = min(driver.stop, s)
