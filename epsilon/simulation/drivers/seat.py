"""Anybody's model of the drivers, called and checked."""

import traceback
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.tracklets import Tracklets
from epsilon.simulation.drivers.protocol import Controls, Drivers, DriversError
from epsilon.simulation.drivers.situation import Situation

HARDEST_BRAKING, HARDEST_ACCELERATION = 9.0, 5.0  # m/s² that tyres and engines allow


class Seat:
    """The model is built when there is first somebody to drive."""

    def __init__(self, build: Callable[[], Drivers]) -> None:
        self._build = build
        self._model: Drivers | None = None

    def drive(self, situation: Situation) -> None:
        try:
            self._model = self._model or self._build()
            decided = self._model.drive(situation)
            if isinstance(decided, Tracklets):
                _put(situation, decided)
            elif isinstance(decided, Controls):
                _apply(situation, decided)
            else:
                raise InputError(f"it returned {type(decided).__name__}, not Controls")
        except (Exception, SystemExit) as error:
            cause = (
                str(error) if isinstance(error, InputError) else traceback.format_exception_only(error)[-1]
            )
            raise DriversError(
                f"the drivers failed at {situation.time:.2f} s: {' '.join(cause.split())}"
            ) from error


def _apply(situation: Situation, controls: Controls) -> None:
    agents, rows = situation.fleet.agents, situation.rows
    wanted = _checked("acceleration", controls.acceleration, len(rows))
    agents["intended"][rows] = np.minimum(np.maximum(wanted, -HARDEST_BRAKING), HARDEST_ACCELERATION)
    if controls.change is not None:
        sides = np.sign(_checked("change", controls.change, len(rows)))
        agents["wish"][rows] = sides * (sides != agents["changing"][rows])
    if controls.indicator is not None:
        agents["indicator"][rows] = np.sign(_checked("indicator", controls.indicator, len(rows)))


def _put(situation: Situation, bodies: Tracklets) -> None:
    for name in ("x", "y", "heading", "speed", "acceleration"):
        _checked(name, getattr(bodies, name), len(bodies))
    rows = dict(zip(situation.id.tolist(), situation.rows.tolist(), strict=True))
    if strangers := set(bodies.id.tolist()) - rows.keys():
        raise InputError(f"it moved road user {min(strangers)}, which is not one of its drivers")
    situation.fleet.put(np.array([rows.pop(own) for own in bodies.id.tolist()], np.int64), bodies)
    situation.fleet.remove(list(rows.values()))


def _checked(name: str, values: ArrayLike, count: int) -> Floats:
    array = np.asarray(values, np.float64)
    if array.shape not in ((), (count,)):
        raise InputError(f"its {name} has the shape {array.shape}, for {count} drivers")
    if not np.isfinite(array).all():
        raise InputError(f"its {name} is not finite")
    return array
