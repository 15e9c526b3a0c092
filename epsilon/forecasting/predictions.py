"""Predictions by the planner's own forward simulation: its IDM and pure pursuit along each candidate."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.records import as_record
from epsilon.core.tracklets import HISTORY_STEP
from epsilon.forecasting.windows import FUTURE_STEPS, Window
from epsilon.planning.constants import STEP
from epsilon.planning.intention.hypotheses import intention_hypotheses
from epsilon.planning.prediction.open_loop import OpenLoop
from epsilon.planning.prediction.settings import OthersSettings

MODES = 6
# Each candidate is driven with these added to the car's acceleration, in m/s². The first is the planner's.
PUSHES = np.array([0.0, -0.7, 0.7, -1.4, 1.4, -2.1, 2.1])
PUSH_SPREAD = 0.8  # m/s², of the normal distribution that weighs them
DISTINCT = 1.0  # m between the ends of two modes
TIMES = HISTORY_STEP * np.arange(1, FUTURE_STEPS + 1)


@dataclass(frozen=True, eq=False)
class Forecast:
    """One car's possible futures. A car without candidates has one line, straight on."""

    tracks: Floats  # (candidates, pushes, FUTURE_STEPS, 2)

    def modes(self, belief: Floats, first: int) -> Floats:
        """Up to `MODES` distinct tracks, the likeliest first. Candidate `first` wins a tie."""
        belief = np.roll(belief, -first) if len(belief) else np.ones(1)
        tracks = np.roll(self.tracks, -first, axis=0).reshape(-1, FUTURE_STEPS, 2)
        weights = np.outer(belief, np.exp(-0.5 * (PUSHES / PUSH_SPREAD) ** 2)).ravel()
        ends = (tracks[:, -1] @ np.array((1.0, 1.0j))).tolist()
        chosen: list[int] = []
        for k in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)].tolist():
            if len(chosen) < MODES and all(abs(ends[k] - ends[other]) > DISTINCT for other in chosen):
                chosen.append(k)
        return tracks[chosen]


def forecast_window(window: Window, others: OthersSettings | None = None) -> list[Forecast]:
    """One for each of `window.targets`."""
    record, candidates = as_record(others or OthersSettings()), window.candidates
    steps = round(TIMES[-1] / STEP)
    # Row k interpolates the simulation's coarser steps at TIMES[k].
    resample = np.maximum(1.0 - np.abs(TIMES[:, None] / STEP - np.arange(steps + 1)), 0.0)
    tracks = []
    for push in PUSHES:
        pushed = dataclasses.replace(window.tracklets, acceleration=window.tracklets.acceleration + push)
        drivers = intention_hypotheses(record.anticipation, pushed, candidates, np.ones(len(candidates.rows)))
        drivers = drivers[window.moving[drivers["car"]]]
        bodies = OpenLoop(record, candidates.points, drivers, np.full(steps, STEP)).including(
            np.arange(len(drivers))
        )
        tracks.append(resample @ np.stack((bodies["x"], bodies["y"]), axis=-1))
    by_driver = np.stack(tracks, axis=1)
    return [Forecast(by_driver[drivers["car"] == car]) for car in window.targets]


def constant_velocity(window: Window, car: int) -> Floats:
    """(FUTURE_STEPS, 2)."""
    now = np.array((window.tracklets.x[car], window.tracklets.y[car]))
    return np.asarray(now + TIMES[:, None] * window.velocity[car])
