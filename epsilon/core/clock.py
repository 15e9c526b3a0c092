"""The clock that stages and cycles are timed with. Other programs on the machine do not add to it."""

import sys
import time


def cpu_seconds() -> float:
    """On Windows, which counts CPU time in steps of 16 ms, the wall clock stands in."""
    return time.perf_counter() if sys.platform == "win32" else time.process_time()
