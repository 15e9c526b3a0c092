"""Every key that users write and every column that they read, gathered from the code that defines them."""

import dataclasses
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents.reference import Entry, as_written, entries
from epsilon.evaluation import glossary
from epsilon.experiments.configuration.compose import Composer, Conditions
from epsilon.experiments.configuration.config import GROUPS, RunOptions
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.configuration.suite import Suite
from epsilon.experiments.search.settings import SearchSettings
from epsilon.formats.lookup import KINDS_OF_SCENARIO
from epsilon.formats.recorded.settings import RecordingSettings
from epsilon.formats.sumo.takeover import SumoSettings
from epsilon.simulation.scenario import Scenario

Sections = dict[str, list[Entry]]  # by title


def _settings(composer: Composer) -> Sections:
    usual = composer.hydra_config([])
    choices = [
        Entry("scenario", "text", usual.scenario, f"a name from `epsilon list`, or {KINDS_OF_SCENARIO}"),
        Entry("map", "text", "null", "a map's file, a folder of them, or a town of CARLA"),
        Entry("parameters.NAME", "anything", "", "the value of an OpenSCENARIO parameter"),
        *(
            Entry(group, " | ".join(composer.choices(group)), usual.hydra.runtime.choices[group], "")
            for group in GROUPS
        ),
    ]
    return {
        "What is driven": [*choices, *entries(Conditions)],
        "How episodes are run": list(entries(RunOptions)),
        "epsilon search": list(entries(SearchSettings)),
        "Recordings": list(entries(RecordingSettings, "recording.")),
        "A .sumocfg scenario": list(entries(SumoSettings, "sumo.")),
        **{title: keys for group in GROUPS for title, keys in _parts(composer, group) if keys},
    }


def _parts(composer: Composer, group: str) -> Iterator[tuple[str, list[Entry]]]:
    """The options that share a class are listed once, with the values of the one that changes least."""
    by_target: dict[str, list[Part]] = {}
    for name in composer.choices(group):
        try:
            part = composer.part(group, name)
        except InputError as error:  # such as a part whose library is not installed
            yield f"{group}={name}", [Entry(group, "", "", str(error))]
        else:
            by_target.setdefault(part.target, []).append(part)
    for parts in by_target.values():
        first, *others = sorted(parts, key=lambda part: _changes(part.settings))
        also = f" (the same keys: {', '.join(part.name for part in others)})" if others else ""
        yield f"{group}={first.name}{also}", list(_keys_of(first, group))


def _changes(settings: Any) -> int:
    if isinstance(settings, dict):
        return len(settings)
    return sum(getattr(settings, field.name) != field.default for field in dataclasses.fields(settings))


def _keys_of(part: Part, group: str) -> Iterator[Entry]:
    if isinstance(part.settings, dict):
        for name, parameter in part.own_parameters(group).items():
            default = part.settings.get(name, parameter.default)
            takes = "" if parameter.annotation is parameter.empty else parameter.annotation
            yield Entry(f"{group}.{name}", takes and inspect.formatannotation(takes), as_written(default), "")
    else:
        yield from entries(type(part.settings), f"{group}.", part.settings)


def _columns(meanings: Mapping[str, str]) -> list[Entry]:
    return [Entry(name, "", "", meaning) for name, meaning in meanings.items()]


TOPICS: Mapping[str, Callable[[Composer], Sections]] = {
    "scenario": lambda _: {"A scenario file": list(entries(Scenario))},
    "suite": lambda _: {"A suite file": list(entries(Suite))},
    "settings": _settings,
    "columns": lambda _: {file: _columns(meanings) for file, meanings in glossary.FILES.items()},
}
