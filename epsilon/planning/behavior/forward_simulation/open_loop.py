"""Open-loop simulation: each driver alone on its centre line, heeding nobody."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables, tables
from epsilon.planning.behavior.forward_simulation.driver_model import drive, follow, start
from epsilon.planning.behavior.settings import OthersSettings
from epsilon.planning.behavior.state.body import Body
from epsilon.planning.constants import STEPS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.road.frenet import PathPoint


def simulate_open_loop(
    others: OthersSettings, lines: Table[PathPoint], drivers: Table[Driver], steps: int = STEPS
) -> Tables[Body]:
    """(drivers, steps + 1) states, the present first. `others` is a record."""
    bodies = tables(Body, len(drivers), steps + 1)
    _simulate_open_loop(others, lines, drivers, bodies)
    return bodies


@compiled
def _simulate_open_loop(
    others: OthersSettings, lines: Table[PathPoint], drivers: Table[Driver], bodies: Tables[Body]
) -> None:
    for k in range(len(drivers)):
        driver, states = drivers[k], bodies[k]
        line = lines[driver.first : driver.first + driver.count]
        start(others, line, driver, states[0])
        for step in range(len(states) - 1):
            acceleration = follow(others, line, driver, states[step], math.inf, 0.0)
            drive(others, line, driver, states[step], acceleration, driver.offset, states[step + 1])
