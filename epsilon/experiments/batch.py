"""A run from start to end, for one episode, a sweep and a suite alike: resume, drive, store and report."""

import contextlib
import functools
import itertools
import shutil
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epsilon.core.errors import BackendError, InputError
from epsilon.documents.paths import typed_path
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.watcher import Watcher
from epsilon.experiments.compiling import Compiling, on_compiling
from epsilon.experiments.configuration.config import RunOptions, code_digest
from epsilon.experiments.cores import usable_cores
from epsilon.experiments.execute import Outcome, Progress, execute, lost_outcome, work
from epsilon.experiments.expand import check_feasible
from epsilon.experiments.job import Job
from epsilon.experiments.progress import ProgressView
from epsilon.experiments.status import Exit
from epsilon.experiments.store import Store
from epsilon.experiments.workers import Lost, run_in_workers
from epsilon.reporting import print_report, write_report

if TYPE_CHECKING:
    from epsilon.experiments.launcher import Launcher


def run_batch(
    jobs: Sequence[Job], options: RunOptions, title: str, launcher: "Launcher | None" = None
) -> Exit:
    """Without a launcher, several episodes go to our own workers. `title` names the default folder."""
    _check_options(jobs, options, launcher)
    view = ProgressView()
    with contextlib.ExitStack() as stack:
        stack.enter_context(on_compiling(view.compiling))
        check_feasible(jobs)
        watcher = _open_hud(stack) if options.hud else None
        folder = typed_path(options.out) if options.out else _new_folder(stack, title)
        variants = {job.variant.name: job.variant for job in jobs}
        fingerprints = {name: variant.config.fingerprint() for name, variant in variants.items()}
        code = code_digest(variant.config for variant in variants.values())
        batch = _Batch(stack.enter_context(Store(folder, fingerprints, code)), options, view)
        pending = batch.resume(jobs)
        with Interruption() as interruption:
            batch.drive(pending, interruption, launcher, watcher, alone=len(jobs) == 1)
        html = len(jobs) > 1 if options.html is None else options.html
        if not batch.store.empty:
            print_report(write_report(folder, full=html and not interruption.requested))
            print(f"Results: {folder}")
    if interruption.requested:
        view.say(f"epsilon: interrupted; finished episodes are kept, and out={folder} resumes")
        return Exit.INTERRUPTED
    return batch.verdict(len(jobs))


class _Batch:
    def __init__(self, store: Store, options: RunOptions, view: ProgressView) -> None:
        self.store = store
        self._options = options
        self._view = view
        self._finished = self._failed = 0
        self._first_error: str | None = None

    def resume(self, jobs: Sequence[Job]) -> list[Job]:
        """The jobs that are still to be run."""
        pending = []
        for job in jobs:
            try:
                summary = self.store.finished(job.name)
            except InputError as damage:
                summary = None
                self._view.say(f"Running a damaged episode again: {damage}")
            if summary is None:
                pending.append(job)
            elif self._options.hud:
                raise InputError(f"{self.store.path(job.name)} is finished; watch it with `epsilon replay`")
            else:
                self._count(summary)
        if self._finished:
            self._view.say(f"{self._finished} of {len(jobs)} episodes are already finished.")
            if self.store.code_changed:
                self._view.say("The code has changed since then. For fresh results, give another out=.")
        return pending

    def drive(
        self,
        jobs: list[Job],
        interruption: Interruption,
        launcher: "Launcher | None",
        watcher: Watcher | None,
        alone: bool,
    ) -> None:
        if not jobs:
            return
        self._view.start(len(jobs))
        try:
            if launcher is not None:
                launcher.run(jobs, self._options.batch, self._receive, interruption)
            elif alone and not self._options.servers:
                failure = execute(jobs[0], functools.partial(self._receive, jobs[0]), interruption, watcher)
                if isinstance(failure, InputError):
                    raise failure
            else:
                self._drive_in_workers(jobs, interruption)
        finally:
            self._view.stop()

    def verdict(self, total: int) -> Exit:
        if self._finished < total:
            share = "the episode" if total == 1 else f"{total - self._finished} of {total} episodes"
            raise BackendError(f"{share} could not run: {self._first_error}")
        return Exit.FAILED_CRITERIA if self._options.strict and self._failed else Exit.OK

    def _drive_in_workers(self, jobs: list[Job], interruption: Interruption) -> None:
        options = self._options
        if any(job.variant.config.needs_server for job in jobs):
            slots = max(len(options.servers), 1)
        else:
            slots = options.workers or usable_cores()
        task = functools.partial(work, options.addresses)
        with contextlib.closing(run_in_workers(task, jobs, slots, options.timeout, interruption)) as messages:
            for job, message in messages:
                self._receive(job, message)

    def _receive(self, job: Job, message: object) -> None:
        if isinstance(message, Lost):
            message = lost_outcome(job, message.cause)
        if isinstance(message, Compiling):
            self._view.compiling()
        elif isinstance(message, Progress):
            self._view.advance(job.name, message.share)
        elif isinstance(message, OSError):
            raise message
        elif isinstance(message, Outcome):
            self.store.put(job.name, message.files)
            self._view.finish(job.name)
            if message.error is None:
                self._count(message.summary)
            self._first_error = self._first_error or message.error

    def _count(self, summary: Mapping[str, Any]) -> None:
        self._finished += 1
        self._failed += not summary["success"]


def _check_options(jobs: Sequence[Job], options: RunOptions, launcher: "Launcher | None") -> None:
    on_server = {job.variant.config.needs_server for job in jobs if job.seed == jobs[0].seed}
    if options.hud and (len(jobs) > 1 or launcher or options.servers):
        raise InputError("hud=true watches one episode of `epsilon run`, without -m or servers=")
    if options.servers and on_server != {True}:
        raise InputError("servers= needs backend=carla")
    if launcher and (options.servers or options.workers):
        raise InputError("workers= and servers= do not go with a Hydra launcher")
    if True in on_server and launcher and launcher.name != "basic":
        raise InputError(
            f"the {launcher.name} launcher would share one server; give servers=HOST:PORT,... instead"
        )
    if True in on_server and (options.workers or 1) > max(len(options.servers), 1):
        raise InputError("each worker needs a server of its own; give servers=HOST:PORT,...")


def _open_hud(stack: contextlib.ExitStack) -> Watcher:
    from epsilon.hud.live import LiveHud

    hud = LiveHud()
    stack.callback(hud.close)
    return hud


def _new_folder(stack: contextlib.ExitStack, title: str) -> Path:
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
