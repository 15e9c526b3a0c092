"""The prediction benchmark of the paper's first two tables: 2 s observed, 3 s predicted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.forecasting.clip import Clip
from epsilon.forecasting.predictions import MODES, Forecast, constant_velocity, forecast_window
from epsilon.forecasting.windows import Window, windows
from epsilon.planning.intention.estimator import IntentionEstimator
from epsilon.planning.intention.rules import RuleEstimator

STRIDE = 10  # steps: a window every second
ESTIMATORS = ("constant_velocity", "uniform", "rules", "network", "oracle")


@dataclass(frozen=True)
class Score:
    """Mean errors in metres."""

    estimator: str
    ade: float
    fde: float
    min_ade: float  # of the mode with the least final error
    min_fde: float
    samples: int
    fallbacks: int  # samples without a candidate


@dataclass(frozen=True, eq=False)
class Case:
    """One car in one window."""

    clip: Clip
    window: Window
    car: int
    forecast: Forecast
    beliefs: dict[str, Floats]  # by estimator, a probability for each of the car's candidates


def cases(clip: Clip, network: IntentionEstimator) -> Iterator[Case]:
    estimators = {"rules": RuleEstimator(), "network": network}
    for window in windows(clip, STRIDE):
        if not len(window.targets):
            continue
        estimates = {
            name: each.estimate(window.tracklets, window.candidates) for name, each in estimators.items()
        }
        for car, forecast in zip(window.targets.tolist(), forecast_window(window), strict=True):
            rows = window.rows(car)
            miss = window.miss[rows]
            beliefs = {name: estimate[rows] for name, estimate in estimates.items()}
            beliefs["uniform"] = np.ones(len(miss)) / len(miss)
            beliefs["oracle"] = np.zeros(len(miss))
            beliefs["oracle"][np.argsort(miss)[:1]] = 1.0
            yield Case(clip, window, car, forecast, beliefs)


def displacement_errors(modes: Floats, truth: Floats) -> Floats:
    """ADE, FDE, minADE and minFDE of (K, T, 2) predictions, the likeliest first."""
    distance = np.linalg.norm(modes[:MODES] - truth, axis=-1)
    best = distance[distance[:, -1].argmin()]
    return np.array((distance[0].mean(), distance[0, -1], best.mean(), best[-1]))


def errors(case: Case, estimator: str) -> Floats:
    """Where candidates tie for the likeliest, as under `uniform`, the mean over each one coming first."""
    truth = case.window.future[case.car]
    if estimator == "constant_velocity":
        return displacement_errors(constant_velocity(case.window, case.car)[None], truth)
    belief = case.beliefs[estimator]
    firsts = np.flatnonzero(belief == belief.max()).tolist() if len(belief) else [0]
    return np.asarray(
        np.mean([displacement_errors(case.forecast.modes(belief, k), truth) for k in firsts], axis=0)
    )


class Tally:
    """Running sums, so that memory does not grow with the data."""

    def __init__(self) -> None:
        self._sums = np.zeros((len(ESTIMATORS), 4))
        self._fallbacks = 0
        self.samples = 0

    def add(self, case: Case) -> None:
        self._sums += [errors(case, estimator) for estimator in ESTIMATORS]
        self._fallbacks += not len(case.beliefs["uniform"])
        self.samples += 1

    def scores(self) -> list[Score]:
        means = (self._sums / self.samples).tolist()
        return [
            Score(name, ade, fde, min_ade, min_fde, self.samples, self._fallbacks)
            for name, (ade, fde, min_ade, min_fde) in zip(ESTIMATORS, means, strict=True)
        ]
