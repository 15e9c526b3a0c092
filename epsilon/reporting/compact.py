"""Summaries in a fraction of a dict's memory, so that a report can hold those of a very large suite."""

import functools
import json
import sys
from array import array
from collections.abc import Iterator, Mapping
from typing import Any


class CompactSummary(Mapping[str, Any]):
    """Read-only. Its floats lie in one array; its names, texts, lists and dicts are shared with others."""

    __slots__ = ("_floats", "_others", "_places")

    def __init__(self, summary: Mapping[str, Any]) -> None:
        values = summary.values()
        self._places = _places(tuple(summary), tuple(type(value) is float for value in values))
        self._floats = array("d", [value for value in values if type(value) is float])
        self._others = tuple(_shared(value) for value in values if type(value) is not float)

    def __getitem__(self, name: str) -> Any:
        is_float, index = self._places[name]
        return self._floats[index] if is_float else self._others[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


@functools.lru_cache(1024)
def _places(names: tuple[str, ...], floats: tuple[bool, ...]) -> dict[str, tuple[bool, int]]:
    """Whether each field is a float, and how many of its kind come before it."""
    return {sys.intern(name): (floats[k], floats[:k].count(floats[k])) for k, name in enumerate(names)}


def _shared(value: Any) -> Any:
    return _parsed(json.dumps(value)) if isinstance(value, str | list | dict) else value


_parsed = functools.lru_cache(1024)(json.loads)
