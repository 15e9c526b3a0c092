"""The typed configuration: of one episode, which its `config.yaml` stores, and of the run around it."""

import dataclasses
import json
import sys
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import yaml

from epsilon.core.errors import InputError
from epsilon.documents import Quantity, from_data, read_document, to_data
from epsilon.evaluation.manifest import episode_folder
from epsilon.experiments.configuration.code import code_fingerprint
from epsilon.experiments.configuration.contents import digest, file_digest, named_digest
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.configuration.suite import Seed, SeedCount, flatten
from epsilon.road.files import map_name
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings

GROUPS = ("planner", "backend", "perception", "controller", "drivers")
RETUNED = ("behavior", "road", "ego", "others")  # sections of such settings that no longer apply
ADDRESS = ("host", "port")  # a backend's settings that say where its server is, and change no result


@dataclass(frozen=True)
class RunOptions:
    """How episodes are run. None of this changes their results."""

    out: str | None = None  # by default a new folder in results/
    hud: bool = False  # show the episode in a window
    strict: bool = False  # exit with 1 if an episode fails its criteria
    html: bool | None = None  # write report.html; by default for more than one episode
    seeds: SeedCount | None = None  # how many a suite drives; by default its own number
    first_seed: Seed | None = None  # by default the suite's
    sample: SeedCount | None = None  # runs drawn from each file that holds many
    # Processes that drive at the same time; a suite has one for each core. With 0 the command's own process
    # drives, as a debugger needs, and `timeout` does not hold.
    workers: Annotated[int, Quantity("", 0, 1024)] | None = None
    servers: tuple[str, ...] = ()  # HOST:PORT of CARLA servers; each gets one worker
    timeout: Annotated[float, Quantity("s", 0.1, 86_400.0)] = 300.0  # after which a part's call has hung
    batch: Annotated[int, Quantity("", 1, 10_000)] = 64  # episodes given to a launcher at a time

    def __post_init__(self) -> None:
        if len(set(self.addresses)) < len(self.servers):
            raise InputError("servers: one is named twice, and a server can serve only one worker")

    @property
    def addresses(self) -> list[tuple[str, int]]:
        parts = [server.rpartition(":") for server in self.servers]
        for server, (host, _, port) in zip(self.servers, parts, strict=True):
            if not (host and port.isdecimal() and 0 < int(port) < 2**16):
                raise InputError(f"servers: {server!r} is not HOST:PORT")
        return [(host, int(port)) for host, _, port in parts]


@dataclass(frozen=True)
class EpisodeConfig:
    scenario: Scenario  # with `duration` applied
    map: str | None  # a file's absolute path, or a town's name
    traffic: TrafficSettings
    planner: Part
    backend: Part
    perception: Part
    controller: Part
    drivers: Part
    seed: int = 0
    planners: tuple[Part, ...] = ()  # those that the scenario names for other cars

    @property
    def map_name(self) -> str | None:
        return None if self.map is None else map_name(Path(self.map))

    @property
    def needs_server(self) -> bool:
        return all(key in to_data(self.backend.settings) for key in ADDRESS)

    def as_data(self) -> dict[str, Any]:
        return {
            "format_version": _Stored.format_version,
            "seed": self.seed,
            "map": self.map,
            "traffic": to_data(self.traffic),
            **{group: getattr(self, group).as_data() for group in GROUPS},
            **_scenario_data(self.scenario),
            "files": {file: file_digest(Path(file)) for file in self._files()},
        }

    def _files(self) -> list[str]:
        """Those that the episode is made from, and that its configuration only names."""
        own = self.scenario.files if isinstance(self.scenario, ImportedScenario) else ()
        return [str(file) for file in (self.map, *own) if file and Path(file).is_file()]

    def as_yaml(self) -> str:
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        text: str = yaml.dump(self.as_data(), Dumper=dumper, sort_keys=False, allow_unicode=True)
        return text

    def fingerprint(self) -> dict[str, str]:
        """A digest of each section that decides the result, but for the seed. Files count by content."""
        data = self.as_data()
        data["backend"]["settings"] = _without_address(data["backend"]["settings"])
        sections = {key: data[key] for key in ("traffic", "scenario")} | {"map": named_digest(self.map)}
        for group in GROUPS:
            sections[group] = {**data[group], "settings": named_digest(data[group]["settings"])}
            sections[f"the {group}'s _target_"] = getattr(self, group).target
        sections |= {
            f"the planner {each.name}": [each.target, named_digest(each.as_data())] for each in self.planners
        }
        if isinstance(self.scenario, ImportedScenario):
            sections["the scenario's files"] = [data["source"]["settings"], *data["files"].values()]
        return {key: digest(json.dumps(value, sort_keys=True).encode()) for key, value in sections.items()}


