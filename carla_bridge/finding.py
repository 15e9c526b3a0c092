"""One line of `epsilon doctor`. It has its own file so that it can be imported without `carla`."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["ok", "note", "fail"]
    subject: str
    text: str  # of a note or a failure, with what to do about it
