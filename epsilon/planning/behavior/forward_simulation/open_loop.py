"""Open-loop simulation: each driver alone on its centre line, heeding nobody."""

import math

import numpy as np

from epsilon.core.arrays import Flags, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables, blank_tables
from epsilon.planning.behavior.forward_simulation.driver_model import drive, follow, start
from epsilon.planning.behavior.settings import OthersSettings
from epsilon.planning.behavior.state.body import Body
from epsilon.planning.constants import STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.road.frenet import PathPoint


class OpenLoop:
    """A driver is simulated when it is first asked for. Most intentions are too unlikely ever to be."""

    def __init__(
        self, others: OthersSettings, lines: Table[PathPoint], drivers: Table[Driver], steps: int = STEPS
    ) -> None:
        """`others` is a record."""
        self._others, self._lines, self._drivers = others, lines, drivers
        self._bodies = blank_tables(Body, len(drivers), steps + 1)
        self._done = np.zeros(len(drivers), np.bool_)

    def including(self, rows: Ints) -> Tables[Body]:
        """(drivers, steps + 1) states, the present first. Those of other rows may be unset."""
        _simulate(self._others, self._lines, self._drivers, rows, self._done, self._bodies)
        return self._bodies


@compiled
def _simulate(
    others: OthersSettings,
    lines: Table[PathPoint],
    drivers: Table[Driver],
    rows: Ints,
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
            acceleration = follow(others, line, driver, states[step], math.inf, 0.0)
            drive(others, line, driver, states[step], acceleration, driver.offset, states[step + 1])
    for row in rows:
        done[row] = True
