"""A scenario as a short YAML file: only what differs from the defaults."""

import contextlib
import dataclasses
import math
from collections.abc import Sequence
from typing import Any, get_type_hints

import yaml

from epsilon.core.errors import InputError
from epsilon.documents import Range, from_data, to_data
from epsilon.formats.case import Case
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.scenario import Scenario

ALWAYS = ("format_version", "duration")
UNITS = {"km/h": 3.6, "deg": 180.0 / math.pi}


def scenario_text(scenario: Scenario, comments: Sequence[str] = ()) -> str:
    document: Scenario | Case = dataclasses.replace(scenario, name="")  # the file's name stands for it
    if isinstance(scenario, ImportedScenario):
        document = Case(
            description=scenario.description,
            based_on=scenario.file,
            settings=dict(scenario.settings),
            duration=scenario.duration,
            seed=scenario.seed,
        )
    lines = ["# " + "".join(char if char.isprintable() else " " for char in text) for text in comments]
    for key, value in _short(document).items():
        if isinstance(value, list) and isinstance(value[0], dict):
            lines += [f"{key}:", *(f"  - {_inline(item)}" for item in value)]
        elif key == "settings":
            lines += [f"{key}:", *(f"  {_inline({name: item})[1:-1]}" for name, item in value.items())]
        else:
            lines.append(f"{key}: {_inline(value)}")
    return "\n".join(lines) + "\n"


def _short(value: Any) -> Any:
    if isinstance(value, tuple):
        items = [_short(item) for item in value]
        return items[0] if len(items) == 1 and not isinstance(items[0], dict) else items
    if isinstance(value, Range) or not dataclasses.is_dataclass(value):
        plain = to_data(value)
        return int(plain) if isinstance(plain, float) and plain.is_integer() else plain
    kept: dict[str, Any] = {}
    hints = get_type_hints(type(value), include_extras=True)
    for field in dataclasses.fields(value):
        own = getattr(value, field.name)
        default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        if field.name == "kind" and isinstance(own, str):  # it tells the roads apart
            kept = {"kind": own, **kept}
        elif field.name in ALWAYS or to_data(own) != to_data(default):
            kept[field.name] = _in_rounder_unit(_short(own), own, hints[field.name])
    return kept


def _in_rounder_unit(plain: Any, value: Any, hint: Any) -> Any:
    """`100 km/h` for 27.77777777777778, where the key's type reads that back as the very same value."""
    if isinstance(plain, float) and plain != round(plain, 6):
        for unit, factor in UNITS.items():
            with contextlib.suppress(InputError):
                if to_data(from_data(text := f"{plain * factor:g} {unit}", hint, "")) == to_data(value):
                    return text
    return plain


def _inline(value: Any) -> str:
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=2**30)
    return text.strip()[1:-1]
