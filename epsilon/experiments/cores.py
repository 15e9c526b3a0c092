"""How many processes to run at once."""

import os
import sys

IN_TURN = 1  # workers for episodes that are driven one after another, unless `workers` says otherwise
MOST_ON_WINDOWS = 61  # it cannot wait on more processes together


def usable_cores() -> int:
    if sys.platform == "win32":
        return min(os.cpu_count() or 1, MOST_ON_WINDOWS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
