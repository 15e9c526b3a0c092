"""The settings that give the best mean of a figure over a set of episodes."""

import csv
import io
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optuna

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
from epsilon.experiments.search.guide import new_study
from epsilon.experiments.search.runner import Runner, renamed
from epsilon.experiments.search.settings import SearchSettings
from epsilon.experiments.search.space import value_at
from epsilon.experiments.search.workplace import opened
from epsilon.experiments.status import Exit
from epsilon.experiments.store import Store
from epsilon.reporting import write_report
from epsilon.reporting.table import printable

FORMAT_VERSION = 1  # of tuning.csv
EXPLORING = 6  # trials at random, before any is guided


@dataclass(frozen=True)
class _Trial:
    number: int
    values: Mapping[str, float]
    mean: float | None  # None if one of its episodes could not run, or none has the figure


class _Candidates:
    """Every trial drives the same scenarios and seeds, so that only its settings tell it from the others."""

    def __init__(self, composer: Composer, grid: Grid, intervals: Mapping[str, Range]) -> None:
        self._composer, self._grid, self._intervals = composer, grid, intervals
        self.lowest = self.jobs({key: _plain(within.low) for key, within in intervals.items()})
        self.jobs({key: _plain(within.high) for key, within in intervals.items()})  # checks the other ends
        self._whole = {key for key in intervals if isinstance(self.lowest[0].variant.varied.get(key, 0), int)}

    def jobs(self, values: Mapping[str, float]) -> list[Job]:
        return make_jobs(self._composer, self._grid | {key: [value] for key, value in values.items()})

    def ask(self, trial: optuna.Trial) -> dict[str, float]:
        return {
            key: trial.suggest_int(key, math.ceil(within.low), math.floor(within.high))
            if key in self._whole
            else value_at(within, trial.suggest_float(key, 0.0, 1.0))
            for key, within in self._intervals.items()
        }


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
    with opened(candidates.lowest, asked, options, launcher) as (runner, store):
        trials = _run_trials(candidates, settings, seed, runner, store)
        runner.close()
        _write_table(store.folder / "tuning.csv", trials, settings.figure)
        write_report(store.folder, full=bool(options.html))
    sign = -1.0 if settings.maximize else 1.0
    if scored := [(sign * trial.mean, trial.number, trial) for trial in trials if trial.mean is not None]:
        best = min(scored)[2]
        print(f"Best of {len(trials)} trials: number {best.number}, mean {settings.figure} {best.mean:.4g}")
        print(printable(f"  {command_line([], best.values)}"))
    print(printable(f"Results: {store.folder}"))
    if runner.errors:
        raise BackendError(f"{len(runner.errors)} episodes could not run: {runner.errors[0]}")
    if not scored:
        raise InputError(f"no episode has a value for {settings.figure}")
    return Exit.OK


def _run_trials(
    candidates: _Candidates, settings: SearchSettings, seed: int, runner: Runner, store: Store
) -> list[_Trial]:
    count, trials = settings.budget // len(candidates.lowest), []
    study = new_study(seed, count if settings.sampler == "random" else EXPLORING)
    runner.view.start(count * len(candidates.lowest))
    for first in range(0, count, settings.round):
        asked = [study.ask() for _ in range(min(settings.round, count - first))]
        values = [candidates.ask(trial) for trial in asked]
        jobs = [
            [_numbered(job, trial.number + 1) for job in candidates.jobs(own)]
            for trial, own in zip(asked, values, strict=True)
        ]
        summaries = iter(runner.run([job for some in jobs for job in some], store))
        for trial, own, some in zip(asked, values, jobs, strict=True):
            mean = _mean([next(summaries) for _ in some], settings.figure)
            study.tell(trial, math.inf if mean is None else -mean if settings.maximize else mean)
            trials.append(_Trial(trial.number + 1, own, mean))
    return trials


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
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["trial", *trials[0].values, figure, "format_version"])
    table.writerows([trial.number, *trial.values.values(), trial.mean, FORMAT_VERSION] for trial in trials)
    with replacing(file) as stream:
        stream.write(text.getvalue().encode(errors="replace"))
