"""Where each road user has been, at the steps that a tracklet's history has."""

import math

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklets
from epsilon.simulation.ground_truth import TICK

TICKS_PER_STEP = round(HISTORY_STEP / TICK)


class History:
    """A history is the one of a step ago, moved on by one position. So only a step's worth is kept."""

    def __init__(self) -> None:
        nothing = np.empty(0, np.int64), np.empty((0, HISTORY_LENGTH, 2))
        self._recent: list[tuple[Ints, Floats]] = [nothing] * TICKS_PER_STEP

    def attach(self, present: Tracklets) -> Tracklets:
        """Take in one tick's road users, and return them with their histories."""
        history = np.empty((len(present), HISTORY_LENGTH, 2))
        _move_on(*self._recent.pop(0), present.id, present.x, present.y, history)
        self._recent.append((present.id, history))
        return Tracklets(**{**vars(present), "history": history})


@compiled
def _find(ids: Ints, wanted: int, hint: int) -> int:
    """The index of `wanted`, or -1. The search begins at `hint`, since the order seldom changes."""
    for offset in range(len(ids)):
        index = (hint + offset) % len(ids)
        if ids[index] == wanted:
            return index
    return -1


@compiled
def _move_on(old_ids: Ints, old: Floats, ids: Ints, x: Floats, y: Floats, new: Floats) -> None:
    row = -1
    for i in range(len(ids)):
        row = _find(old_ids, ids[i], row + 1)
        for k in range(HISTORY_LENGTH - 1):
            for axis in range(2):
                new[i, k, axis] = old[row, k + 1, axis] if row >= 0 else math.nan
        new[i, -1, 0], new[i, -1, 1] = x[i], y[i]
