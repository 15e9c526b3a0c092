"""The arguments that only `epsilon search` takes."""

import dataclasses
import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal

from epsilon.core.errors import InputError
from epsilon.documents import Quantity, Range, fold, from_data
from epsilon.experiments.configuration.overrides import OPTIONS

Sampler = Literal["guided", "tpe", "random"]
MISSPELT = 0.8  # likeness from which a key is taken for one of ours


@dataclass(frozen=True)
class SearchSettings:
    budget: Annotated[int, Quantity("", 1, 100_000)] = 100  # episodes, without those of shrinking
    round: Annotated[int, Quantity("", 1, 10_000)] = 2  # trials that are chosen together, and run in parallel
    shrink: Annotated[int, Quantity("", 0, 10_000)] = 60  # the most episodes spent on shrinking one failure
    sampler: Sampler = "guided"  # `guided` and `tpe` both choose with Optuna's estimator
    maximize: str | None = None  # a figure of the summary; with either of these two, settings are tuned
    minimize: str | None = None  # likewise

    def __post_init__(self) -> None:
        if self.maximize and self.minimize:
            raise InputError("give maximize= or minimize=, not both")

    @property
    def figure(self) -> str:
        """That settings are tuned for; empty in a search for failures."""
        return fold(self.maximize or self.minimize or "")


def split_arguments(arguments: Iterable[str]) -> tuple[SearchSettings, dict[str, Range], list[str]]:
    """The search's settings, the keys that are given as `interval(LOW,HIGH)`, and the other overrides."""
    names = [field.name for field in dataclasses.fields(SearchSettings)]
    own, intervals, others = {}, {}, []
    for argument in arguments:
        key, text = _key(argument), argument.partition("=")[2]
        if key in names:
            own[key] = text
        elif ends := re.fullmatch(r"interval\((.*)\)", text.strip(), re.IGNORECASE):
            intervals[key] = from_data([end.strip() for end in ends[1].split(",")], Range, argument)
        else:
            others.append(argument)
    for key in (_key(argument) for argument in others):
        if key in intervals:
            raise InputError(f"{key} is given both as an interval and as a value")
        if key not in OPTIONS and (meant := difflib.get_close_matches(key, names, 1, MISSPELT)):
            raise InputError(f"unknown key {key!r}; did you mean {meant[0]!r}?")
    return from_data(own, SearchSettings, "search"), intervals, others


def _key(argument: str) -> str:
    return fold(argument.partition("=")[0].lstrip("+"))
