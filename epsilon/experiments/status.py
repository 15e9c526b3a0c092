"""The exit status of a run."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAILED_CRITERIA = 1  # only with strict=true
    BAD_INPUT = 2
    COULD_NOT_RUN = 3
    INTERRUPTED = 130
