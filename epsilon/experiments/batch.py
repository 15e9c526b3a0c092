"""A run from start to end, for one episode, a sweep and a suite alike: resume, drive, store and report."""

import contextlib
import itertools
import json
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epsilon.core.errors import BackendError, InputError
from epsilon.documents.paths import typed_path
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.manifest import FINGERPRINT, UNUSABLE
from epsilon.experiments.compiling import on_compiling
from epsilon.experiments.configuration.config import RunOptions, code_of
from epsilon.experiments.data_set import DataSet, Unusable
from epsilon.experiments.dispatch import Dispatcher
from epsilon.experiments.execute import Outcome
from epsilon.experiments.expand import without_misfits
from epsilon.experiments.job import Job
from epsilon.experiments.progress import ProgressView
from epsilon.experiments.status import Exit
from epsilon.experiments.store import RETIRED, Store
from epsilon.reporting import print_report, write_report
from epsilon.reporting.ledger import Ledger
from epsilon.reporting.own_metrics import load_metrics
from epsilon.simulation.imported import ImportedScenario

if TYPE_CHECKING:
    from epsilon.experiments.launcher import Launcher


def run_batch(
    jobs: Sequence[Job] | DataSet,
    options: RunOptions,
    title: str,
    launcher: "Launcher | None" = None,
    config_dirs: Sequence[str] = (),
) -> Exit:
    """`title` names the default folder. `config_dirs` may hold metrics of the user's own."""
    metrics = load_metrics(config_dirs)
    known = jobs.templates if isinstance(jobs, DataSet) else jobs
    alone = not isinstance(jobs, DataSet) and len(jobs) == 1
    with contextlib.ExitStack() as stack:
        dispatcher = stack.enter_context(contextlib.closing(Dispatcher(known, alone, options, launcher)))
        view, interruption = dispatcher.view, dispatcher.interruption
        stack.enter_context(on_compiling(view.compiling))
        variants = {job.variant.name: job.variant for job in known}
        misfits: list[str] = []
        if isinstance(jobs, DataSet):
            fingerprints = {"data set": jobs.fingerprint}
        else:
            jobs, misfits = without_misfits(jobs)
            fingerprints = {name: variant.config.fingerprint() for name, variant in variants.items()}
        dispatcher.check_planners()
        folder = typed_path(options.out) if options.out else new_folder(stack, title)
        code = code_of(variant.config for variant in variants.values())
        batch = _Batch(stack.enter_context(Store(folder, fingerprints, code)), options, view)
        pending = (
            batch.stream(jobs, interruption) if isinstance(jobs, DataSet) else batch.resume(jobs, misfits)
        )
        Ledger(folder).remove_others()  # if this run is killed, no report must pass for its own
        with interruption, contextlib.closing(dispatcher):
            dispatcher.run(pending, batch.keep, folder)
        html = not alone if options.html is None else options.html
        if not batch.store.empty:
            print_report(write_report(folder, html and not interruption.requested, metrics))
            print(f"Results: {folder}")
    if interruption.requested:
        view.say(f"epsilon: interrupted; finished episodes are kept, and out={folder} resumes")
        return Exit.INTERRUPTED
    return batch.verdict()


