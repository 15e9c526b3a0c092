"""Which point to try next. It depends only on the seed and on earlier results, so a search repeats."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution

from epsilon.core.arrays import Floats
from epsilon.experiments.configuration.suite import MAX_SEED
from epsilon.experiments.search.assessment import Assessment
from epsilon.experiments.search.settings import Sampler
from epsilon.experiments.search.space import Point

EXPLORING = 6  # trials at random, before any is guided
BEYOND = 0.25
FAR = 6.0  # standard deviations; a margin that is further from 0 is no better a lead than chance
PATIENCE = 12  # trials without gain, after which a margin counts as twice as far
GAIN = 0.95  # of the least margin so far, below which a trial is a gain
REMEMBERED = (20, 100)  # the best and the latest trials that the sampler is shown
NEW_SEED = 0.25  # share of the guided trials that do not keep the seed of the best


@dataclass(frozen=True)
class Proposal:
    point: Point
    seed: int  # decides what the point leaves open, such as the gaps in a flow


class Guide:
    """There is a margin for each way of failing. Each trial follows the one that is nearest to 0."""

    def __init__(self, dimensions: Sequence[str], sampler: Sampler, seed: int) -> None:
        self._dimensions, self._guided, self._rng = (
            dimensions,
            sampler != "random",
            np.random.default_rng(seed),
        )
        self._trials: list[tuple[Proposal, Assessment]] = []
        self._margins: dict[str, list[float]] = {}
        self._fruitless = Counter[str | None]()
        self._found: set[str] = set()

    def propose(self) -> Proposal:
        seed, aim = int(self._rng.integers(MAX_SEED // 4096)), self._aim()
        self._fruitless[aim] += 1
        if aim is None:
            beyond = 1.0 if self._guided else 0.0
            return self._proposal(self._rng.uniform(-beyond, 1.0 + beyond, len(self._dimensions)), seed)
        # A trial without this margin, such as an unfair one, counts as the worst.
        worst = max(self._margins[aim]) + 1.0
        values = np.array([assessment.margins.get(aim, worst) for _, assessment in self._trials])
        points = np.array([[each.point[name] for name in self._dimensions] for each, _ in self._trials])
        point = _suggest(points, values, seed)
        if self._rng.random() > NEW_SEED:
            seed = self._trials[int(np.argmin(values))][0].seed
        return self._proposal(point, seed)

    def _proposal(self, shares: Floats, seed: int) -> Proposal:
        return Proposal(dict(zip(self._dimensions, np.clip(shares, 0.0, 1.0).tolist(), strict=True)), seed)

    def rule_out(self, proposal: Proposal) -> None:
        self._trials.append((proposal, Assessment()))

    def learn(self, proposal: Proposal, assessment: Assessment) -> None:
        self._trials.append((proposal, assessment))
        for name, margin in assessment.margins.items():
            earlier = self._margins.setdefault(name, [])
            if earlier and 0.0 < margin < GAIN * min(earlier):
                self._fruitless[name] = 0
            earlier.append(margin)
        if assessment.failure is not None:
            self._found |= {assessment.failure.group, assessment.failure.kind}

    def _aim(self) -> str | None:
        if not (self._guided and self._dimensions) or len(self._trials) < EXPLORING:
            return None
        distances: dict[str | None, float] = {None: FAR}
        for name, values in self._margins.items():
            if name.partition(" (")[0] not in self._found and np.std(values) > 1e-6:
                distances[name] = 1.0 + max(min(values), 0.0) / float(np.std(values))
        return min(distances, key=lambda name: distances[name] * (1.0 + self._fruitless[name] / PATIENCE))


def new_study(seed: int, exploring: int = 0) -> optuna.Study:
    """It minimises with Optuna's tree-structured Parzen estimator, after `exploring` trials at random."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        sampler = optuna.samplers.TPESampler(n_startup_trials=exploring, multivariate=True, seed=seed)
    return optuna.create_study(sampler=sampler)


def _suggest(points: Floats, values: Floats, seed: int) -> Floats:
    """Where a lower value than those so far is likeliest. `points` is (trials, dimensions)."""
    names = [str(column) for column in range(points.shape[1])]
    shares: dict[str, BaseDistribution] = dict.fromkeys(names, FloatDistribution(-BEYOND, 1.0 + BEYOND))
    best, latest = np.argsort(values, kind="stable")[: REMEMBERED[0]], range(len(values))[-REMEMBERED[1] :]
    study = new_study(seed)
    for row in sorted({*best.tolist(), *latest}):
        params = dict(zip(names, points[row].tolist(), strict=True))
        study.add_trial(optuna.create_trial(params=params, distributions=shares, value=values[row]))
    chosen = study.ask(shares).params
    return np.array([chosen[name] for name in names])
