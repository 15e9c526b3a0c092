"""nuPlan's score of each rollout, and the choice of the best."""

import functools
from collections.abc import Callable

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables, as_record, table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.baselines.centre_line import CentreLine
from epsilon.planning.baselines.pdm_closed.encounters import Encounters, find_encounters
from epsilon.planning.baselines.pdm_closed.forecast import Object
from epsilon.planning.baselines.pdm_closed.rollout import State
from epsilon.planning.baselines.pdm_closed.settings import SCORED_STEPS, STEP, ScoreWeights
from epsilon.road.frenet import PathPoint, point_at, to_frenet
from epsilon.road.locator import MATCHES
from epsilon.road.path import Path

NEGLIGIBLE_PROGRESS = 0.1  # m
OFF_ROUTE = (2.0, 6.0)  # m outside the route's lanes: from the first the score is halved, from the second 0
SEAM = 0.02  # m between neighbouring lanes that are only rounding
ACCELERATION = (-4.05, 2.40)  # m/s²; these are nuPlan's comfort bounds
JERK, JERK_MAGNITUDE = 4.13, 8.37  # m/s³
YAW_RATE, YAW_ACCELERATION = 0.95, 1.93  # rad/s, rad/s²
_OUTLINE = np.array([0.0, 1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])  # the centre and the corners, in half sizes


class Scores:
    """The score of the rollouts of one cycle.

    Looking at the map costs more than all the rest, so it is done only for rollouts that could still win.
    """

    def __init__(
        self,
        line: CentreLine,
        path: Path,
        vehicle: VehicleGeometry,
        states: Tables[State],
        objects: Table[Object],
    ) -> None:
        self._line, self._states = line, states
        own = vehicle.rear_axle + 0.5 * (vehicle.length * _OUTLINE.real + 1j * vehicle.width * _OUTLINE.imag)
        axle, forward = states["x"] + 1j * states["y"], np.exp(1j * states["heading"])
        self._outline = axle[..., None] + forward[..., None] * own  # (rollouts, steps, 5)
        s, self._outside = np.empty(self._outline.shape), np.empty(self._outline.shape)
        _place(path.points, line.s, self._outline.real.copy(), self._outline.imag.copy(), s, self._outside)
        self._outside[s > path.length] = np.inf
        junctions = np.array([lane.junction for lane in path.lanes])
        in_junction = junctions[np.maximum(np.searchsorted(path.starts, s[..., 0], "right") - 1, 0)]
        self.encounters = table(Encounters, len(states))
        straddles = np.asarray((self._outside > 0.0).any(axis=2))
        find_encounters(as_record(vehicle), states, objects, straddles, in_junction, self.encounters)
        self._progress = np.maximum(s[:, -1, 0] - s[:, 0, 0], 0.0)
        self._on_map: dict[int, float] = {}

    def best(self, weights: ScoreWeights) -> int:
        """Of equal scores, the first."""
        collision, ttc = self.encounters["collision"], self.encounters["ttc"]
        rest = weights.ttc * ttc + weights.comfort * comfortable(self._states)

        def progress(row: int, on_map: float) -> float:
            return float(self._progress[row] * collision[row] * on_map)

        furthest = self._greatest(progress)[0]

        def score(row: int, on_map: float) -> float:
            share = progress(row, on_map) / furthest if furthest > NEGLIGIBLE_PROGRESS else 1.0
            return float(collision[row] * on_map * (weights.progress * share + rest[row]))

        return self._greatest(score)[1]

    def _greatest(self, value: Callable[[int, float], float]) -> tuple[float, int]:
        """The greatest value and its row. A value rises with the map's multipliers, which are at most 1."""
        best = (-1.0, 0)
        for bound, row in sorted(((value(row, 1.0), -row) for row in range(len(self._states))), reverse=True):
            if (bound, row) <= best:
                break
            if -row not in self._on_map:
                self._on_map[-row] = self._area(-row) and self._direction(-row)
            best = max(best, (value(-row, self._on_map[-row]), row))
        return best[0], -best[1]

    def _area(self, row: int) -> float:
        corners = self._outline[row, :, 1:][self._outside[row, :, 1:] > 0.0]
        if not len(corners) or not len(self._line.graph):
            return 1.0
        return float(self._line.graph.locator.distance_off_road(corners.real, corners.imag).max() <= SEAM)

    def _direction(self, row: int) -> float:
        centres, astray = self._outline[row, :, 0], self._outside[row, :, 0] > 0.0
        if not astray.any() or not len(self._line.graph):
            return 1.0
        matches = self._line.graph.locator.matches(centres.real, centres.imag, self._states["heading"][row])
        on_route = np.isin(matches["lane"], self._line.carriageway()) & (matches["outside"] <= SEAM)
        astray &= ~on_route.reshape(-1, MATCHES).any(axis=1)
        driven = np.cumsum(np.abs(np.diff(centres, prepend=centres[0])) * astray)
        longest = (driven - np.maximum.accumulate(driven * ~astray)).max()
        return 1.0 if longest < OFF_ROUTE[0] else 0.5 if longest < OFF_ROUTE[1] else 0.0


def comfortable(states: Tables[State]) -> Floats:
    """(rollouts,) 1 or 0. The model has no lateral acceleration, so that bound always holds."""
    whole, heading = SCORED_STEPS + 1, states["heading"]
    acceleration = states["acceleration"] @ _filter(whole, 2, 0)
    within = (acceleration > ACCELERATION[0]) & (acceleration < ACCELERATION[1])
    for signal, bound in (
        (acceleration @ _filter(whole, 2, 1), JERK),
        (np.abs(states["acceleration"]) @ _filter(whole, 2, 1), JERK_MAGNITUDE),
        (heading @ _filter(5, 2, 1), YAW_RATE),
        (heading @ _filter(5, 3, 2), YAW_ACCELERATION),
    ):
        within &= np.abs(signal) < bound
    return np.asarray(within.all(axis=1), np.float64)


@functools.cache
def _filter(window: int, order: int, derivative: int) -> Floats:
    """A Savitzky-Golay filter as a matrix, to multiply rows of samples with."""
    from scipy.signal import savgol_filter  # slow to import

    return np.asarray(savgol_filter(np.eye(SCORED_STEPS + 1), window, order, derivative, STEP))


@compiled
def _place(points: Table[PathPoint], start: float, x: Floats, y: Floats, s: Floats, outside: Floats) -> None:
    """Each point's place along the centre line, and how far it is outside the line's lane."""
    for row in range(x.shape[0]):
        near = start
        for step in range(x.shape[1]):
            for k in range(x.shape[2]):
                near, d = to_frenet(points, x[row, step, k], y[row, step, k], near)
                s[row, step, k], outside[row, step, k] = near, abs(d) - 0.5 * point_at(points, near).width
