"""One job from its configuration to its files, in whichever process it is given to."""

import contextlib
import functools
import gc
import tempfile
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epsilon.core.errors import BackendError, InputError
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.recording import Recorder, Recording
from epsilon.evaluation.recording.files import TRACEBACK
from epsilon.evaluation.results import write_episode
from epsilon.evaluation.watcher import Watcher
from epsilon.experiments.drive import Drive, setup_of
from epsilon.experiments.job import Job
from epsilon.experiments.workers import Send
from epsilon.formats.scenario_text import scenario_text
from epsilon.simulation.generated import Generated
from epsilon.simulation.ground_truth import TICK

PROGRESS_EVERY = 0.25  # s
LONGEST_CAUSE = 300  # characters of an exception's message; the traceback has all of it


@dataclass(frozen=True)
class Progress:
    share: float  # of the episode's duration


@dataclass(frozen=True)
class Outcome:
    """An episode's folder in memory. Only the process that holds the store writes it."""

    files: Mapping[str, bytes]
    summary: Mapping[str, Any]


def execute(
    job: Job,
    send: Send,
    interruption: Interruption,
    watcher: Watcher | None = None,
    pulse: Pulse | None = None,
) -> BaseException | None:
    """Sends the `Outcome` on every way out, and only then closes the backend. Returns what went wrong.

    If the scenario cannot be set up, that is an `InputError`, which is sent in place of the outcome.
    """
    pulse = pulse or Pulse()
    with contextlib.closing(Drive(job, pulse, interruption)) as drive:
        failure = cause = part = None
        try:
            drive.start(watcher).drive(_ProgressSender(send))
        except BaseException as error:
            failure, part = error, pulse.take_blame()
            if pulse.hung:
                cause = blame(part, pulse.ticks, pulse.complaint)
            elif interruption.requested:  # compiled code passes an interrupt on as some other exception
                failure, part, cause = KeyboardInterrupt(), None, "interrupted"
            elif isinstance(error, InputError) and not pulse.ticks and part != "planner":
                send(error)
                return error
            elif isinstance(error, InputError | BackendError) and part in (None, "backend", "drivers"):
                part, cause = getattr(error, "failed_part", part), str(error)
            else:
                cause = blame(part, pulse.ticks, describe(error))
        explained = cause == "interrupted" or (
            isinstance(failure, InputError | BackendError) and part != "drivers"
        )
        send(
            _outcome(job, drive.finish(cause, part), None if explained else failure, drive.other_cars(cause))
        )
        return failure


def lost_outcome(job: Job, cause: str, part: str | None = None) -> Outcome:
    """The result of an episode of which nothing was recorded."""
    return _outcome(job, Recorder(setup_of(job), ()).finish(cause, failed_part=part))


def blame(part: str | None, ticks: int, cause: str) -> str:
    when = f"at {(ticks - 1) * TICK:.2f} s" if ticks else "before the start"
    return f"the {part or 'episode'} failed {when}: {cause}"


def describe(failure: BaseException) -> str:
    if isinstance(failure, InputError):
        return str(failure)
    if isinstance(failure, SystemExit):
        return f"it called sys.exit({failure.code!r})"
    return " ".join(traceback.format_exception_only(failure)[-1].split())[:LONGEST_CAUSE]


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


def _outcome(
    job: Job, recording: Recording, failure: BaseException | None = None, cars: Mapping[int, Recording] = {}
) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="epsilon-") as folder:
        summary = write_episode(recording, Path(folder), cars)
        files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in Path(folder).rglob("*.*")}
    config = job.config
    files["config.yaml"] = config.as_yaml().encode()
    if isinstance(job.variant.config.scenario, Generated):
        files["scenario.yaml"] = scenario_text(config.scenario).encode()
    if failure is not None:
        files[TRACEBACK] = "".join(traceback.format_exception(failure)).encode(errors="replace")
    return Outcome(files, summary)
