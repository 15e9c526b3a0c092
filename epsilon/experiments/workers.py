"""Tasks in parallel processes, where one that crashes or hangs costs only its own task.

The standard pools cannot do this: one dead worker breaks them, and a running task cannot be cancelled.
"""

import contextlib
import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from epsilon.evaluation.interruption import Interruption

Task = TypeVar("Task")
Send = Callable[[object], None]  # every message is also a sign of life
Work = Callable[[Task, int, Send], bool]  # (task, slot, send) -> whether the slot served well

GRACE = 10.0  # s for a worker to clean up, once it is told to stop
STARTUP = 120.0  # s that a new worker gets for its imports, besides its patience
STRIKES = 2  # tasks in a row that a slot may serve badly before it is given no more
POLL = 0.2  # s


@dataclass(frozen=True)
class Lost:
    """In place of the messages that a task's worker will never send."""

    cause: str


@dataclass(frozen=True)
class _Done:
    healthy: bool


def run_in_workers(
    work: Work[Task], tasks: Iterable[Task], slots: int, patience: float, interruption: Interruption
) -> Generator[tuple[Task, object], None, None]:
    """Yields each message with its task. A worker that is silent for `patience` seconds is replaced."""
    with contextlib.closing(Workers(work, slots, patience, interruption)) as workers:
        yield from workers.run(tasks)


class Workers(Generic[Task]):
    """Processes that stay from one `run` to the next, until they are closed."""

    def __init__(self, work: Work[Task], slots: int, patience: float, interruption: Interruption) -> None:
        self._workers = [_Worker(work, slot) for slot in range(slots)]
        self._patience, self._interruption = patience, interruption

    def run(self, tasks: Iterable[Task]) -> Generator[tuple[Task, object], None, None]:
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
        self._heard = 0.0
        self._dismissed: float | None = None

    def assign(self, task: Task | None) -> None:
        if task is None:
            return
        self._heard = time.monotonic()
        if self._process is None or not self._process.is_alive():
            self.end()
            self._start()
            self._heard += STARTUP
        self.task = task
        with contextlib.suppress(OSError):  # if it has just died, `attend` finds out
            self.pipe.send(task)

    def attend(self, patience: float) -> object | None:
        """The next message about the task, if there is one."""
        try:
            if self.pipe.poll():
                return self._receive()
        except (EOFError, OSError):
            dismissed, code = self._dismissed is not None, self.end()
            return None if dismissed else Lost(f"its worker died ({_describe(code)})")
        if self._dismissed is not None:
            if time.monotonic() - self._dismissed > GRACE:
                self.end()
        elif time.monotonic() - self._heard > patience:
            self.end()
            return Lost(f"its worker made no progress for {patience:g} s")
        return None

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
        self._heard = time.monotonic()
        if isinstance(message, _Done):
            self.task, self.strikes = None, 0 if message.healthy else self.strikes + 1
            return None
        return message

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # the same everywhere, and safe beside threads
        self.pipe, far_end = context.Pipe()
        far_lifeline, self._lifeline = context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(self._work, self._slot, far_end, far_lifeline))
        with _deaf_to_ctrl_c():
            self._process.start()
        far_end.close()
        far_lifeline.close()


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
    return f"signal {-exit_code}" if exit_code and exit_code < 0 else f"exit status {exit_code}"


def _serve(work: Work[Task], slot: int, pipe: Any, lifeline: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, args=(lifeline,), daemon=True).start()

    def send(message: object) -> None:
        with contextlib.suppress(OSError):  # with nobody listening, the task must still clean up
            pipe.send(message)

    send(None)
    with contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt):
        while True:
            send(_Done(work(pipe.recv(), slot, send)))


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
