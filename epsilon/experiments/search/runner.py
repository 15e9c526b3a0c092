"""Rounds of episodes on a suite's workers or launchers, into a store from which a second run resumes."""

import contextlib
import dataclasses
import functools
import json
from collections.abc import Sequence

from epsilon.core.errors import BackendError, InputError
from epsilon.evaluation.manifest import FINGERPRINT
from epsilon.evaluation.results import Summary
from epsilon.experiments.dispatch import Dispatcher
from epsilon.experiments.execute import Outcome
from epsilon.experiments.job import Job
from epsilon.experiments.store import Store
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario


class Runner:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self.view = dispatcher.view
        self.errors: list[str] = []  # of the episodes that ended in one
        self._dispatcher = dispatcher

    def run(self, jobs: Sequence[Job], store: Store) -> list[Summary]:
        """Raises `KeyboardInterrupt` once an interruption has been asked for and the store is whole."""
        summaries = {job.name: summary for job in jobs if (summary := _stored(job, store)) is not None}
        for name in summaries:
            self.view.finish(name)
        pending = [job for job in jobs if job.name not in summaries]
        self._dispatcher.run(pending, functools.partial(self._keep, store, summaries), store.folder)
        self.errors += [summary["error"] for summary in summaries.values() if summary["error"]]
        if self._dispatcher.interruption.requested:
            raise KeyboardInterrupt
        if len(summaries) < len(jobs):
            raise BackendError(f"no worker can run episodes any more: {self.errors[-1]}")
        return [summaries[job.name] for job in jobs]

    def _keep(self, store: Store, summaries: dict[str, Summary], job: Job, outcome: Outcome) -> None:
        store.put(job.name, {**outcome.files, FINGERPRINT: json.dumps(_fingerprint(job)).encode()})
        summaries[job.name] = dict(outcome.summary)

    def close(self) -> None:
        self._dispatcher.close()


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
