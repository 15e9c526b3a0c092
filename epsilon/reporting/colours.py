"""A planner has one colour in all figures and in the player."""

import itertools
from collections.abc import Iterable

from epsilon.reporting.groups import rank
from epsilon.reporting.paired import REFERENCE

# The first six are Okabe and Ito's, which colour-blind readers can tell apart. All suit dark mode.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#8a5cd6", "#8c8c8c", "#9aa300", "#a0664b"),
)
INK, PAPER, GRID = "#1c2128", "#ffffff", "#e6e8eb"


def planner_colours(planners: Iterable[str]) -> dict[str, str]:
    ordered = sorted(set(planners), key=lambda name: (name != REFERENCE, rank(name)))
    return dict(zip(ordered, itertools.cycle(COLOURS)))
