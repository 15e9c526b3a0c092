"""Which part of the loop is running. It can lie in shared memory, and so outlive a process that crashes."""

import ctypes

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

    def running(self, part: str, slack: float = 0.0) -> "_Running":
        """A context manager. If its block raises, `part` keeps its name."""
        return _Running(self, part, slack)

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


class _Running:
    """Every tick enters several, and `contextlib.contextmanager` takes three times as long."""

    def __init__(self, pulse: Pulse, part: str, slack: float) -> None:
        self._pulse, self._name, self._slack = pulse, part, slack

    def __enter__(self) -> None:
        pulse, part = self._pulse, self._name
        self._outer = pulse._part
        if self._outer and part != "drivers":  # the backend calls the software of other cars than the ego
            part = "software of a car"
        pulse._part, pulse.slack = part.encode(), self._slack
        pulse.beats += 1

    def __exit__(self, failure: object, *_: object) -> None:
        self._pulse.slack = SLOW_WORK
        if failure is None:
            self._pulse._part = self._outer
