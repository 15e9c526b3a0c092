"""From what `epsilon suite` is given, a suite or a data set, to its episodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import ADDRESS
from epsilon.experiments.configuration.overrides import OPTIONS, Overrides
from epsilon.experiments.configuration.suite import (
    Grid,
    Suite,
    find_suite,
    read_suite,
    split_by_road,
    suite_names,
)
from epsilon.experiments.data_set import DataSet, is_data_set
from epsilon.experiments.expand import make_jobs, with_maps_of_folders
from epsilon.experiments.job import Job
from epsilon.formats.runs import Selection
from epsilon.simulation.generated import GENERATED
from epsilon.simulation.library import scenario_names


@dataclass(frozen=True)
class OpenedSuite:
    """With the files that it names found."""

    name: str  # as it was typed; empty for a plain list of scenarios
    title: str
    grid: Grid
    own_road: Sequence[str] = ()
    seeds: int = 1
    first_seed: int = 0


def is_suite_file(name: str) -> bool:
    """As opposed to a folder, a recording or an OpenSCENARIO file."""
    return name in suite_names() or not is_data_set(name)


def open_suite(name: str, more: Sequence[str] = ()) -> OpenedSuite:
    """A data set may be joined by `more`."""
    if not is_suite_file(name):
        return OpenedSuite(name, typed_path(name).resolve().stem, Suite((name, *more)).grid)
    path = find_suite(name)
    suite = read_suite(path)
    for key in suite.grid:
        if key in OPTIONS or key in (f"backend.{each}" for each in ADDRESS):
            raise InputError(f"{path}: {key} says how a suite is run, so it belongs on the command line")
    grid = {key: [_beside(path, key, value) for value in values] for key, values in suite.grid.items()}
    own_road = [_beside(path, "scenario", each) for each in suite.own_road]
    return OpenedSuite(name, path.stem, grid, own_road, suite.seeds, suite.first_seed)


def suite_jobs(composer: Composer, suite: OpenedSuite, overrides: Overrides) -> list[Job] | DataSet:
    options = overrides.options
    if "seed" in overrides.grid and (options.seeds, options.first_seed) != (None, None):
        raise InputError("give seed=, or seeds= and first_seed=, not both")
    first = suite.first_seed if options.first_seed is None else options.first_seed
    seeds = list(range(first, first + (options.seeds or suite.seeds)))
    try:
        grid = with_maps_of_folders(suite.grid | {"seed": seeds} | overrides.grid)
        if any(map(is_data_set, grid["scenario"])):
            if suite.own_road:
                raise InputError("own_road does not go with folders, recordings or OpenSCENARIO files")
            return DataSet(composer, grid, Selection(options.sample, first))
        if options.sample is not None:
            raise InputError("sample= draws from a variation file or a recording; here give seeds=")
        return [job for each in split_by_road(grid, suite.own_road) for job in make_jobs(composer, each)]
    except InputError as error:
        raise InputError(f"suite {suite.name}: {error}" if suite.name else str(error)) from None


def _beside(suite: Path, key: str, value: Any) -> Any:
    """A file that a suite names is looked for beside it, whichever slashes were written."""
    if isinstance(value, str) and (
        key == "map"
        or (key == "scenario" and value not in (*scenario_names(), GENERATED))
        or any(mark in value for mark in "./\\")
    ):
        path = suite.parent / value.replace("\\", "/")
        if len(value) < 255 and path.exists():
            return str(path)
    return value
