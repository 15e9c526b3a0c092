"""Copies of the data between the stages, so that a part that writes into its input spoils nobody else's.

`copy.deepcopy` would do the same at ten times the cost, and would make new lanes in every tick.
"""

from collections.abc import Sequence
from enum import Enum
from typing import Any, TypeVar

import numpy as np

from epsilon.core.lane import Lane
from epsilon.core.observation import OccupancyGrid

Data = TypeVar("Data")

_NUMBERS = frozenset((float, int, bool, type(None), np.float64))


def own_copy(data: Data) -> Data:
    """Arrays, dataclasses, lists, tuples and dictionaries are copied to any depth. All else is shared."""
    return Copier()(data)


class Copier:
    """`own_copy` for one receiver, which gets the same lanes and grid for as long as the sender's stay."""

    def __init__(self) -> None:
        self._lanes: dict[Lane, Lane] = {}
        self._road: tuple[tuple[Lane, ...], tuple[Lane, ...]] = (), ()  # the sender's, and the receiver's
        self._grid: tuple[OccupancyGrid, OccupancyGrid] | None = None

    def __call__(self, data: Data) -> Data:
        copy: Data = self._copy(data)
        return copy

    def _copy(self, data: Any) -> Any:
        if isinstance(data, np.ndarray):
            return data.copy("K")
        if isinstance(data, Enum) or (
            type(data) is tuple and not data
        ):  # an enum is slow to deny an attribute
            return data
        if isinstance(data, OccupancyGrid):
            if self._grid is None or self._grid[0] is not data:
                self._grid = data, self._fields_of(data)
            return self._grid[1]
        if hasattr(type(data), "__dataclass_fields__") and not hasattr(data, "__slots__"):
            return self._fields_of(data)
        if isinstance(data, dict):
            return {key: item if isinstance(item, int) else self._copy(item) for key, item in data.items()}
        if type(data) is tuple or type(data) is list:
            if data and isinstance(data[0], Lane):
                return self._lanes_of(data)
            is_route = type(data) is tuple and set(map(type, data)) <= _NUMBERS
            return data if is_route else type(data)(map(self._copy, data))
        return data

    def _fields_of(self, data: Any) -> Any:
        """Past the constructor, whose checks have been made."""
        copy = object.__new__(type(data))
        (fields := vars(copy)).update(vars(data))
        for name, value in fields.items():
            if type(value) not in _NUMBERS:
                fields[name] = value.copy("K") if type(value) is np.ndarray else self._copy(value)
        return copy

    def _lanes_of(self, lanes: Sequence[Lane]) -> tuple[Lane, ...]:
        if lanes is not self._road[0] and tuple(lanes) != self._road[0]:
            self._lanes = {lane: self._lanes.get(lane) or self._fields_of(lane) for lane in lanes}
            self._road = tuple(lanes), tuple(self._lanes[lane] for lane in lanes)
        return self._road[1]
