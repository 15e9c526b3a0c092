"""From a grid of values to the named episodes of a run, checked before any of them starts."""

import hashlib
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents import fold, from_data, to_data
from epsilon.documents.paths import typed_path
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import ADDRESS, GROUPS, EpisodeConfig
from epsilon.experiments.configuration.overrides import as_text, command_line
from epsilon.experiments.configuration.suite import MAX_EPISODES, MAX_SEED, Grid
from epsilon.experiments.job import Job, Variant
from epsilon.road.files import KINDS_OF_MAP, map_kind
from epsilon.simulation.director import Director
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.library import load_road
from epsilon.simulation.scenario import Scenario

MAX_VARIANTS = 10_000
MAX_NAME = 90  # bytes of a variant's name; Windows allows 260 characters for a whole path
# Keys that every summary has a field for, or that change no result.
NOT_VARIED = (
    "scenario",
    "map",
    "planner",
    "backend",
    "perception",
    "drivers",
    "traffic.aggressiveness",
    *(f"backend.{key}" for key in ADDRESS),
)

Setting = tuple[Scenario, str | None]  # with its map


def make_jobs(
    composer: Composer, grid: Grid, words: Sequence[str] = (), base: Mapping[str, Any] = {}
) -> list[Job]:
    """Every combination of `grid`, over the values of `base`, which `words` of the command line stand for."""
    grid = {key: distinct(values) for key, values in grid.items()}
    seeds = _seeds(grid.pop("seed", [base.get("seed", 0)]))
    count = math.prod(map(len, grid.values()))
    if count > MAX_VARIANTS or count * len(seeds) > MAX_EPISODES:
        raise InputError(
            f"{count} combinations with {len(seeds)} seeds each are too many; the limits are "
            f"{MAX_VARIANTS} combinations and {MAX_EPISODES} episodes"
        )
    if any(f"backend.{key}" in grid and len(grid[f"backend.{key}"]) > 1 for key in ADDRESS):
        raise InputError("a server's address cannot be swept; give servers=HOST:PORT,HOST:PORT")
    swept = [key for key, values in grid.items() if len(values) > 1]
    variants: dict[str, Variant] = {}
    for combination in itertools.product(*grid.values()):
        values = dict(zip(grid, combination, strict=True))
        variant = make_variant(composer, values, swept, words, base)
        if variant.name.casefold() in variants:
            raise InputError(
                f"two combinations would both be called {variant.name}; give their files distinct names"
            )
        variants[variant.name.casefold()] = variant
    return [job for variant in variants.values() for job in variant.jobs(seeds)]


def make_variant(
    composer: Composer,
    values: Mapping[str, Any],
    swept: Sequence[str],
    words: Sequence[str] = (),
    base: Mapping[str, Any] = {},
) -> Variant:
    """The keys in `swept` tell it from the others, and so go into its name."""
    config = composer.episode({**base, **values})
    labels = _labels(config, list(values))
    folders = [word for folder in composer.config_dirs for word in ("--config-dir", folder)]
    return Variant(
        _folder_name(config, {key: labels[key] for key in swept}),
        config,
        {key: label for key, label in labels.items() if key not in NOT_VARIED},
        command_line(["epsilon", "run", *folders, *words], values),
    )


def with_maps_of_folders(grid: Grid) -> Grid:
    """A folder among the maps stands for the maps in it."""
    maps: list[str | None] = []
    for entry in grid.get("map", []):
        folder = typed_path(str(entry))
        if entry is None or not folder.is_dir():
            maps.append(entry)
        elif files := sorted(file for file in folder.iterdir() if map_kind(file)):
            maps += map(str, files)
        else:
            raise InputError(f"map: {folder} holds no map: no {KINDS_OF_MAP}")
    return grid | {"map": maps} if maps else grid


def check_feasible(jobs: Sequence[Job]) -> None:
    """Place each scenario on its map so that bad input stops the run now."""
    for _, fault in _misfits(jobs):
        raise fault


def without_misfits(jobs: Sequence[Job]) -> tuple[list[Job], list[str]]:
    """As `check_feasible`, but one of several map files may fail. Returns the other jobs, and each cause."""
    faults: dict[Setting, InputError] = {}
    several = len({job.variant.config.map for job in jobs}) > 1
    for (scenario, file), fault in _misfits(jobs):
        if not (several and file and typed_path(file).is_file()):
            raise fault
        faults[scenario, file] = fault
    kept = [job for job in jobs if not faults or _setting(job) not in faults]
    if faults and not kept:
        raise next(iter(faults.values()))
    return kept, list(dict.fromkeys(map(str, faults.values())))


def _setting(job: Job) -> Setting:
    return job.variant.config.scenario, job.variant.config.map


def _misfits(jobs: Sequence[Job]) -> Iterator[tuple[Setting, InputError]]:
    firsts = {job.variant.name: job for job in reversed(jobs)}.values()
    for setting, job in reversed({_setting(job): job for job in firsts}.items()):
        try:
            check_placement(job)
        except InputError as fault:
            yield setting, fault


def check_placement(job: Job) -> None:
    config = job.config
    town = config.map or (config.scenario.town if isinstance(config.scenario, ImportedScenario) else None)
    only_the_server_has_it = config.needs_server and town and not Path(town).is_file()
    if not only_the_server_has_it:
        Director(config.scenario, load_road(config.scenario, config.map), config.traffic, job.seed)


def distinct(values: list[Any]) -> list[Any]:
    return list({repr(value): value for value in values}.values())


def _seeds(values: list[Any]) -> list[int]:
    seeds = [value if type(value) is int else from_data(value, int, "seed") for value in values]
    if wrong := [seed for seed in seeds if not 0 <= seed <= MAX_SEED]:
        raise InputError(f"seed: {wrong[0]} must be from 0 to {MAX_SEED}")
    return list(dict.fromkeys(seeds))


def _labels(config: EpisodeConfig, keys: Sequence[str]) -> dict[str, Any]:
    """The checked value of each key, as a number or a short text: `1e1` and `10` are one label."""
    tree = {group: to_data(getattr(config, group).settings) for group in GROUPS}
    tree |= {"traffic": to_data(config.traffic), "duration": config.scenario.duration}
    names: dict[str, Any] = {"scenario": config.scenario.name, "map": config.map_name}
    names |= {group: getattr(config, group).name for group in GROUPS}
    if isinstance(config.scenario, ImportedScenario):
        names |= {fold(key): value for key, value in config.scenario.settings}
    labels = {}
    for key in keys:
        label: Any = tree
        for name in () if key in names else key.split("."):
            label = {fold(entry): value for entry, value in label.items()}[name]
        label = names.get(key, label)
        labels[key] = as_text(label) if isinstance(label, list | dict) else label
    return labels


def _folder_name(config: EpisodeConfig, labels: Mapping[str, Any]) -> str:
    """Safe on every file system. A name that had to be changed gets a digest, so that it stays distinct."""
    words = [config.scenario.name, config.planner.name]
    for key, label in sorted(labels.items()):
        if key not in ("scenario", "planner"):
            words.append(
                as_text(label)
                if "." not in key and isinstance(label, str)
                else f"{key.rpartition('.')[2]}_{as_text(label)}"
            )
    wanted = unicodedata.normalize("NFC", "-".join(words))
    safe = (
        re.sub(r"[^\w.-]+|^[.-]|(?<!\d)\.|\.(?!\d)", "_", wanted).encode()[:MAX_NAME].decode(errors="ignore")
    )
    return (
        safe
        if safe == wanted
        else f"{safe}-{hashlib.sha256(wanted.encode(errors='replace')).hexdigest()[:6]}"
    )