class _Batch:
    def __init__(self, store: Store, options: RunOptions, view: ProgressView) -> None:
        self.store = store
        self._options = options
        self._view = view
        self._total = self._finished = self._failed = self._unusable = 0
        self._first_error: str | None = None
        self._planner_errors: list[str] = []
        self._notes: set[str] = set()
        self._fingerprints: dict[str, Mapping[str, str]] = {}  # of a data set's episodes that are under way

    def resume(self, jobs: Sequence[Job], misfits: Sequence[str]) -> list[Job]:
        """The jobs that are still to be run. `misfits` says why others were left out."""
        (self.store.folder / UNUSABLE).unlink(missing_ok=True)
        for cause in misfits:
            self._leave_out(cause, aloud=True)
        pending = [job for job in jobs if self._is_pending(job)]
        self.store.plan([job.name for job in jobs])
        self._tell_of_finished(self._finished)
        if pending:
            self._view.start(len(pending))
        return pending

    def stream(self, data_set: DataSet, interruption: Interruption) -> Iterator[Job]:
        """As `resume`, one job at a time. A file that cannot be used is named, and the others go on."""
        (self.store.folder / UNUSABLE).unlink(missing_ok=True)
        earlier = 0
        planned: list[str] = []
        self._view.start(0)
        for found in data_set:
            if interruption.requested:
                return
            self._view.reach_file(data_set.files_begun, data_set.file_count)
            if isinstance(found, Unusable):
                self._leave_out(found.cause, aloud=data_set.file_count > 1 or self._total > 0)
                continue
            planned.append(found.name)
            fingerprint = found.variant.config.fingerprint()
            self.store.check_fingerprint(found.name, fingerprint)
            if self._is_pending(found):
                self._fingerprints[found.name] = fingerprint
                yield found
            else:
                earlier += 1
        self.store.plan(planned)
        if retired := self.store.retire_all_but({name.rpartition("-seed")[0] for name in planned}):
            self._view.say(
                f"Moved to {RETIRED}/, since their scenario files are gone or broken: {retired} episodes."
            )
        self._tell_of_finished(earlier)

    def verdict(self) -> Exit:
        total = self._total
        if not total:
            raise InputError(self._first_error or "the files hold no run that fits the overrides")
        if self._finished < total:
            share = "the episode" if total == 1 else f"{total - self._finished} of {total} episodes"
            raise BackendError(f"{share} could not run: {self._first_error}")
        if errors := self._planner_errors:
            raise BackendError(
                errors[0]
                if total == 1
                else f"{len(errors)} of {total} episodes ended in an error; in the first, {errors[0]}"
            )
        if self._unusable:
            listed = f"{self.store.folder / UNUSABLE} lists {self._unusable}"
            raise BackendError(f"some input could not be used ({listed}): {self._first_error}")
        return Exit.FAILED_CRITERIA if self._options.strict and self._failed else Exit.OK

    def _leave_out(self, cause: str, aloud: bool) -> None:
        cause = "".join(char if char.isprintable() else " " for char in cause)
        self._unusable += 1
        self._first_error = self._first_error or cause
        if aloud:
            self._view.say(f"Left out: {cause}")
        with (self.store.folder / UNUSABLE).open("a", encoding="utf-8") as file:
            print(cause, file=file)

    def _is_pending(self, job: Job) -> bool:
        self._total += 1
        scenario = job.variant.config.scenario
        for note in scenario.notes if isinstance(scenario, ImportedScenario) else ():
            if note not in self._notes:
                self._notes.add(note)
                self._view.say(f"Note: {note}")
        try:
            summary = self.store.finished(job.name)
        except InputError as damage:
            summary = None
            self._view.say(f"Running a damaged episode again: {damage}")
        if summary is not None:
            if self._options.hud:
                raise InputError(f"{self.store.path(job.name)} is finished; watch it with `epsilon replay`")
            self._count(summary)
        return summary is None

    def _tell_of_finished(self, count: int) -> None:
        if count:
            self._view.say(f"{count} of {self._total} episodes are already finished.")

    def keep(self, job: Job, outcome: Outcome) -> None:
        fingerprint = self._fingerprints.pop(job.name, None)
        own = {} if fingerprint is None else {FINGERPRINT: json.dumps(fingerprint).encode()}
        self.store.put(job.name, {**outcome.files, **own})
        self._count(outcome.summary)

    def _count(self, summary: Mapping[str, Any]) -> None:
        if summary.get("failed_part") == "planner":
            self._planner_errors.append(summary["error"])
        elif summary["error"] is not None:
            self._first_error = self._first_error or summary["error"]
            return
        self._finished += 1
        self._failed += not summary["success"] or bool(summary.get("planned_cars_failed"))


def new_folder(stack: contextlib.ExitStack, title: str) -> Path:
    """A new folder in results/, which is removed again if it gets no episode."""
    stem = f"{title}-{time.strftime('%Y%m%d-%H%M%S')}"
    for attempt in itertools.count(1):
        folder = Path("results") / (stem if attempt == 1 else f"{stem}-{attempt}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir(parents=True)
            break
        if not folder.parent.is_dir():
            raise InputError("`results` is not a folder here; give out=")
    stack.callback(_remove_if_unused, folder)
    return folder


def _remove_if_unused(folder: Path) -> None:
    if not any(folder.glob("episodes/*")):
        shutil.rmtree(folder, ignore_errors=True)
