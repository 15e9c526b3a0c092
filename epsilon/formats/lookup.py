"""From a path to its format, and to the scenario in it."""

import dataclasses
import importlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

from epsilon.core.errors import InputError
from epsilon.documents import fold, no_such_file
from epsilon.documents.paths import typed_path
from epsilon.formats.case import Case, read_case
from epsilon.formats.recorded.settings import read_settings
from epsilon.formats.runs import ForeignFileError, Format, Settings
from epsilon.road.files import map_kind
from epsilon.simulation.library import load_scenario, scenario_names
from epsilon.simulation.scenario import Scenario


class Kind(NamedTuple):
    title: str
    endings: tuple[str, ...]  # of a file's name, in lower case
    package: str  # in `epsilon.formats`; it is imported only when one of its files turns up
    section: str | None  # of the overrides that it takes
    takes_map: bool = False  # the file has no road; the package's `on_map(map)` gives the `Format`


KINDS = (
    Kind("OpenSCENARIO", (".xosc",), "openscenario", "parameters"),
    Kind("CommonRoad", (".xml",), "commonroad", "recording"),
    Kind("Argoverse 2", (".parquet",), "argoverse", "recording"),
    Kind("SUMO", (".sumocfg",), "sumo", "sumo"),
    Kind("tracks on a Lanelet2 map", (".csv", ".csv.gz"), "lanelet2", "recording", takes_map=True),
)
KINDS_OF_SCENARIO = ", ".join(["YAML (.yaml)", *(f"{kind.title} ({kind.endings[0]})" for kind in KINDS)])
SECTIONS = tuple(dict.fromkeys(kind.section for kind in KINDS if kind.section))
OWN_SUFFIXES = (".yaml", ".yml")
_COMPANION = re.compile(
    r"(?i)^(meta_data|signal_phases_\w+|pedestrian_tracks_\w+)\.csv"
)  # of a file of tracks


def kind_of(file: Path) -> Kind | None:
    """None for our own YAML, for a map, and for a file that nothing reads."""
    kinds = (kind for kind in KINDS if file.name.lower().endswith(kind.endings))
    return None if map_kind(file) else next(kinds, None)


def format_of(file: Path, map: str | None = None) -> Format | None:
    """`map` is the user's `map=`."""
    if (kind := kind_of(file)) is None:
        return None
    package = importlib.import_module(f"epsilon.formats.{kind.package}")
    return cast(Format, package.on_map(map) if kind.takes_map else package)


def section_of(file: Path) -> str | None:
    kind = kind_of(file)
    return kind.section if kind else None


def is_format_key(key: str) -> bool:
    return key.partition(".")[0] in SECTIONS


def check_overrides(overrides: Mapping[str, Any]) -> None:
    """Those faults of dotted overrides that need no file to be seen."""
    for key, value in overrides.items():
        if not isinstance(value, str | int | float):
            raise InputError(f"{key} takes one number or word")
    read_settings(_section("recording", overrides))


def settings_for(file: Path, overrides: Mapping[str, Any]) -> Settings:
    """Those of the dotted `overrides` that are meant for this file's format."""
    return _section(str(section_of(file)), overrides)


def _section(section: str, overrides: Mapping[str, Any]) -> Settings:
    prefix = f"{section}."
    return {key.removeprefix(prefix): value for key, value in overrides.items() if key.startswith(prefix)}


def find_scenario(name_or_path: str, overrides: Mapping[str, Any] = {}, map: str | None = None) -> Scenario:
    """A scenario of any format. `overrides` are the dotted keys of `SECTIONS`."""
    file = typed_path(name_or_path)
    if name_or_path not in scenario_names() and os.path.isdir(file):  # noqa: PTH112 (never raises)
        file = _only_scenario(file)
        name_or_path = str(file)
    if file.suffix.lower() in OWN_SUFFIXES and (case := read_case(file)) is not None:
        return _load_case(file, case, overrides, map)
    for key in overrides:
        section, _, name = key.partition(".")
        if section != section_of(file) or not name:
            suffixes = " and ".join(kind.endings[0] for kind in KINDS if kind.section == section)
            raise InputError(f"{key} does not apply to {file.name}: {section}.NAME is for {suffixes} files")
    reader = format_of(file, map)
    if reader is None:
        return _load_own(name_or_path, file)
    if not file.is_file():
        raise InputError(f"{file}: {no_such_file(file)}")
    if re.search("[\ud800-\udfff]", str(file.resolve())):  # config.yaml could not hold it
        raise InputError(f"the path {file} is not in this system's encoding; rename or move it")
    try:
        return reader.load(file.resolve(), settings_for(file, overrides))
    except ForeignFileError as error:
        raise InputError(f"{error}; a scenario is {KINDS_OF_SCENARIO}") from None


def _load_own(name_or_path: str, file: Path) -> Scenario:
    """Our YAML may have any ending, so a file is called foreign only once it has failed to be that."""
    try:
        return load_scenario(name_or_path)
    except InputError:
        if file.suffix.lower() in (*OWN_SUFFIXES, ".json", "") or not os.path.isfile(file):  # noqa: PTH113
            raise
    if map_kind(file):
        raise InputError(f"{file}: this is a map, and no scenario; give it as map=")
    raise InputError(f"{file}: this kind of file is not read; a scenario is {KINDS_OF_SCENARIO}")


def _load_case(file: Path, case: Case, overrides: Mapping[str, Any], map: str | None) -> Scenario:
    base = file.parent / typed_path(case.based_on)
    try:
        if kind_of(base) is None:
            raise InputError(
                f"based_on takes a file that ends in {', '.join(kind.endings[0] for kind in KINDS)}"
            )
        settings = {fold(key): value for key, value in (case.settings | dict(overrides)).items()}
        check_overrides(settings)
        scenario = find_scenario(str(base), settings, map)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return dataclasses.replace(
        scenario,
        name=file.stem.encode(errors="replace").decode(),
        description=case.description or scenario.description,
        duration=case.duration or scenario.duration,
        seed=case.seed,
    )


def scenario_files(folder: Path) -> Iterator[Path]:
    """Those of any format under a folder, in order of name. Hidden files and stored results are left out."""
    for parent, folders, files in os.walk(folder):
        is_results = "manifest.json" in files and "episodes" in folders
        folders[:] = sorted(name for name in folders if not name.startswith(".") and not is_results)
        has_simulation = any(name.lower().endswith(".sumocfg") for name in files)  # its XML files are its own
        for name in sorted(files):
            file = Path(parent, name)
            is_companion = _COMPANION.search(name) or (kind_of(file) == KINDS[1] and has_simulation)
            if not (name.startswith(".") or is_companion) and (
                kind_of(file) or file.suffix.lower() in OWN_SUFFIXES
            ):
                yield file


def _only_scenario(folder: Path) -> Path:
    """Argoverse 2 keeps each scenario in a folder of its own."""
    files = scenario_files(folder)
    first, second = next(files, None), next(files, None)
    if first is None:
        raise InputError(f"{folder} holds no scenario")
    if second is not None:
        raise InputError(f"{folder} holds several scenarios; name one, or run them all with `epsilon suite`")
    return first
