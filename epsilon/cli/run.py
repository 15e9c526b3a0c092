"""`epsilon run`: one episode, or a sweep."""

import argparse

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.core.errors import InputError
from epsilon.documents import fold
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit

DESCRIPTION = """
Drive one episode, store it and print its metrics. With -m, drive every combination of the values.

overrides:
  scenario=NAME|PATH   map=FILE.xodr   planner=NAME   seed=N   duration=SECONDS
  backend=embedded|carla    backend.host=HOST   backend.port=PORT   perception=ideal|noisy
  drivers=idm|human|sumo
  traffic.aggressiveness=1..3   traffic.headway=SECONDS   traffic.cooperative_range=METRES
  recording.ego=TRACK|all   recording.traffic=replay|reactive   parameters.NAME=VALUE
  hud=true   strict=true   out=DIR
A PATH is our YAML, OpenSCENARIO (.xosc), CommonRoad (.xml) or an Argoverse 2 scenario.
`epsilon list` has the names, and --show has every key.
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "run",
        DESCRIPTION,
        "epsilon run scenario=broken_down_merge traffic.aggressiveness=3",
        "epsilon run -m traffic.headway=1.0,1.5,2.0 'seed=range(5)' hydra/launcher=joblib",
        "epsilon run --repeat results/mine/episodes/cut_in-epsilon-seed0 hud=true",
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep over lists and ranges")
    add_config_dirs(parser)
    parser.add_argument("--repeat", metavar="EPISODE", help="start from a stored episode's configuration")
    parser.add_argument("--show", action="store_true", help="print the resolved configuration, and stop")
    return _run(parser.parse_intermixed_args(arguments))


def _run(given: argparse.Namespace) -> int:
    from epsilon.experiments.batch import run_batch
    from epsilon.experiments.configuration.compose import Composer
    from epsilon.experiments.configuration.config import stored_overrides
    from epsilon.experiments.configuration.overrides import parse_overrides
    from epsilon.experiments.data_set import DataSet, is_data_set
    from epsilon.experiments.expand import make_jobs, with_maps_of_folders
    from epsilon.experiments.head_start import head_start
    from epsilon.experiments.job import Job
    from epsilon.experiments.launcher import Launcher
    from epsilon.formats.lookup import SECTIONS
    from epsilon.formats.runs import Selection

    composer = Composer(given.config_dir)
    overrides = parse_overrides(given.overrides, composer.choices, given.multirun)
    options, grid = overrides.options, overrides.grid
    if (options.seeds, options.first_seed, options.sample) != (None, None, None):
        raise InputError(
            "sample=, seeds= and first_seed= are for `epsilon suite`; here use seed=K, or -m 'seed=range(N)'"
        )
    if overrides.hydra and not given.multirun:
        raise InputError(f"{overrides.hydra[0]}: Hydra's settings need -m; results go to out=")
    stored = stored_overrides(typed_path(given.repeat), grid) if given.repeat is not None else {}
    replaced = {*grid, *(SECTIONS if "scenario" in grid else ())}
    base = {key: value for key, value in stored.items() if key.partition(".")[0] not in replaced}
    words = ["--repeat", given.repeat] if given.repeat else []
    grid = with_maps_of_folders(grid) if given.multirun else grid
    every_car = any(fold(str(ego)) == "all" for ego in grid.get("recording.ego", []))
    many = every_car or (given.multirun and any(map(is_data_set, grid.get("scenario", []))))
    jobs: list[Job] | DataSet
    if many and "scenario" in grid and not (base or given.show):
        jobs, title = DataSet(composer, grid, Selection()), "sweep"
    else:
        jobs = make_jobs(composer, grid, words, base)
        title = "sweep" if given.multirun else jobs[0].variant.name
        if given.show:
            print(jobs[0].config.as_yaml(), end="")
            return Exit.OK
    own_workers = (options.workers is not None or options.servers) and not overrides.hydra
    launcher = Launcher(composer, overrides.hydra) if given.multirun and not own_workers else None
    with head_start():
        return run_batch(jobs, options, title, launcher, given.config_dir)
