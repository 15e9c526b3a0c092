"""Tasks in parallel processes, where one that crashes or hangs costs only its own task.

Libraries of worker pools limit the time of a whole task. This limits each call of a part, lets a task that
is stopped store what it has, and keeps each worker at its own server.
"""

import contextlib
import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import Pulse

Task = TypeVar("Task")
Send = Callable[[object], None]
Work = Callable[[Task, int, Send, Pulse], bool]  # (task, slot, send, pulse) -> whether the slot served well

GRACE = 10.0  # s for a worker to clean up, once it is told to stop
STRIKES = 2  # tasks in a row that a slot may serve badly before it is given no more
POLL = 0.2  # s
LONGEST_POLL = 1.0  # s; after a longer one this process was suspended, and probably its workers too
FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGXCPU")  # no fault of a part


@dataclass(frozen=True)
class Lost:
    """In place of the messages that a task's worker will never send."""

    cause: str
    part: str | None  # that crashed or hung; None if the worker was killed, or was between two parts
    ticks: int  # that the backend had delivered
    hung: bool = False


@dataclass(frozen=True)
class _Done:
    healthy: bool


class Workers(Generic[Task]):
    """Processes that stay until they are closed. One whose pulse stops for `patience` seconds is replaced."""

    def __init__(self, work: Work[Task], slots: int, patience: float, interruption: Interruption) -> None:
        self._workers = [_Worker(work, slot) for slot in range(slots)]
        self._patience, self._interruption = patience, interruption

    def warm_up(self) -> None:
        """The first worker loads its libraries while this process does other things."""
        self._workers[0].start()

    def run(self, tasks: Iterable[Task]) -> Generator[tuple[Task, object], None, None]:
        """Yields each message with its task."""
        waiting = iter(tasks)
        while True:
            for worker in self._workers:
                if self._interruption.requested:
                    worker.dismiss()
                elif worker.task is None and worker.strikes < STRIKES:
                    worker.assign(next(waiting, None))
            busy = [worker for worker in self._workers if worker.task is not None]
            if not busy:
                return
            multiprocessing.connection.wait([worker.pipe for worker in busy], POLL)
            for worker in busy:
                task = worker.task
                if task is not None and (message := worker.attend(self._patience)) is not None:
                    yield task, message

    def close(self) -> None:
        for worker in self._workers:
            worker.dismiss()
        for worker in self._workers:
            worker.end()


class _Worker(Generic[Task]):
    """One slot, and the process that fills it at present."""

    def __init__(self, work: Work[Task], slot: int) -> None:
        self.task: Task | None = None
        self.strikes = 0
        self.pipe: Any = None
        self._work, self._slot = work, slot
        self._process: Any = None
        self._lifeline: Any = None
        self._pulse = Pulse()
        self._beats, self._silence, self._looked = 0, 0.0, 0.0
        self._dismissed: float | None = None

    def assign(self, task: Task | None) -> None:
        if task is None:
            return
        self.start()
        self._pulse.reset()
        self.task, self._silence, self._looked = task, 0.0, time.monotonic()
        with contextlib.suppress(OSError):  # if it has just died, `attend` finds out
            self.pipe.send(task)

    def attend(self, patience: float) -> object | None:
        """The next message about the task, if there is one."""
        try:
            if self.pipe.poll():
                return self._receive()
        except (EOFError, OSError):
            return self._lose()
        if self._dismissed is not None:
            return self._lose() if time.monotonic() - self._dismissed > GRACE else None
        if self._silent_for() > patience + self._pulse.slack:
            self._pulse.declare_hung(patience)
            self.dismiss()
        return None

    def start(self) -> None:
        """Unless the process is there, and fit for a task."""
        if self._process is not None and self._dismissed is None and self._process.is_alive():
            return
        self.end()
        context = multiprocessing.get_context("spawn")  # the same everywhere, and safe beside threads
        self.pipe, far_end = context.Pipe()
        far_lifeline, self._lifeline = context.Pipe(duplex=False)
        self._pulse = context.RawValue(Pulse)
        arguments = (self._work, self._slot, far_end, far_lifeline, self._pulse)
        process = context.Process(target=_serve, args=arguments)
        with _deaf_to_ctrl_c():
            process.start()
        self._process = process
        far_end.close()
        far_lifeline.close()

    def dismiss(self) -> None:
        """Tell the process to wind up its task and leave."""
        if self._process is not None and self._dismissed is None:
            self._dismissed = time.monotonic()
            self._lifeline.close()

    def end(self) -> int | None:
        """Wait for the process to leave, kill it if it does not, and give its exit code."""
        if self._process is None:
            return None
        self.dismiss()
        self.pipe.close()
        self._process.join(max(0.0, (self._dismissed or 0.0) + GRACE - time.monotonic()))
        self._process.kill()
        self._process.join()
        code: int = self._process.exitcode
        self._process = self._dismissed = self.task = None
        return code

    def _receive(self) -> object | None:
        message: object = self.pipe.recv()
        if isinstance(message, _Done):
            self.task, self.strikes = None, 0 if message.healthy else self.strikes + 1
            return None
        return message

    def _silent_for(self) -> float:
        now, pulse = time.monotonic(), self._pulse
        alive = pulse.beats != self._beats or pulse.compiling > 0
        self._silence = 0.0 if alive else self._silence + min(now - self._looked, LONGEST_POLL)
        self._beats, self._looked = pulse.beats, now
        return self._silence

    def _lose(self) -> Lost | None:
        dismissed, pulse, code = self._dismissed is not None, self._pulse, self.end()
        if pulse.hung:
            return Lost(pulse.complaint, pulse.take_blame(), pulse.ticks, hung=True)
        if dismissed:
            return None
        how = _describe(code)
        if how in FROM_OUTSIDE:
            return Lost(f"its worker was killed ({how})", None, pulse.ticks)
        return Lost(f"its process ended ({how})", pulse.take_blame(), pulse.ticks)


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Generator[None, None, None]:
    """A process started meanwhile inherits this, so Ctrl-C during its imports prints no traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _describe(exit_code: int | None) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    return names.get(exit_code or 0, f"exit status {exit_code}")


def _serve(work: Work[Task], slot: int, pipe: Any, lifeline: Any, pulse: Pulse) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(OSError):  # multiprocessing has closed it, and `breakpoint()` needs it
        sys.stdin = os.fdopen(0, closefd=False)
    threading.Thread(target=_leave_with_parent, args=(lifeline,), daemon=True).start()

    def send(message: object) -> None:
        with contextlib.suppress(OSError):  # with nobody listening, the task must still clean up
            pipe.send(message)

    with contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt):
        while True:
            send(_Done(work(pipe.recv(), slot, send, pulse)))


def _leave_with_parent(lifeline: Any) -> None:
    """The lifeline closes when the parent dismisses this worker, and also when the parent is killed."""
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv()
    if hasattr(signal, "pthread_kill"):  # this also wakes a main thread that is blocked
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        signal.raise_signal(signal.SIGTERM)
    time.sleep(GRACE)
    os._exit(1)
