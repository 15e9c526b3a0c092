"""The runs that a file stands for. A variation's come one at a time, within its constraints."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.distributions import Runs, Values, read_deterministic, read_stochastic
from epsilon.formats.openscenario.document.elements import Element, beside, read_xml
from epsilon.formats.openscenario.document.node import Node, Reading
from epsilon.formats.openscenario.document.parameters import ConstraintError, Scope, declare, whole_numbers
from epsilon.formats.openscenario.script import spelt_as_declared
from epsilon.formats.runs import Run, Selection, Settings

PATIENCE = 20_000  # draws in a row that may break a constraint, and ten times as many runs in their order


def expand(file: Path, settings: Settings, selection: Selection) -> Iterator[Run]:
    root = read_xml(file)
    variation = root.find("ParameterValueDistribution")
    if variation is not None:
        yield from _vary(variation, settings, selection)
    elif not (root.find("Catalog") and selection.in_folder):
        yield Run(file, settings)


def _vary(variation: Element, settings: Settings, selection: Selection) -> Iterator[Run]:
    """The user's `settings` overrule the variation."""
    node = Node(variation, Scope(), Reading((1, 3)))
    source = node.child("ScenarioFile")
    file = beside(variation.file, source.text("filepath"))
    try:
        scenario = read_xml(file)
    except InputError as error:
        raise source.error(str(error)) from None
    pinned = spelt_as_declared(scenario, settings)
    kind = node.child("Deterministic", "Stochastic")
    if kind.tag == "Deterministic":
        runs = read_deterministic(kind, pinned)
    else:
        runs = read_stochastic(kind, selection.seed, whole_numbers(scenario))
    node.reading.refuse_the_rest()
    numbers = iter(range(runs.count)) if selection.sample is None else _shuffled(runs.count, selection.seed)
    patience = PATIENCE * (1 if selection.sample else 10)
    for values in itertools.islice(
        _permitted(kind, scenario, runs, numbers, pinned, patience), selection.sample
    ):
        yield Run(
            file, {name: value for name, value in values.items() if name not in pinned} | dict(settings)
        )


def _permitted(
    node: Node, scenario: Element, runs: Runs, numbers: Iterator[int], pinned: Values, patience: int
) -> Iterator[Values]:
    """The varied values of each run that meets the constraints, in their declared types."""
    refusal, misses, found = None, 0, False
    for number in numbers:
        values = runs.values(number)
        try:
            scope = declare(scenario, None, values | pinned)
        except ConstraintError as error:
            refusal, misses = error, misses + 1
            if misses >= patience:
                raise node.error(
                    f"{patience:,} runs in a row, the limit, break a constraint: {error}"
                ) from None
        except InputError as error:
            raise node.error(str(error)) from None
        else:
            misses, found = 0, True
            yield {name: scope.values[name] for name in values}
    if not found:
        raise node.error(f"every run breaks a constraint, as here: {refusal}")


def _shuffled(count: int, seed: int) -> Iterator[int]:
    """Fisher and Yates's shuffle, storing only what it moves. A larger sample begins with a smaller."""
    rng, moved = np.random.default_rng(seed), dict[int, int]()
    for first in range(count):
        pick = int(rng.integers(first, count))
        yield moved.get(pick, pick)
        moved[pick] = moved.pop(first, first)
