"""The arguments that only `epsilon search` takes."""

import dataclasses
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal

from epsilon.core.errors import InputError
from epsilon.documents import Quantity, Range, fold, from_data

Sampler = Literal["guided", "tpe", "random"]


@dataclass(frozen=True)
class SearchSettings:
    budget: Annotated[int, Quantity("", 1, 100_000)] = 100  # episodes, without those of shrinking
    round: Annotated[int, Quantity("", 1, 10_000)] = 2  # trials that are chosen together, and run in parallel
    shrink: Annotated[int, Quantity("", 0, 10_000)] = 60  # the most episodes spent on shrinking one failure
    sampler: Sampler = "guided"
    maximize: str | None = None  # a figure of the summary; with either of these two, settings are tuned
    minimize: str | None = None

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
        name, _, text = argument.partition("=")
        key = fold(name.lstrip("+"))
        if key in names and text:
            own[key] = text
        elif ends := re.fullmatch(r"interval\((.*)\)", text.strip(), re.IGNORECASE):
            intervals[key] = from_data([end.strip() for end in ends[1].split(",")], Range, argument)
        else:
            others.append(argument)
    return from_data(own, SearchSettings, "search"), intervals, others
