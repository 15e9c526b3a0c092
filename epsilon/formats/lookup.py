"""From a path to its format, and to the scenario in it."""

import dataclasses
import importlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from epsilon.core.errors import InputError
from epsilon.documents import fold, no_such_file
from epsilon.documents.paths import typed_path
from epsilon.formats.case import Case, read_case
from epsilon.formats.recorded.settings import read_settings
from epsilon.formats.runs import Format, Settings
from epsilon.simulation.library import load_scenario, scenario_names
from epsilon.simulation.scenario import Scenario

# By a file's suffix: the package that reads it, and the section of the overrides that it takes.
FORMATS = {
    ".parquet": ("argoverse", "recording"),
    ".xml": ("commonroad", "recording"),
    ".xosc": ("openscenario", "parameters"),
}
SECTIONS = ("recording", "parameters")
OWN_SUFFIXES = (".yaml", ".yml")


def format_of(file: Path) -> Format | None:
    """None for our own YAML. A package is imported only when one of its files turns up."""
    if file.suffix.lower() not in FORMATS:
        return None
    return cast(Format, importlib.import_module(f"epsilon.formats.{FORMATS[file.suffix.lower()][0]}"))


def section_of(file: Path) -> str | None:
    return FORMATS.get(file.suffix.lower(), (None, None))[1]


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


def find_scenario(name_or_path: str, overrides: Mapping[str, Any] = {}) -> Scenario:
    """A scenario of any format. `overrides` are the dotted keys of `SECTIONS`."""
    file = typed_path(name_or_path)
    if name_or_path not in scenario_names() and os.path.isdir(file):  # noqa: PTH112 (never raises)
        file = _only_scenario(file)
        name_or_path = str(file)
    if file.suffix.lower() in OWN_SUFFIXES and (case := read_case(file)) is not None:
        return _load_case(file, case, overrides)
    for key in overrides:
        section, _, name = key.partition(".")
        if section != section_of(file) or not name:
            suffixes = " and ".join(suffix for suffix, (_, own) in FORMATS.items() if own == section)
            raise InputError(f"{key} does not apply to {file.name}: {section}.NAME is for {suffixes} files")
    reader = format_of(file)
    if reader is None:
        return load_scenario(name_or_path)
    if not file.is_file():
        raise InputError(f"{file}: {no_such_file(file)}")
    if re.search("[\ud800-\udfff]", str(file.resolve())):  # config.yaml could not hold it
        raise InputError(f"the path {file} is not in this system's encoding; rename or move it")
    return reader.load(file.resolve(), settings_for(file, overrides))


def _load_case(file: Path, case: Case, overrides: Mapping[str, Any]) -> Scenario:
    base = file.parent / typed_path(case.based_on)
    try:
        if format_of(base) is None:
            raise InputError(f"based_on takes a file that ends in {', '.join(FORMATS)}")
        settings = {fold(key): value for key, value in (case.settings | dict(overrides)).items()}
        check_overrides(settings)
        scenario = find_scenario(str(base), settings)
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
        for name in sorted(files):
            if not name.startswith(".") and Path(name).suffix.lower() in (*FORMATS, *OWN_SUFFIXES):
                yield Path(parent, name)


def _only_scenario(folder: Path) -> Path:
    """Argoverse 2 keeps each scenario in a folder of its own."""
    files = scenario_files(folder)
    first, second = next(files, None), next(files, None)
    if first is None:
        raise InputError(f"{folder} holds no scenario")
    if second is not None:
        raise InputError(f"{folder} holds several scenarios; name one, or run them all with `epsilon suite`")
    return first
