"""`epsilon suite`: a suite's episodes in parallel, and their table."""

import argparse
import os

from epsilon.cli.command import add_config_dirs, command_parser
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
    from epsilon.experiments.configuration.overrides import parse_overrides
    from epsilon.experiments.launcher import Launcher
    from epsilon.experiments.suites import is_suite_file, open_suite, suite_jobs

    # Unlike `Path.exists`, this takes a list that is too long for a file's name.
    paths = [word for word in given.overrides if "=" not in word or os.path.exists(typed_path(word))]  # noqa: PTH110
    more = [] if is_suite_file(given.suite) else paths
    suite = open_suite(given.suite, more)
    composer = Composer(given.config_dir)
    words = [word for word in given.overrides if word not in more]
    overrides = parse_overrides(words, composer.choices, sweep=True)
    jobs = suite_jobs(composer, suite, overrides)
    launcher = Launcher(composer, overrides.hydra) if overrides.hydra else None
    return run_batch(jobs, overrides.options, suite.title, launcher, given.config_dir)
