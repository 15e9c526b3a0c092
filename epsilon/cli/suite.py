"""`epsilon suite`: a suite's episodes in parallel, and their table."""

import argparse
from pathlib import Path
from typing import Any

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path

DESCRIPTION = """
Run a suite on all cores, print its table and write report.html. The same command with the same out= resumes.
A PATH is a suite file, or one or more folders, recordings and OpenSCENARIO files.

overrides, besides those of `epsilon run`, where a list of values replaces the suite's:
  seeds=N   first_seed=K   sample=N
  workers=N   servers=HOST:PORT,...   timeout=SECONDS   strict=true   out=DIR
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "suite",
        DESCRIPTION,
        "epsilon suite ablation",
        "epsilon suite library planner=epsilon,idm_mobil perception=noisy seeds=10 out=results/noisy",
        "epsilon suite ARGOVERSE recording.ego=all recording.traffic=replay,reactive planner=human,epsilon",
        "epsilon suite my_suite.yaml backend=carla servers=localhost:2000,localhost:2010",
    )
    parser.add_argument("suite", metavar="NAME|PATH", help="`epsilon list` has the names")
    parser.add_argument("overrides", nargs="*", default=[], metavar="KEY=VALUE")
    add_config_dirs(parser)
    return _run(parser.parse_intermixed_args(arguments))


def _run(given: argparse.Namespace) -> int:
    from epsilon.experiments.batch import run_batch
    from epsilon.experiments.configuration.compose import Composer
    from epsilon.experiments.configuration.config import ADDRESS
    from epsilon.experiments.configuration.overrides import OPTIONS, parse_overrides
    from epsilon.experiments.configuration.suite import (
        Suite,
        find_suite,
        read_suite,
        split_by_road,
        suite_names,
    )
    from epsilon.experiments.data_set import DataSet, is_data_set
    from epsilon.experiments.expand import make_jobs, with_maps_of_folders
    from epsilon.experiments.job import Job
    from epsilon.experiments.launcher import Launcher
    from epsilon.formats.runs import Selection

    if given.suite not in suite_names() and is_data_set(given.suite):
        more = [word for word in given.overrides if "=" not in word or typed_path(word).exists()]
        given.overrides = [word for word in given.overrides if word not in more]
        path, suite = typed_path(given.suite).resolve(), Suite((given.suite, *more), seeds=1)
        own = suite.grid
    else:
        path = find_suite(given.suite)
        suite = read_suite(path)
        own = {key: [_beside(path, key, value) for value in values] for key, values in suite.grid.items()}
    for key in suite.grid:
        if key in OPTIONS or key in (f"backend.{name}" for name in ADDRESS):
            raise InputError(f"{path}: {key} says how a suite is run, so it belongs on the command line")
    composer = Composer(given.config_dir)
    overrides = parse_overrides(given.overrides, composer.choices, sweep=True)
    options = overrides.options
    if "seed" in overrides.grid and (options.seeds, options.first_seed) != (None, None):
        raise InputError("give seed=, or seeds= and first_seed=, not both")
    first = suite.first_seed if options.first_seed is None else options.first_seed
    seeds = list(range(first, first + (options.seeds or suite.seeds)))
    jobs: list[Job] | DataSet
    try:
        grid = with_maps_of_folders(own | {"seed": seeds} | overrides.grid)
        if any(map(is_data_set, grid["scenario"])):
            if suite.own_road:
                raise InputError("own_road does not go with folders, recordings or OpenSCENARIO files")
            jobs = DataSet(composer, grid, Selection(options.sample, first))
        elif options.sample is not None:
            raise InputError("sample= draws from a variation file or a recording; here give seeds=")
        else:
            grids = split_by_road(grid, [_beside(path, "scenario", name) for name in suite.own_road])
            jobs = [job for each in grids for job in make_jobs(composer, each)]
    except InputError as error:
        raise InputError(f"suite {given.suite}: {error}") from None
    launcher = Launcher(composer, overrides.hydra) if overrides.hydra else None
    return run_batch(jobs, options, path.stem, launcher)


def _beside(suite: Path, key: str, value: Any) -> Any:
    """A file that a suite names is looked for beside it, whichever slashes were written."""
    from epsilon.simulation.generated import GENERATED
    from epsilon.simulation.library import scenario_names

    if isinstance(value, str) and (
        key == "map"
        or (key == "scenario" and value not in (*scenario_names(), GENERATED))
        or any(mark in value for mark in "./\\")
    ):
        path = suite.parent / value.replace("\\", "/")
        if len(value) < 255 and path.exists():
            return str(path)
    return value
