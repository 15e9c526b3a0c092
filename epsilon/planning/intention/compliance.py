"""Where the other drivers are expected to stop for lights and signs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from epsilon.core.compiled import compiled
from epsilon.core.lane import Light, shown
from epsilon.core.records import Table, table
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.settings import RoadSettings
from epsilon.planning.scene.signals import AT_THE_LINE, OVERRUN, braking_for
from epsilon.road.frenet import PathPoint, point_at, to_frenet
from epsilon.road.graph import LaneGraph

HEEDED = 100.0  # m within which another driver reacts to a light


SIGN = -(2**62)  # in place of a light's id


@dataclass
class SignalLine:
    x: float
    y: float
    lane: int
    signal: int
    braking: float  # m/s², the most that a driver uses to stop for it now; 0 on green


def signal_lines(graph: LaneGraph) -> Table[SignalLine]:
    found = [(lane, line) for lane in graph for line in lane.stop_lines]
    lines = table(SignalLine, len(found))
    for k, (lane, line) in enumerate(found):
        x, y = (np.interp(line.s, lane.stations, axis) for axis in lane.centre.T)
        lines[k] = (x, y, lane.id, SIGN if line.signal is None else line.signal, 0.0)
    return lines


def expect_stops(
    settings: RoadSettings,
    signals: Table[SignalLine],
    lights: Mapping[int, Light],
    lines: Table[PathPoint],
    drivers: Table[Driver],
) -> None:
    """Expect each driver to stop for a light or a sign, if it still can."""
    if len(signals) and len(drivers):
        for axis in "xy":  # a large town has thousands
            low, high = drivers[axis].min() - HEEDED, drivers[axis].max() + HEEDED
            signals = signals[(low <= signals[axis]) & (signals[axis] <= high)]
        braking = {light: braking_for(settings, light) for light in Light}
        colours = (Light.RED if each == SIGN else shown(each, lights) for each in signals["signal"].tolist())
        signals["braking"] = [braking[colour] for colour in colours]
        _stop_others(signals, lines, drivers)


@compiled
def _stop_others(signals: Table[SignalLine], lines: Table[PathPoint], drivers: Table[Driver]) -> None:
    for k in range(len(drivers)):
        driver = drivers[k]
        line = lines[driver.first : driver.first + driver.count]
        for n in range(len(signals) if driver.count > 0 else 0):
            signal = signals[n]
            square = (signal.x - driver.x) ** 2 + (signal.y - driver.y) ** 2
            if signal.braking == 0.0 or square > HEEDED**2:
                continue
            distance = math.sqrt(square)
            s, d = to_frenet(line, signal.x, signal.y, driver.s + distance)
            on_its_way = signal.lane in (point_at(line, s - 1.0).lane, point_at(line, s + 1.0).lane)
            room = s - driver.s - 0.5 * driver.length + OVERRUN
            if signal.signal == SIGN and room < AT_THE_LINE + OVERRUN:
                driver.at_sign |= on_its_way and room > -AT_THE_LINE
                continue  # it may have stopped already
            if on_its_way and abs(d) < 1.0 and driver.speed**2 <= 2.0 * signal.braking * room:
                driver.stop = min(driver.stop, s)
