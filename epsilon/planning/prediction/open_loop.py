"""Open-loop simulation: each driver alone on its centre line, heeding nobody."""

import math

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables, blank_tables
from epsilon.planning.constants import DURATIONS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body
from epsilon.planning.prediction.driver_model import drive, follow, start
from epsilon.planning.prediction.settings import OthersSettings
from epsilon.road.frenet import PathPoint


class OpenLoop:
    """A driver is simulated when it is first asked for. Most intentions are too unlikely ever to be."""

    def __init__(
        self,
        others: OthersSettings,
        lines: Table[PathPoint],
        drivers: Table[Driver],
        durations: Floats = DURATIONS,
    ) -> None:
        """`others` is a record."""
        self._others, self._lines, self._drivers = others, lines, drivers
        self._bodies = blank_tables(Body, len(drivers), len(durations) + 1)
        self._durations = durations
        self._done = np.zeros(len(drivers), np.bool_)

    def including(self, rows: Ints) -> Tables[Body]:
        """(drivers, steps + 1) states, the present first. Those of other rows may be unset."""
        _simulate(self._others, self._lines, self._drivers, rows, self._durations, self._done, self._bodies)
        return self._bodies


@compiled
def _simulate(
    others: OthersSettings,
    lines: Table[PathPoint],
    drivers: Table[Driver],
    rows: Ints,
    durations: Floats,
    done: Flags,
    bodies: Tables[Body],
) -> None:
    # Step by step, and not driver by driver: the processor then works on several drivers at once.
    for step in range(len(bodies[0]) - 1 if len(rows) else 0):
        for row in rows:
            if done[row]:
                continue
            driver, states = drivers[row], bodies[row]
            line = lines[driver.first : driver.first + driver.count]
            if step == 0:
                start(others, line, driver, states[0])
            acceleration = follow(others, line, driver, states[step], math.inf, 0.0, durations[step])
            drive(others, line, driver, states[step], acceleration, durations[step], states[step + 1])
    for row in rows:
        done[row] = True
