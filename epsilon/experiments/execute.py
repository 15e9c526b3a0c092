"""One job from its configuration to its files, in whichever process it is given to."""

import contextlib
import dataclasses
import functools
import gc
import sys
import tempfile
import time
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epsilon.core.errors import BackendError, InputError
from epsilon.evaluation.episode import Episode, Stack
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.recording import Recorder, Recording, Setup
from epsilon.evaluation.results import write_episode
from epsilon.evaluation.watcher import Watcher
from epsilon.experiments.compiling import Compiling, compiling_in_turn, on_compiling
from epsilon.experiments.job import Job
from epsilon.experiments.reference_driver import file_details
from epsilon.experiments.workers import Send
from epsilon.formats.recorded.scenario import RecordedScenario
from epsilon.simulation.imported import ImportedScenario

PROGRESS_EVERY = 0.25  # s


@dataclass(frozen=True)
class Progress:
    share: float  # of the episode's duration


@dataclass(frozen=True)
class Outcome:
    """An episode's folder in memory. Only the process that holds the store writes it."""

    files: Mapping[str, bytes]
    summary: Mapping[str, Any]
    error: str | None


def execute(
    job: Job, send: Send, interruption: Interruption, watcher: Watcher | None = None
) -> BaseException | None:
    """Sends the `Outcome` on every way out, and only then closes the backend. Returns what went wrong."""
    config, setup = job.config, _setup(job)
    episode = backend = failure = None
    try:
        try:
            supplied: dict[str, Any] = {"seed": config.seed, "watched": watcher is not None}
            backend = config.backend.build(**supplied)
            truth = backend.start(config.scenario, config.map, config.traffic, config.seed)
            details = {**backend.describe(), **file_details(config.scenario, config.map)}
            setup = dataclasses.replace(setup, details=details)
            if isinstance(config.scenario, ImportedScenario) and config.planner.takes("recorded_drive"):
                supplied["recorded_drive"] = config.scenario.recorded_drive()
            parts = (config.perception, config.planner, config.controller)
            stack = Stack(*(part.build(**supplied, lanes=backend.road.lanes) for part in parts))
            episode = Episode(setup, backend, stack, watcher)
            episode.drive(truth, config.scenario.duration, interruption, _ProgressSender(send))
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            # Compiled code passes an interrupt on as some other exception.
            failure = KeyboardInterrupt() if interruption.requested else error
        if episode is None and isinstance(failure, InputError):
            return failure
        cause = None if failure is None else _describe(failure)
        recording = Recorder(setup, ()).finish(error=cause) if episode is None else episode.finish(cause)
        send(_outcome(job, recording, cause, failure))
        return None if isinstance(failure, InputError) else failure
    finally:
        if backend is not None:
            try:
                backend.close()
            except BackendError as error:
                print(f"epsilon: {error}", file=sys.stderr)


def work(addresses: Sequence[tuple[str, int]], job: Job, slot: int, send: Send) -> bool:
    """`execute` for one of several workers. Returns whether the slot's backend served."""
    if addresses:
        host, port = addresses[slot]
        backend = job.variant.config.backend.with_settings(host=host, port=port)
        config = dataclasses.replace(job.variant.config, backend=backend)
        job = Job(dataclasses.replace(job.variant, config=config), job.seed)
    with contextlib.ExitStack() as stack:
        interruption = stack.enter_context(Interruption())
        stack.enter_context(on_compiling(lambda: send(Compiling())))
        stack.enter_context(compiling_in_turn(lambda: send(None)))  # a sign of life
        try:
            failure = execute(job, send, interruption)
            if isinstance(failure, InputError):  # of this seed only, such as a start with no room
                send(lost_outcome(job, str(failure)))
        except OSError as error:
            send(error)
            return True
    if interruption.requested:
        raise KeyboardInterrupt
    tidy_up()
    return not (isinstance(failure, BackendError) and job.variant.config.needs_server)


def lost_outcome(job: Job, cause: str) -> Outcome:
    """The result of an episode of which nothing was recorded."""
    return _outcome(job, Recorder(_setup(job), ()).finish(error=cause), cause)


def tidy_up() -> None:
    """Between two episodes of one process."""
    gc.collect()  # an episode's large arrays hang on a few cycles, too few to wake the collector
    _spare_libraries()


@functools.cache
def _spare_libraries() -> None:
    """Once: later collections skip all that is loaded by now, and so take no time."""
    gc.freeze()


class _ProgressSender:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._last = 0.0

    def __call__(self, share: float) -> None:
        if (now := time.monotonic()) - self._last > PROGRESS_EVERY:
            self._last = now
            self._send(Progress(share))


def _setup(job: Job) -> Setup:
    config = job.variant.config
    reference = config.scenario.reference if isinstance(config.scenario, RecordedScenario) else None
    return Setup(
        scenario=config.scenario.name,
        planner=config.planner.name,
        backend=config.backend.name,
        seed=job.seed,
        aggressiveness=None if reference else config.traffic.aggressiveness,
        perception=config.perception.name,
        map=config.map_name,
        varied=job.variant.varied,
        command=job.command,
        criteria=config.scenario.criteria,
        abilities=config.scenario.abilities,
        duration=config.scenario.duration,
        goal=config.scenario.ego.goal,
        reference=reference,
        checks=config.scenario.checks if isinstance(config.scenario, ImportedScenario) else {},
        actor_ids={actor.name: config.scenario.actor_id(actor.name) for actor in config.scenario.actors},
    )


def _describe(failure: BaseException) -> str:
    if isinstance(failure, KeyboardInterrupt):
        return "interrupted"
    if isinstance(failure, BackendError | InputError):
        return str(failure)
    return f"{type(failure).__name__}: {' '.join(str(failure).split())} (traceback.txt has more)"


def _outcome(
    job: Job, recording: Recording, cause: str | None, failure: BaseException | None = None
) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="epsilon-") as folder:
        summary = write_episode(recording, Path(folder))
        files = {file.name: file.read_bytes() for file in Path(folder).iterdir()}
    files["config.yaml"] = job.config.as_yaml().encode()
    if failure is not None and not isinstance(failure, KeyboardInterrupt | BackendError | InputError):
        files["traceback.txt"] = "".join(traceback.format_exception(failure)).encode(errors="replace")
    return Outcome(files, summary, cause)
