"""Ctrl-C and SIGTERM, held back until the work that they would spoil is done."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INSISTING_AFTER = 1.0  # s; a signal that is repeated later than this is no longer held back


class Interruption:
    """While this is entered, a signal sets `requested`. It raises `KeyboardInterrupt` only in `allowed`."""

    def __init__(self) -> None:
        self._since: float | None = None
        self._allowed = False
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> "Interruption":
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._handlers[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    @property
    def requested(self) -> bool:
        return self._since is not None

    @contextmanager
    def allowed(self) -> Iterator[None]:
        """Around work that can be dropped at any point."""
        self._allowed = True
        try:
            if self.requested:
                raise KeyboardInterrupt
            yield
        finally:
            self._allowed = False

    def request(self) -> None:
        if self._since is None:
            self._since = time.monotonic()

    def _handle(self, *_: object) -> None:
        insisting = self._since is not None and time.monotonic() - self._since > INSISTING_AFTER
        self.request()
        if self._allowed or insisting:
            raise KeyboardInterrupt
