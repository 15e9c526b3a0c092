"""Random values, rounded so that a scenario's file reads well."""

import random
from collections.abc import Sequence
from typing import TypeVar

Option = TypeVar("Option")


class Dice:
    """Only `random()` is used, whose sequence Python promises to keep in every release."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random

    def between(self, low: float, high: float, digits: int = 1) -> float:
        return round(low + (high - low) * self._random(), digits)

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def pick(self, options: Sequence[Option]) -> Option:
        return options[int(self._random() * len(options))]

    def count(self, least: int, most: int) -> int:
        return self.pick(range(least, most + 1))
