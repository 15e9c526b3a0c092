"""OpenDRIVE's way to give a quantity along a road: one cubic after another."""

from collections.abc import Iterable

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.documents.xml import Element, number


class Cubics:
    """Records may come in any order. Of those that start at the same place, the last one counts."""

    def __init__(self, records: Iterable[Element], start_name: str = "s", origin: float = 0.0) -> None:
        rows = [[number(record, name, 0.0) for name in (start_name, *"abcd")] for record in records]
        table = np.array(sorted(rows, key=lambda row: row[0])).reshape(-1, 5)
        self.starts: Floats = origin + table[:, 0]  # m along the reference line
        self._coefficients = table[:, 1:].T

    def __bool__(self) -> bool:
        return len(self.starts) > 0

    def __call__(self, s: Floats) -> Floats:
        """0 if there is no record; before the first one, the value that it starts with."""
        if not self:
            return np.zeros_like(s)
        index = np.maximum(self.starts.searchsorted(s, "right") - 1, 0)
        ds = np.maximum(s - self.starts[index], 0.0)
        a, b, c, d = self._coefficients[:, index]
        return np.asarray(a + ds * (b + ds * (c + ds * d)))
