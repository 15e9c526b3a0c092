"""`epsilon suite`: a suite's episodes in parallel, and their table."""

import argparse
from pathlib import Path
from typing import Any

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.core.errors import InputError

DESCRIPTION = """
Run a suite on all cores, print its table and write report.html. The same command with the same out= resumes.

overrides, besides those of `epsilon run`, where a list of values replaces the suite's:
  seeds=N   first_seed=K   workers=N   servers=HOST:PORT,...   timeout=SECONDS   strict=true   out=DIR
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "suite",
        DESCRIPTION,
        "epsilon suite ablation",
        "epsilon suite library planner=epsilon,idm_mobil perception=noisy seeds=10 out=results/noisy",
        "epsilon suite my_suite.yaml backend=carla servers=localhost:2000,localhost:2010",
    )
    parser.add_argument("suite", metavar="NAME|FILE.yaml", help="`epsilon list` has the names")
    parser.add_argument("overrides", nargs="*", default=[], metavar="KEY=VALUE")
    add_config_dirs(parser)
    return _run(parser.parse_intermixed_args(arguments))


def _run(given: argparse.Namespace) -> int:
    from epsilon.experiments.batch import run_batch
    from epsilon.experiments.configuration.compose import Composer
    from epsilon.experiments.configuration.config import ADDRESS
    from epsilon.experiments.configuration.overrides import OPTIONS, parse_overrides
    from epsilon.experiments.configuration.suite import find_suite, read_suite
    from epsilon.experiments.expand import make_jobs, with_maps_of_folders
    from epsilon.experiments.launcher import Launcher

    path = find_suite(given.suite)
    suite = read_suite(path)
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
    own = {key: [_beside(path, key, value) for value in values] for key, values in suite.grid.items()}
    try:
        jobs = make_jobs(composer, with_maps_of_folders(own | {"seed": seeds} | overrides.grid))
    except InputError as error:
        raise InputError(f"suite {given.suite}: {error}") from None
    launcher = Launcher(composer, overrides.hydra) if overrides.hydra else None
    return run_batch(jobs, options, path.stem, launcher)


def _beside(suite: Path, key: str, value: Any) -> Any:
    """A file that a suite names is looked for beside it, whichever slashes were written."""
    if isinstance(value, str) and (key == "map" or any(mark in value for mark in "./\\")):
        path = suite.parent / value.replace("\\", "/")
        if len(value) < 255 and path.exists():
            return str(path)
    return value