@dataclass(frozen=True)
class _StoredPart:
    name: str
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class _StoredSource:
    file: str
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class _Stored:
    seed: Seed
    map: str | None
    traffic: TrafficSettings
    planner: _StoredPart
    backend: _StoredPart
    perception: _StoredPart
    controller: _StoredPart
    scenario: Scenario
    drivers: _StoredPart = _StoredPart("idm")
    source: _StoredSource | None = None  # of a scenario in another format
    files: dict[str, Any] = field(default_factory=dict)  # the SHA-256 of each file that it names
    format_version: int = 2


def stored_overrides(episode: Path, replaced: Collection[str] = ()) -> dict[str, Any]:
    """The overrides that repeat an episode, from its folder or its `config.yaml`, which is read as data.

    A file that has been edited since is refused, unless its `scenario` or `map` is `replaced`.
    """
    stored = read_document(episode_folder(episode) / "config.yaml" if episode.is_dir() else episode, _Stored)
    for file, content in stored.files.items():
        key = "map" if file == stored.map else "scenario"
        if key not in replaced and Path(file).is_file() and file_digest(Path(file)) != content:
            raise InputError(
                f"{file} has been edited since this episode; to drive it as it is now, add {key}=FILE"
            )
    values: dict[str, Any] = {"scenario": stored.scenario, "map": stored.map, "seed": stored.seed}
    if stored.source is not None:
        values |= {"scenario": stored.source.file, "duration": stored.scenario.duration}
        values |= flatten(stored.source.settings)
    values |= flatten(to_data(stored.traffic), "traffic.")
    for group in GROUPS:
        part = getattr(stored, group)
        settings = _without_address(part.settings) if group == "backend" else part.settings
        if group == "planner" and _has_rules(settings):
            print(
                f"epsilon: {episode} was driven by an earlier planner; today's drives it, with its "
                "own tuning",
                file=sys.stderr,
            )
            settings = {key: value for key, value in settings.items() if key not in RETUNED}
        values |= {group: part.name, **flatten(settings, f"{group}.")}
    return values


def _has_rules(settings: dict[str, Any]) -> bool:
    """Whether these are the settings of a release whose controller decided by rules."""
    ego = (
        settings.get("behavior", settings).get("ego")
        if isinstance(settings.get("behavior", {}), dict)
        else None
    )
    return isinstance(ego, dict) and "moderate" in ego


def code_of(configs: Iterable[EpisodeConfig]) -> dict[str, str]:
    """A digest of each module that decides these episodes."""
    parts = {
        repr(part): part
        for config in configs
        for part in (*(getattr(config, group) for group in GROUPS), *config.planners)
    }
    return code_fingerprint(parts.values())


def run_options(values: dict[str, Any]) -> RunOptions:
    """`out` is a path, so it is taken as it stands."""
    options = from_data(values | {"out": None}, RunOptions, "options")
    return dataclasses.replace(options, out=values.get("out"))


def _scenario_data(scenario: Scenario) -> dict[str, Any]:
    if not isinstance(scenario, ImportedScenario):
        return {"scenario": to_data(scenario)}
    return {
        "scenario": {"name": scenario.name, "duration": scenario.duration},
        "source": {"file": scenario.file, "settings": dict(scenario.settings)},
    }


def _without_address(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key not in ADDRESS}
