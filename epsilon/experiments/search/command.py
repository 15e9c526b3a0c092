"""A search for failures, from its overrides to its files."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from epsilon.core.errors import BackendError, InputError
from epsilon.documents import Range, replacing
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.configuration.suite import Grid
from epsilon.experiments.expand import distinct
from epsilon.experiments.launcher import Launcher
from epsilon.experiments.search.failures import FILES, SHRUNK, Failure, Group, grouped, shrink_failures
from epsilon.experiments.search.hunt import Hunt, Trial, plan_hunt, run_trials
from epsilon.experiments.search.runner import Runner
from epsilon.experiments.search.settings import SearchSettings
from epsilon.experiments.search.workplace import opened
from epsilon.experiments.status import Exit
from epsilon.experiments.store import Store
from epsilon.reporting import write_report
from epsilon.reporting.own_metrics import load_metrics
from epsilon.reporting.table import printable

FORMAT_VERSION = 1  # of search.json


def search(
    composer: Composer,
    grid: Grid,
    intervals: Mapping[str, Range],
    settings: SearchSettings,
    options: RunOptions,
    launcher: Launcher | None,
) -> Exit:
    if (options.seeds, options.first_seed, options.sample) != (None, None, None):
        raise InputError(
            "sample=, seeds= and first_seed= are for `epsilon suite`; here give budget= and seed="
        )
    hunts, metrics = _plan_hunts(composer, grid, intervals), load_metrics(composer.config_dirs)
    asked = {
        "seed": hunts[0].template.seed,
        "round": settings.round,
        "sampler": settings.sampler,
        "ranges": [dict(intervals), *(hunt.space.dimensions for hunt in hunts)],
    }
    with opened([hunt.template for hunt in hunts], asked, options, launcher) as (runner, store):
        trials, folder = _find(hunts, settings, runner, store), store.folder
        errors, failures = list(runner.errors), []
        (folder / FILES).mkdir(exist_ok=True)
        if groups := grouped((trial, trial.assessment.failure) for trial in trials):
            runner.view.say(f"Shrinking, in at most {settings.shrink + 1} episodes for each failure.")
            runner.view.start(len(trials) + len(groups) * (settings.shrink + 1))
            failures = shrink_failures(groups, settings.shrink, runner, folder)
        runner.close()
        unfair = grouped((trial, trial.assessment.unfair) for trial in trials)
        _write_record(folder, trials, failures, unfair)
        for each in (folder, folder / SHRUNK) if failures else (folder,):
            write_report(each, options.html is not False, metrics)
    print("\n".join(map(printable, _summary(folder, trials, failures, unfair))))
    if errors:
        raise BackendError(f"{len(errors)} of {len(trials)} episodes could not run: {errors[0]}")
    return Exit.FAILED_CRITERIA if options.strict and failures else Exit.OK


def _plan_hunts(composer: Composer, grid: Grid, intervals: Mapping[str, Range]) -> list[Hunt]:
    for key, values in grid.items():
        if len(values) > 1 and key != "scenario":
            raise InputError(f"{key} has {len(values)} values; a search takes several only for scenario=")
    first = {key: values[0] for key, values in grid.items()}
    each = [first | {"scenario": name} for name in distinct(grid.get("scenario", []))] or [first]
    hunts = [plan_hunt(composer, values, intervals) for values in each]
    names = [hunt.template.variant.name.casefold() for hunt in hunts]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two searches would both be called {twice[0]}; give their files distinct names")
    return hunts


def _find(hunts: Sequence[Hunt], settings: SearchSettings, runner: Runner, store: Store) -> list[Trial]:
    """Tells of each new failure as it shows."""
    trials, seen = [], set()
    runner.view.start(settings.budget * len(hunts))
    for trial in run_trials(hunts, settings, runner, store):
        trials.append(trial)
        scenario, finding = trial.job.config.scenario.name, trial.assessment.failure
        if finding is not None and (scenario, finding.group) not in seen:
            seen.add((scenario, finding.group))
            runner.view.say(printable(f"Episode {trial.number} of {scenario}: {finding.text}"))
    return trials


def _write_record(
    folder: Path, trials: Sequence[Trial], failures: Sequence[Failure], unfair: Sequence[Group]
) -> None:
    def members(group: Group) -> dict[str, object]:
        return {
            "scenario": group.hunt.template.config.scenario.name,
            "first_trial": group.trials[0].number,
            "episodes": [trial.job.name for trial in group.trials],
        }

    content = {
        "format_version": FORMAT_VERSION,
        "episodes": len(trials),
        "failures": [
            {"file": each.file and f"{FILES}/{each.file.name}", **vars(each.finding), **members(each.group)}
            for each in failures
        ],
        "unfair": [{**vars(group.findings[0]), **members(group)} for group in unfair],
        "margins": {trial.job.name: trial.assessment.margins for trial in trials},
    }
    with replacing(folder / "search.json") as stream:
        stream.write(json.dumps(content, indent=1).encode())


def _summary(
    folder: Path, trials: Sequence[Trial], failures: Sequence[Failure], unfair: Sequence[Group]
) -> list[str]:
    def count(group: Group) -> str:
        return f"{len(group.trials)} of the episodes, first number {group.trials[0].number}"

    failed = sum(len(each.group.trials) for each in failures)
    lines = [f"{failed} of {len(trials)} episodes failed fairly. Distinct failures: {len(failures)}."]
    for each in failures:
        lost = f"It did not fail again, so it has no file. See {each.group.trials[0].job.name}"
        lines.append(f"  At {each.finding.time:.1f} s, {each.finding.text} ({count(each.group)})")
        lines.append(f"    {each.file or lost}")
    if unfair:
        lines.append("Not counted, since the ego was not at fault or could not have avoided them:")
    for group in unfair:
        lines.append(f"  At {group.findings[0].time:.1f} s, {group.findings[0].text} ({count(group)})")
        lines.append(f"    {folder / 'episodes' / group.trials[0].job.name}")
    return [*lines, f"Results: {folder}"]
