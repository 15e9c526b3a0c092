"""Rounds of episodes on a suite's workers or launchers, into a store from which a second run resumes."""

import contextlib
import dataclasses
import functools
import json
from collections.abc import Sequence

from epsilon.core.errors import BackendError, InputError
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.results import Summary
from epsilon.experiments.batch import outcome_of, worker_count
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.execute import work
from epsilon.experiments.job import Job
from epsilon.experiments.launcher import Launcher
from epsilon.experiments.progress import ProgressView
from epsilon.experiments.store import FINGERPRINT, Store
from epsilon.experiments.workers import Workers
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario


class Runner:
    def __init__(
        self,
        templates: Sequence[Job],
        options: RunOptions,
        launcher: Launcher | None,
        interruption: Interruption,
    ) -> None:
        self.view = ProgressView()
        self.errors: list[str] = []  # of the episodes that could not run
        self._options, self._launcher, self._interruption = options, launcher, interruption
        task, slots = functools.partial(work, options.addresses), worker_count(templates, options)
        self._workers = Workers(task, slots, options.timeout, interruption)

    def run(self, jobs: Sequence[Job], store: Store) -> list[Summary]:
        """Raises `KeyboardInterrupt` once an interruption has been asked for and the store is whole."""
        summaries = {job.name: summary for job in jobs if (summary := _stored(job, store)) is not None}
        for name in summaries:
            self.view.finish(name)
        pending = [job for job in jobs if job.name not in summaries]
        receive = functools.partial(self._receive, store, summaries)
        if self._launcher is not None:
            self._launcher.run(pending, self._options.batch, receive, self._interruption, store.folder)
        else:
            for job, message in self._workers.run(pending):
                receive(job, message)
        if self._interruption.requested:
            raise KeyboardInterrupt
        if len(summaries) < len(jobs):
            raise BackendError(f"no worker can run episodes any more: {self.errors[-1]}")
        return [summaries[job.name] for job in jobs]

    def close(self) -> None:
        self._workers.close()
        self.view.close()

    def _receive(self, store: Store, summaries: dict[str, Summary], job: Job, message: object) -> None:
        if outcome := outcome_of(job, message, self.view):
            store.put(job.name, {**outcome.files, FINGERPRINT: json.dumps(_fingerprint(job)).encode()})
            self.view.finish(job.name)
            summaries[job.name] = dict(outcome.summary)
            self.errors += [outcome.error] if outcome.error else []


def renamed(template: Job, name: str, seed: int, command: str, scenario: Scenario) -> Job:
    """The template's job under another name, in another scenario."""
    searched = template.config.scenario
    if isinstance(scenario, ImportedScenario) and getattr(searched, "written", False):
        scenario = scenario.as_written()
    config = dataclasses.replace(template.variant.config, scenario=scenario)
    return Job(dataclasses.replace(template.variant, name=name, config=config, command=command), seed)


def _fingerprint(job: Job) -> dict[str, str]:
    return job.config.fingerprint() | {"seed": str(job.config.seed)}


def _stored(job: Job, store: Store) -> Summary | None:
    """None also for an episode that is damaged, or that was run with another configuration."""
    with contextlib.suppress(InputError):
        if (summary := store.finished(job.name)) is not None:
            store.check_fingerprint(job.name, _fingerprint(job))
            return summary
    return None
