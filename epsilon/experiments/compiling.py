"""Listeners on numba: one tells of compilation, one lets parallel workers compile each function once."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import filelock
from numba.core import event

from epsilon.cache import cache_folder
from epsilon.evaluation.pulse import Pulse

NOTICE = "Compiling. This happens once, and takes about a minute; later runs start at once."
FIRST_RUN = 500  # functions, roughly, that the default episode needs without a second process


@dataclass(frozen=True)
class Compiling:
    """A message: this process is compiling a function."""


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], object], end: Callable[[], object] = lambda: None) -> None:
        self._start, self._end = start, end

    def on_start(self, _: Any) -> None:
        self._start()

    def on_end(self, _: Any) -> None:
        self._end()


@contextmanager
def on_compiling(notify: Callable[[], object]) -> Iterator[None]:
    """Calls `notify` for each function that is not in the cache."""
    with event.install_listener("numba:compile", _Listener(notify)):
        yield


@contextmanager
def compiling_excused(pulse: Pulse) -> Iterator[None]:
    """Time spent compiling, loading compiled code or waiting for either is no hang."""

    def count(change: int) -> None:
        pulse.compiling += change
        pulse.beats += 1

    with event.install_listener("numba:compiler_lock", _Listener(lambda: count(1), lambda: count(-1))):
        yield


@contextmanager
def compiling_in_turn() -> Iterator[None]:
    """Extends numba's compiler lock to the machine's other workers.

    numba looks in its cache after it takes that lock, so a worker that had to wait finds the function there.
    """
    lock = filelock.FileLock(cache_folder("compiled") / "compiler.lock")
    acquire = functools.partial(lock.acquire, poll_interval=0.005)
    try:
        with event.install_listener("numba:compiler_lock", _Listener(acquire, lock.release)):
            yield
    finally:
        lock.release(force=True)
