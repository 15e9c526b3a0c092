"""A table of results, before it is put into any format."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

from epsilon.reporting.statistics import Estimate

MISSING = "-"


@dataclass(frozen=True)
class Figure:
    """A number, and how it is shown. CSV keeps all its digits, and a rate as a fraction."""

    estimate: Estimate
    decimals: int | None = None  # None gives three significant digits
    percent: bool = False
    graded: bool = False  # a share that ought to be whole; the page shades what it lacks

    @property
    def value(self) -> str:
        return self._shown(self.estimate.value) + (" %" if self.percent else "")

    @property
    def interval(self) -> str:
        bounds = self.estimate.interval
        return "" if bounds is None else f"[{self._shown(bounds[0])}, {self._shown(bounds[1])}]"

    def _shown(self, value: float) -> str:
        value *= 100.0 if self.percent else 1.0
        decimals = self.decimals
        if decimals is None:
            if value and not 1e-3 <= abs(value) < 1e5:
                return f"{value:.1e}"
            decimals = max(2 - math.floor(math.log10(abs(value))), 0) if value else 0
        return f"{round(value, decimals) + 0.0:.{decimals}f}"


Cell = str | Figure | None


@dataclass(frozen=True)
class Column:
    key: str  # in CSV
    title: str


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    warning: str = ""  # what the folder lacks; every format shows it
    missing: int = 0  # episodes

    @property
    def numeric(self) -> list[bool]:
        """Which columns are aligned to the right."""
        return [not any(isinstance(row[k], str) for row in self.rows) for k in range(len(self.columns))]

    @property
    def ranged(self) -> list[bool]:
        """Which columns have intervals."""
        columns = zip(*self.rows, strict=True)
        return [any(isinstance(cell, Figure) and cell.interval for cell in cells) for cells in columns]


def figure(
    value: Estimate | float | None, decimals: int | None = None, percent: bool = False
) -> Figure | None:
    if value is None:
        return None
    return Figure(value if isinstance(value, Estimate) else Estimate(value), decimals, percent)


def grade(share: Estimate | float | None, decimals: int | None = 0) -> Figure | None:
    """A share that ought to be whole, such as that of the successes."""
    shown = figure(share, decimals, percent=True)
    return shown and dataclasses.replace(shown, graded=True)


def cell_text(cell: Cell, between: str | None = " ") -> str:
    """`between` parts a number from its interval; None leaves the interval out."""
    if isinstance(cell, Figure):
        return cell.value + (between + cell.interval if between and cell.interval else "")
    return MISSING if cell is None else printable(cell)


def printable(text: object) -> str:
    """On one line, with control characters spelt out, so that no terminal or parser acts on them."""
    plain = str(text)
    if plain.isprintable():
        return plain
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in plain)
