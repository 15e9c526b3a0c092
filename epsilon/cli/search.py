"""`epsilon search`: hunt for a planner's failures and shrink them, or tune its settings."""

import argparse

from epsilon.cli.command import add_config_dirs, command_parser

DESCRIPTION = """
Search a scenario's ranges, or an OpenSCENARIO file's parameters, for fair failures of a planner. Each
distinct failure is shrunk to a small scenario in failures/. The same command with the same out= resumes.

overrides, besides those of `epsilon run`:
  budget=N    episodes for each scenario (100); scenario=A,B searches several
  round=N     trials that are chosen together and run in parallel (2)
  shrink=N    the most episodes spent on shrinking each failure (60)
  sampler=guided|tpe|random   seed=K   workers=N   servers=HOST:PORT,...   strict=true   out=DIR
  'parameters.NAME=interval(LOW,HIGH)'    the range of an OpenSCENARIO parameter

With maximize=FIGURE or minimize=FIGURE, it tunes the settings that are given as intervals instead. Each trial
then drives every scenario with seeds=N, and budget= counts the episodes of all trials.
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "search",
        DESCRIPTION,
        "epsilon search scenario=cut_in planner=idm_mobil budget=100",
        "epsilon search scenario=hidden_pedestrian perception=noisy round=16 out=results/hidden",
        "epsilon search scenario=cut_in.xosc 'parameters.Gap_m=interval(5,30)'",
        "epsilon search planner=idm_mobil 'planner.mobil.politeness=interval(0,1)' maximize=score seeds=5",
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    add_config_dirs(parser)
    return _run(parser.parse_intermixed_args(arguments))


def _run(given: argparse.Namespace) -> int:
    from epsilon.experiments.configuration.compose import Composer
    from epsilon.experiments.configuration.overrides import parse_overrides
    from epsilon.experiments.launcher import Launcher
    from epsilon.experiments.search.command import search
    from epsilon.experiments.search.settings import split_arguments
    from epsilon.experiments.search.tuning import tune

    composer = Composer(given.config_dir)
    settings, intervals, others = split_arguments(given.overrides)
    overrides = parse_overrides(others, composer.choices, sweep=True)
    launcher = Launcher(composer, overrides.hydra) if overrides.hydra else None
    command = tune if settings.figure else search
    return command(composer, overrides.grid, intervals, settings, overrides.options, launcher)
