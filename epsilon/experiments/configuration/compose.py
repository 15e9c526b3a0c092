"""From overrides to an episode's configuration. Hydra composes the groups; dataclasses check the values."""

import copy
import dataclasses
import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, cast

import yaml
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from epsilon.core.errors import InputError
from epsilon.documents import Duration, fold, from_data, no_such_file, suggest, to_data
from epsilon.documents.paths import typed_path
from epsilon.experiments.configuration.config import GROUPS, EpisodeConfig
from epsilon.experiments.configuration.loader import config_loader
from epsilon.experiments.configuration.overrides import OPTIONS, PATHS, parse_overrides
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.configuration.suite import Seed, flatten
from epsilon.formats import lookup
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.library import scenario_names
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.sumo.session import library


@dataclass(frozen=True)
class Conditions:
    seed: Seed = 0  # which fixes all random choices
    duration: Duration | None = None  # by default the scenario's
    traffic: TrafficSettings = field(default_factory=TrafficSettings)


SCENARIOS_KEPT = 256
_CONDITIONS = tuple(field.name for field in dataclasses.fields(Conditions))
SECTIONS = (*PATHS, *GROUPS, *_CONDITIONS, *lookup.SECTIONS)


class Composer:
    """`config_dirs` hold users' own options, as GROUP/NAME.yaml."""

    def __init__(self, config_dirs: Sequence[str] = ()) -> None:
        self.config_dirs = tuple(config_dirs)
        self.loader = config_loader([typed_path(name) for name in config_dirs])
        self._trees: dict[tuple[str, ...], tuple[dict[str, Any], dict[str, str]]] = {}
        self._options = functools.cache(self.loader.get_group_options)  # which takes 30 ms a call
        self._scenario = functools.lru_cache(SCENARIOS_KEPT)(_find_scenario)

    def choices(self, key: str) -> list[str]:
        """The names that `key` may take."""
        if key == "scenario":
            return scenario_names()
        return list(self._options(key)) if key in GROUPS else []

    def hydra_config(self, overrides: Sequence[str]) -> DictConfig:
        with _in_one_line():
            return self.loader.load_configuration("config", list(overrides), RunMode.RUN)

    def episode(self, values: Mapping[str, Any]) -> EpisodeConfig:
        """`values` has dotted keys, and one value for each."""
        tree, names = self._tree({key: value for key, value in values.items() if key in GROUPS})
        interpolated = "${" in repr(tree)
        of_format = {key: value for key, value in values.items() if lookup.is_format_key(key)}
        for key, value in values.items():
            if key not in (*GROUPS, *PATHS, *of_format):
                _assign(tree, key, value)
        if interpolated:  # only Hydra's files can ask for this: `_assign` refuses it in a value
            with _in_one_line():
                tree = cast(dict[str, Any], OmegaConf.to_container(OmegaConf.create(tree), resolve=True))
        parts = {group: Part.of(group, names[group], tree[group]) for group in GROUPS}
        for key in values:
            if key.partition(".")[0] not in SECTIONS:
                raise InputError(f"unknown key {key!r}; {_nearest_key(key, parts)}")
        conditions = from_data({key: tree[key] for key in _CONDITIONS if key in tree}, Conditions, "settings")
        lookup.check_overrides(of_format)
        scenario, road = values.get("scenario", tree["scenario"]), _map(values.get("map"))
        if not isinstance(scenario, Scenario) or of_format:
            scenario = self._scenario(
                getattr(scenario, "name", str(scenario)), tuple(of_format.items()), road
            )
        if parts["planner"].takes("recorded_drive") and "scenario" in values:
            scenario = _repeating(scenario, parts["planner"])
        if isinstance(scenario, ImportedScenario) and parts["planner"].name == "constant_speed":
            scenario = scenario.as_written()
        if conditions.duration is not None:
            scenario = dataclasses.replace(scenario, duration=conditions.duration)
        if isinstance(scenario, ImportedScenario) and parts["drivers"].name != "idm":
            raise InputError(
                f"drivers={parts['drivers'].name}: the file of {scenario.name} moves its own traffic"
            )
        if parts["drivers"].name == "sumo":
            library()
        others = tuple(self._planner(name, parts["planner"]) for name in scenario.planners)
        return EpisodeConfig(
            scenario, road, conditions.traffic, **parts, seed=conditions.seed, planners=others
        )

    def part(self, group: str, name: str) -> Part:
        """As its file has it, with no overrides."""
        tree, names = self._tree({group: name})
        return Part.of(group, names[group], tree[group])

    def _planner(self, name: str, of_ego: Part) -> Part:
        """One that a scenario names. `ego` stands for the ego's, with its overrides."""
        return of_ego if fold(name) == "ego" else self.part("planner", name)

    def _tree(self, groups: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """The groups' files as plain data, and the option chosen in each. Hydra composes each set once."""
        overrides = tuple(f"{group}={self._option(group, name)!r}" for group, name in sorted(groups.items()))
        if overrides not in self._trees:
            config = self.hydra_config(overrides)
            tree = {key: config[key] for key in ("scenario", *GROUPS)}
            for group in GROUPS:
                if not isinstance(tree[group], DictConfig):
                    raise InputError(f"the file of {group}={groups.get(group)} takes lines of `key: value`")
            tree |= {group: OmegaConf.to_container(tree[group]) for group in GROUPS}
            self._trees[overrides] = tree, {group: config.hydra.runtime.choices[group] for group in GROUPS}
        return copy.deepcopy(self._trees[overrides])

    def _option(self, group: str, name: Any) -> str:
        options = {fold(option): option for option in self.choices(group)}
        if fold(str(name)) not in options:
            raise InputError(f"unknown {group} {str(name)!r}; {suggest(str(name), options.values())}")
        return options[fold(str(name))]


def _find_scenario(name_or_path: str, overrides: tuple[tuple[str, Any], ...], map: str | None) -> Scenario:
    return lookup.find_scenario(name_or_path, dict(overrides), map)


def _repeating(scenario: Scenario, planner: Part) -> Scenario:
    driver = scenario.driver if isinstance(scenario, ImportedScenario) else None
    if (driver == "sumo") != (planner.name == "sumo"):
        raise InputError(f"planner={planner.name}: SUMO's own driver is planner=sumo, and only in a .sumocfg")
    if not (isinstance(scenario, ImportedScenario) and driver):
        cause = "has no recorded driver in the ego's place; in a recording, recording.ego= picks one"
        raise InputError(f"planner={planner.name}: {scenario.name} {cause}")
    return scenario.repeating_driver()


def compose_episode(overrides: Sequence[str]) -> EpisodeConfig:
    """The configuration that `epsilon run` would use with these arguments."""
    composer = Composer()
    given = parse_overrides(overrides, composer.choices, sweep=False)
    if given.options.servers:  # if it were ignored, the default server's world would be replaced
        raise InputError("servers= is for runs and suites; here give backend.host= and backend.port=")
    return composer.episode({key: values[0] for key, values in given.grid.items()})


def _assign(tree: dict[str, Any], key: str, value: Any) -> None:
    *sections, leaf = key.split(".")
    if "${" in repr(value) or any(name.startswith("_") for name in (*sections, leaf)):
        raise InputError(f"{key}: a value is data; `_target_` and ${{...}} belong in a file of --config-dir")
    if sections and sections[0] in PATHS:
        raise InputError(f"unknown key {key!r}; to change a {sections[0]}, give a file: {sections[0]}=FILE")
    for section in sections:
        if not isinstance(tree.get(section), dict):
            tree[section] = {}
        tree = tree[section]
    tree[next((name for name in tree if fold(name) == leaf), leaf)] = copy.deepcopy(value)


def _nearest_key(key: str, parts: Mapping[str, Part]) -> str:
    settings = {group: to_data(part.settings) for group, part in parts.items()}
    known = [*SECTIONS, *OPTIONS, *flatten({"traffic": to_data(TrafficSettings()), **settings})]
    same_ending = [name for name in known if name.endswith(f".{key}")]
    return f"did you mean {same_ending[0]!r}?" if same_ending else suggest(key, known)


def _map(value: Any) -> str | None:
    if value is None:
        return None
    path = typed_path(str(value))
    if path.is_dir():
        raise InputError(f"map: {path} is a folder; a suite, or `run -m`, drives each map in it")
    if path.exists():
        if re.search("[\ud800-\udfff]", whole := str(path.resolve())):  # config.yaml could not hold it
            raise InputError(f"map: the path {whole} is not in this system's encoding; rename or move it")
        return whole
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"map: {path}: {no_such_file(path)}")
    return str(value)


@contextmanager
def _in_one_line() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("a file of --config-dir builds on itself, or nests too deeply") from None
    except UnicodeError:
        raise InputError("a file of --config-dir is not UTF-8, which Hydra needs") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        text = str(error) or str(error.__cause__)
        raise InputError(" ".join(text.split("Config search path")[0].split())) from None
