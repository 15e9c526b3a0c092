"""Which part of the loop is running. It can lie in shared memory, and so outlive a process that crashes."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

SLOW_WORK = 300.0  # s beyond the time-out, for work that is no part's tick: imports, loading a map, scoring


class Pulse(ctypes.Structure):
    _fields_ = (
        ("_part", ctypes.c_char * 24),
        ("_hung", ctypes.c_char * 24),
        ("_overdue", ctypes.c_double),  # s after which it was declared hung; else 0
        ("beats", ctypes.c_int64),  # rises whenever a part is called
        ("slack", ctypes.c_double),  # s that the present call may take beyond the time-out
        ("compiling", ctypes.c_int64),  # above 0 while numba compiles, which may take any time
        ("ticks", ctypes.c_int64),  # that the backend has delivered
    )

    def reset(self) -> None:
        self._part = self._hung = b""
        self.slack, self._overdue, self.compiling, self.ticks = SLOW_WORK, 0.0, 0, 0

    @contextmanager
    def running(self, part: str, slack: float = 0.0) -> Iterator[None]:
        """If the block raises, `part` keeps its name."""
        outer = self._part
        if outer and part != "drivers":  # the backend calls the software of other cars than the ego
            part = "software of a car"
        self._part, self.slack = part.encode(), slack
        self.beats += 1
        try:
            yield
        finally:
            self.slack = SLOW_WORK
        self._part = outer

    def take_blame(self) -> str | None:
        """The part that hung, else the one that was running. From now on, none is."""
        part, self._part = self._hung if self.hung else self._part, b""
        return part.decode() or None

    def declare_hung(self, timeout: float) -> None:
        """For the process that watches."""
        self._hung, self._overdue = self._part, timeout + self.slack

    @property
    def hung(self) -> bool:
        return bool(self._overdue)

    @property
    def complaint(self) -> str:
        return f"it gave no answer for {self._overdue:g} s (timeout= sets this limit)"
