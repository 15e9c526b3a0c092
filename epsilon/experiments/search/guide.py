"""Which point to try next. It depends only on the seed and on earlier results, so a search repeats."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.experiments.search.assessment import Assessment
from epsilon.experiments.search.samplers import by_tpe
from epsilon.experiments.search.settings import Sampler
from epsilon.experiments.search.space import Point

SEEDS = 1_000_000  # a trial's seed is below this
EXPLORING = 6  # trials at random, before any is guided
FAR = 3.0  # standard deviations from 0, beyond which a margin is no better a lead than chance
PATIENCE = 12  # trials without gain, after which a margin counts as twice as far
GAIN = 0.95  # of the least margin so far, below which a trial is a gain
NEW_SEED = 0.25  # share of the guided trials that do not keep the seed of the best
CHANCE = ""  # the aim of a trial that follows no margin


@dataclass(frozen=True)
class Proposal:
    point: Point
    seed: int  # decides what the point leaves open, such as the gaps in a flow


class Guide:
    """There is a margin for each way of failing. Each trial follows the one that is nearest to 0."""

    def __init__(self, dimensions: Sequence[str], sampler: Sampler, seed: int) -> None:
        self._dimensions, self._sampler = dimensions, sampler
        self._rng = np.random.default_rng(seed)
        self._trials: list[tuple[Proposal, Assessment]] = []
        self._margins: dict[str, list[float]] = {}
        self._fruitless = Counter[str]()  # trials with each aim since its last gain
        self._found: set[str] = set()  # failures, whose margins need not be followed any more

    def propose(self) -> Proposal:
        seed = int(self._rng.integers(SEEDS))
        if self._sampler == "random":
            return self._proposal(self._rng.random(len(self._dimensions)), seed)
        if len(self._trials) < EXPLORING or not self._dimensions:
            return self._explore(1.0, seed)
        aim = self._aim()
        self._fruitless[aim] += 1
        return self._explore(self._rng.random(), seed) if aim == CHANCE else self._follow(aim, seed)

    def learn(self, proposal: Proposal, assessment: Assessment) -> None:
        self._trials.append((proposal, assessment))
        for name, margin in assessment.margins.items():
            earlier = self._margins.setdefault(name, [])
            if earlier and 0.0 < margin < GAIN * min(earlier):
                self._fruitless[name] = 0
            earlier.append(margin)
        if assessment.failure is not None:
            self._found |= {assessment.failure.group, assessment.failure.kind}

    def rule_out(self, proposal: Proposal) -> None:
        """Of a point that cannot be run. Only guided trials need to be kept away from it."""
        if len(self._trials) >= EXPLORING:
            self._trials.append((proposal, Assessment()))

    def _aim(self) -> str:
        distances = {CHANCE: FAR}
        for name, values in self._margins.items():
            if name.partition(" (")[0] not in self._found and (spread := float(np.std(values))) > 1e-6:
                distances[name] = max(min(values), 0.0) / spread
        return min(distances, key=lambda name: (1.0 + distances[name]) * (PATIENCE + self._fruitless[name]))

    def _explore(self, beyond: float, seed: int) -> Proposal:
        """Rare faults gather at the ends of ranges. With `beyond` 1, each end gets a third of the draws."""
        return self._proposal(self._rng.uniform(-beyond, 1.0 + beyond, len(self._dimensions)), seed)

    def _follow(self, aim: str, seed: int) -> Proposal:
        values = np.array([assessment.margins.get(aim, np.inf) for _, assessment in self._trials])
        points = np.array([[each.point[name] for name in self._dimensions] for each, _ in self._trials])
        shares = by_tpe(points, values, seed)
        best = self._trials[int(values.argmin())][0]
        return self._proposal(shares, seed if self._rng.random() < NEW_SEED else best.seed)

    def _proposal(self, shares: Floats, seed: int) -> Proposal:
        return Proposal(dict(zip(self._dimensions, np.clip(shares, 0.0, 1.0).tolist(), strict=True)), seed)
