"""The space of an OpenSCENARIO file: a variation's runs, or parameters within their bounds."""

import dataclasses
import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from epsilon.core.errors import InputError
from epsilon.documents import Range, fold
from epsilon.experiments.search.space import Point, value_at
from epsilon.formats import lookup, openscenario
from epsilon.formats.openscenario.document.elements import Element, read_xml
from epsilon.formats.openscenario.document.parameters import declared_names, whole_numbers
from epsilon.formats.openscenario.scenario import PREFIX
from epsilon.formats.runs import Selection
from epsilon.simulation.scenario import Scenario

POOL = 4000  # runs of a variation among which the search chooses


class Parameters:
    """`fixed` holds the user's `parameters.NAME=VALUE`, and `intervals` those given as intervals.

    A variation's constraints and value sets tie its parameters together, so a point stands for the nearest of
    its runs. A parameter's share is the rank of its value among theirs.
    """

    def __init__(
        self,
        file: Path,
        fixed: Mapping[str, Any],
        intervals: Mapping[str, Range],
        duration: float | None,
        seed: int,
    ) -> None:
        lowest = {key: within.low for key, within in intervals.items()}
        settings = lookup.settings_for(file, {**fixed, **lowest})
        runs = list(itertools.islice(openscenario.expand(file, settings, Selection(POOL, seed)), POOL))
        self.file, self._duration = runs[0].file, duration
        self._runs = [{PREFIX + fold(name): value for name, value in run.settings.items()} for run in runs]
        root = read_xml(self.file)
        self._whole = {PREFIX + fold(name) for name in whole_numbers(root)}
        self._intervals = dict(intervals)
        if self.file == file and not intervals:
            self._intervals = {key: within for key, within in _bounds(root).items() if key not in fixed}
        self._varied = [key for key in self._runs[0] if len({run.get(key) for run in self._runs}) > 1]
        self._shares = np.array([self._ranks(key) for key in self._varied]).T
        self._taken = np.zeros(len(runs), np.bool_)
        self.dimensions = [*self._varied, *self._intervals]
        if not self.dimensions:
            names = ", ".join(declared_names(root)) or "none"
            advice = f"give its variation file, or 'parameters.NAME=interval(LOW,HIGH)' (it declares {names})"
            raise InputError(f"{file} has nothing to vary; {advice}")

    def take(self, point: Point) -> tuple[Point, Scenario] | None:
        row, taken = 0, dict(point)
        if self._varied:
            if self._taken.all():
                return None
            distance = np.square(self._shares - [point[key] for key in self._varied]).sum(axis=1)
            row = int(np.where(self._taken, np.inf, distance).argmin())
            self._taken[row] = not self._intervals
            taken.update(zip(self._varied, self._shares[row].tolist(), strict=True))
        values = {key: value_at(within, point[key]) for key, within in self._intervals.items()}
        values = {key: round(value) if key in self._whole else value for key, value in values.items()}
        scenario = lookup.find_scenario(str(self.file), self._runs[row] | values)
        return taken, dataclasses.replace(scenario, duration=self._duration or scenario.duration)

    def _ranks(self, key: str) -> list[float]:
        values = [run.get(key) for run in self._runs]
        ordered = sorted(set(values), key=lambda v: (v, "") if isinstance(v, int | float) else (0, str(v)))
        shares = {value: (rank + 0.5) / len(ordered) for rank, value in enumerate(ordered)}
        return [shares[value] for value in values]


def _bounds(root: Element) -> dict[str, Range]:
    """Of the parameters whose only group of constraints has a number at each end."""
    section, found = root.find("ParameterDeclarations"), {}
    for name, declaration in zip(declared_names(root), section.children if section else (), strict=True):
        ends = {}
        for constraint in declaration.children[0].children if len(declaration.children) == 1 else ():
            try:
                side = constraint.attributes["rule"].removesuffix("Than").removesuffix("OrEqual")
                ends[side] = float(constraint.attributes["value"])
            except (KeyError, ValueError):
                continue
        if -np.inf < ends.get("greater", np.nan) < ends.get("less", np.nan) < np.inf:
            found[PREFIX + fold(name)] = Range(ends["greater"], ends["less"])
    return found
