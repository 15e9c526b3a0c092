"""The settings that give the best mean of a figure over a set of episodes."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epsilon.core.arrays import Floats
from epsilon.core.errors import BackendError, InputError
from epsilon.documents import Range, replacing, suggest
from epsilon.evaluation.results import Summary
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.configuration.overrides import command_line
from epsilon.experiments.configuration.suite import Grid
from epsilon.experiments.expand import check_feasible, make_jobs
from epsilon.experiments.job import Job
from epsilon.experiments.launcher import Launcher
from epsilon.experiments.search.guide import EXPLORING, SEEDS
from epsilon.experiments.search.runner import Runner, renamed
from epsilon.experiments.search.samplers import by_tpe
from epsilon.experiments.search.settings import SearchSettings
from epsilon.experiments.search.space import value_at
from epsilon.experiments.search.workplace import opened
from epsilon.experiments.status import Exit
from epsilon.experiments.store import Store
from epsilon.reporting import write_report
from epsilon.reporting.own_metrics import load_metrics
from epsilon.reporting.table import printable

FORMAT_VERSION = 1  # of tuning.csv


@dataclass(frozen=True)
class _Trial:
    number: int
    shares: Floats  # of each interval
    values: Mapping[str, float]
    mean: float | None  # None if one of its episodes could not run, or none has the figure

    def loss(self, settings: SearchSettings) -> float:
        return np.inf if self.mean is None else -self.mean if settings.maximize else self.mean


class _Candidates:
    """Every trial drives the same scenarios and seeds, so that only its settings tell it from the others."""

    def __init__(self, composer: Composer, grid: Grid, intervals: Mapping[str, Range]) -> None:
        self._composer, self._grid, self.intervals = composer, grid, intervals
        self.lowest = self.jobs({key: _plain(within.low) for key, within in intervals.items()})
        self.jobs({key: _plain(within.high) for key, within in intervals.items()})  # checks the other ends
        self._whole = {key for key in intervals if isinstance(self.lowest[0].variant.varied.get(key, 0), int)}

    def jobs(self, values: Mapping[str, float]) -> list[Job]:
        return make_jobs(self._composer, self._grid | {key: [value] for key, value in values.items()})

    def values(self, shares: Floats) -> dict[str, float]:
        pairs = zip(self.intervals.items(), shares.tolist(), strict=True)
        values = {key: value_at(within, share) for (key, within), share in pairs}
        return {key: round(value) if key in self._whole else value for key, value in values.items()}


def tune(
    composer: Composer,
    grid: Grid,
    intervals: Mapping[str, Range],
    settings: SearchSettings,
    options: RunOptions,
    launcher: Launcher | None,
) -> Exit:
    if not intervals:
        raise InputError("nothing to tune; give a setting as 'planner.NAME=interval(LOW,HIGH)'")
    if options.sample is not None or len(grid.get("seed", [])) > 1:
        raise InputError("seed= seeds the tuning, and seeds= and first_seed= choose its episodes")
    seed = make_jobs(composer, {"seed": grid.get("seed", [0])})[0].seed
    first: int = options.first_seed or 0
    seeds: list[Any] = list(range(first, first + (options.seeds or 1)))
    candidates = _Candidates(composer, grid | {"seed": seeds}, intervals)
    if settings.budget < (size := len(candidates.lowest)):
        raise InputError(f"budget={settings.budget} is less than the {size} episodes of one trial")
    check_feasible(candidates.lowest)
    asked = {"seed": seed, "seeds": seeds, "round": settings.round, "sampler": settings.sampler}
    asked |= {"ranges": dict(intervals), "aim": (settings.maximize, settings.minimize)}
    metrics = load_metrics(composer.config_dirs)
    with opened(candidates.lowest, asked, options, launcher) as (runner, store):
        trials = _run_trials(candidates, settings, seed, runner, store)
        runner.close()
        _write_table(store.folder / "tuning.csv", trials, settings.figure)
        write_report(store.folder, bool(options.html), metrics)
    best = min(trials, key=lambda trial: trial.loss(settings))
    if best.mean is not None:
        print(f"Best of {len(trials)} trials: number {best.number}, mean {settings.figure} {best.mean:.4g}")
        print(printable(f"  {command_line([], best.values)}"))
    print(printable(f"Results: {store.folder}"))
    if runner.errors:
        raise BackendError(f"{len(runner.errors)} episodes could not run: {runner.errors[0]}")
    if best.mean is None:
        raise InputError(f"no episode has a value for {settings.figure}")
    return Exit.OK


def _run_trials(
    candidates: _Candidates, settings: SearchSettings, seed: int, runner: Runner, store: Store
) -> list[_Trial]:
    count, rng = settings.budget // len(candidates.lowest), np.random.default_rng(seed)
    trials: list[_Trial] = []
    runner.view.start(count * len(candidates.lowest))
    for first in range(1, count + 1, settings.round):
        numbers = range(first, min(first + settings.round, count + 1))
        points = [_next_point(trials, len(candidates.intervals), settings, rng) for _ in numbers]
        jobs = [
            [_numbered(job, number) for job in candidates.jobs(candidates.values(point))]
            for number, point in zip(numbers, points, strict=True)
        ]
        summaries = iter(runner.run([job for some in jobs for job in some], store))
        for number, point, some in zip(numbers, points, jobs, strict=True):
            mean = _mean([next(summaries) for _ in some], settings.figure)
            trials.append(_Trial(number, point, candidates.values(point), mean))
    return trials


def _next_point(
    trials: Sequence[_Trial], dimensions: int, settings: SearchSettings, rng: np.random.Generator
) -> Floats:
    """Scores jump with each collision, so this is left to Optuna's estimator."""
    if len(trials) < EXPLORING or settings.sampler == "random":
        return rng.random(dimensions)
    points, losses = [each.shares for each in trials], [each.loss(settings) for each in trials]
    return by_tpe(np.array(points), np.array(losses), int(rng.integers(SEEDS)))


def _numbered(job: Job, number: int) -> Job:
    name = f"{job.variant.name}-trial{number:04d}"
    return renamed(job, name, job.seed, job.variant.command, job.config.scenario)


def _mean(summaries: Sequence[Summary], figure: str) -> float | None:
    if any(summary["status"] == "error" for summary in summaries):
        return None
    figures = [name for name, value in summaries[0].items() if isinstance(value, int | float | None)]
    if figure not in figures:
        raise InputError(f"a summary has no number called {figure!r}; {suggest(figure, figures)}")
    values = [summary[figure] for summary in summaries if isinstance(summary[figure], int | float)]
    return statistics.fmean(values) if values else None


def _plain(value: float) -> float:
    """A setting that takes a whole number refuses 3.0."""
    return int(value) if value.is_integer() else value


def _write_table(file: Path, trials: Sequence[_Trial], figure: str) -> None:
    rows = [{"trial": trial.number, **trial.values, figure: trial.mean} for trial in trials]
    table = pd.DataFrame(rows).assign(format_version=FORMAT_VERSION)
    with replacing(file) as stream:
        table.to_csv(stream, index=False, lineterminator="\n", errors="replace")
