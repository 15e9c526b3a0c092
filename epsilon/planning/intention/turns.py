"""The order of arrival at an all-way stop."""

import math

import numpy as np

from epsilon.core.records import Table
from epsilon.planning.constants import STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.scene import Scene

SIGN_RANGE = 50.0  # m from the ego, within which a stop sign may belong to its junction


class Turns:
    """One object serves one episode."""

    def __init__(self) -> None:
        self._arrivals: dict[int | None, float] = {}  # s, by tracklet; None is the ego

    def mark(self, scene: Scene, drivers: Table[Driver]) -> None:
        """Where several have stopped at signs, they go in the order of their arrival."""
        ego, time, arrivals = scene.observation.ego, scene.observation.time, self._arrivals
        if not (arrivals or scene.at_sign or any(drivers["at_sign"].tolist())):
            return
        ids = scene.tracklets.id[drivers["car"]].tolist()
        for row in np.flatnonzero(drivers["at_sign"] & (drivers["speed"] < STANDING)).tolist():
            arrivals.setdefault(ids[row], time)
        if scene.at_sign and ego.speed < STANDING:
            arrivals.setdefault(None, time)
        near = np.hypot(drivers["x"] - ego.x, drivers["y"] - ego.y) < SIGN_RANGE
        present = {*np.array(ids, np.int64)[near].tolist(), *([None] if scene.at_sign else [])}
        self._arrivals = arrivals = {key: arrival for key, arrival in arrivals.items() if key in present}
        if scene.at_sign:
            own = arrivals.get(None, math.inf)
            drivers["turn"] = [0 if key not in arrivals else 1 if arrivals[key] < own else -1 for key in ids]
