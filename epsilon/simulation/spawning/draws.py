"""What the seed decides."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from epsilon.documents import Range

Option = TypeVar("Option")


def draw(value: Range, rng: np.random.Generator) -> float:
    return value.at(rng.random())


def vary(value: Range, rng: np.random.Generator) -> float:
    """As `draw`, but a fixed value uses no random number, so files that fix it keep their episodes."""
    return value.low if value.low == value.high else draw(value, rng)


def pick(options: Sequence[Option], rng: np.random.Generator) -> Option:
    """A single option uses no random number."""
    return options[0] if len(options) == 1 else options[int(rng.integers(len(options)))]
