"""The failures that a search found: grouped, shrunk, written, and run once more from their files."""

import contextlib
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents import replacing
from epsilon.experiments.configuration.contents import digest
from epsilon.experiments.configuration.overrides import command_line
from epsilon.experiments.expand import check_placement
from epsilon.experiments.job import Job
from epsilon.experiments.search.assessment import Finding
from epsilon.experiments.search.hunt import Hunt, Trial
from epsilon.experiments.search.runner import Runner, renamed
from epsilon.experiments.search.shrinking import Shrinker, shrink_together
from epsilon.experiments.store import Store
from epsilon.formats import lookup
from epsilon.formats.scenario_text import scenario_text
from epsilon.simulation.scenario import Scenario

FILES = "failures"
SHRUNK = "shrunk"  # the episode of each file
ATTEMPTS = ".shrinking"  # the episodes of shrinking, from which a search that was killed resumes


@dataclass(frozen=True)
class Group:
    """Trials of one scenario that ended in the same way."""

    trials: Sequence[Trial]
    findings: Sequence[Finding]  # one for each

    @property
    def hunt(self) -> Hunt:
        return self.trials[0].hunt


@dataclass(frozen=True)
class Failure:
    group: Group
    finding: Finding  # of the shrunk scenario
    file: Path | None  # None if it did not fail again


def grouped(found: Iterable[tuple[Trial, Finding | None]]) -> list[Group]:
    groups: dict[tuple[str, str], list[tuple[Trial, Finding]]] = {}
    for trial, finding in found:
        if finding is not None:
            groups.setdefault((trial.hunt.template.name, finding.group), []).append((trial, finding))
    return [Group(*zip(*members, strict=True)) for members in groups.values()]


def shrink_failures(groups: Sequence[Group], attempts: int, runner: Runner, folder: Path) -> list[Failure]:
    """Writes a file for each group. One that does not fail in its way when it is run is removed again."""
    hunts = {_shrinker(group, attempts): group.hunt for group in groups}
    with Store(folder / ATTEMPTS, {}) as store:
        shrink_together(list(hunts), lambda scenarios: _attempt(scenarios, hunts, runner, store))
    jobs: dict[Shrinker, Job] = {}
    files: list[Path] = []
    for shrinker, hunt in hunts.items():
        name = _file_name(f"{hunt.template.config.scenario.name[:60]}-{shrinker.finding.group}")
        file = folder / FILES / f"{name}.yaml"
        files.append(file := file.with_stem(f"{name}-{len(files) + 1}") if file in files else file)
        _write(file, shrinker, hunt)
        with contextlib.suppress(InputError):
            jobs[shrinker] = _job(hunt, file, file.stem)
    with Store(folder / SHRUNK, {}) as store:
        store.plan(())
        findings = _run(jobs, hunts, runner, store)
    failures = []
    for group, shrinker, file in zip(groups, hunts, files, strict=True):
        if not (fails_again := shrinker.is_same(findings.get(shrinker))):
            file.unlink()
        failures.append(Failure(group, shrinker.finding, file if fails_again else None))
    return failures


def _shrinker(group: Group, attempts: int) -> Shrinker:
    """It starts from the failure that comes earliest in its episode, since the least led up to that."""
    trial, finding = min(zip(group.trials, group.findings, strict=True), key=lambda each: each[1].time)
    return Shrinker(trial.job.config, finding, attempts)


def _attempt(
    scenarios: Mapping[Shrinker, Scenario], hunts: Mapping[Shrinker, Hunt], runner: Runner, store: Store
) -> dict[Shrinker, Finding | None]:
    """Each is run from its text, as its file will be. One that cannot start is only a step not taken."""
    jobs = {}
    with tempfile.TemporaryDirectory(prefix="epsilon-") as folder:
        file = Path(folder, "attempt.yaml")
        for shrinker, scenario in scenarios.items():
            hunt, text = hunts[shrinker], scenario_text(scenario).encode(errors="replace")
            file.write_bytes(text)
            with contextlib.suppress(InputError):
                name = digest(
                    f"{hunt.template.name} {shrinker.finding.group}".encode(errors="replace") + text
                )
                jobs[shrinker] = _job(hunt, file, name)
    return _run(jobs, hunts, runner, store)


def _run(
    jobs: Mapping[Shrinker, Job], hunts: Mapping[Shrinker, Hunt], runner: Runner, store: Store
) -> dict[Shrinker, Finding | None]:
    summaries = runner.run(list(jobs.values()), store)
    return {
        shrinker: hunts[shrinker].assess(job, summary, store).failure
        for (shrinker, job), summary in zip(jobs.items(), summaries, strict=True)
    }


def _job(hunt: Hunt, file: Path, name: str) -> Job:
    scenario = lookup.find_scenario(str(file))
    job = renamed(hunt.template, name, scenario.seed or 0, _command(hunt, file), scenario)
    check_placement(job)
    return job


def _command(hunt: Hunt, file: Path | str) -> str:
    return command_line(["epsilon", "run", *hunt.words], {"scenario": file, **hunt.conditions})


def _write(file: Path, shrinker: Shrinker, hunt: Hunt) -> None:
    finding, config = shrinker.finding, hunt.template.config
    comments = [
        f"At {finding.time:.1f} s, {config.planner.name} {finding.text}.",
        f"Shrunk from {config.scenario.name}. To see it: {_command(hunt, file.name)}",
    ]
    with replacing(file) as stream:
        stream.write(scenario_text(shrinker.scenario, comments).encode(errors="replace"))


def _file_name(text: str) -> str:
    return re.sub(r"[^\w-]+", "_", text.casefold()).encode()[:120].decode(errors="ignore").lstrip("-")
