"""`key=value` arguments. Values follow Hydra's grammar, except that paths are taken as they are typed."""

import dataclasses
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, RangeSweep
from hydra.errors import HydraException

from epsilon.core.errors import InputError
from epsilon.documents import fold
from epsilon.documents.paths import typed_path
from epsilon.experiments.configuration.config import RunOptions, run_options
from epsilon.experiments.configuration.suite import MAX_EPISODES, Grid

OPTIONS = tuple(field.name for field in dataclasses.fields(RunOptions))
PATHS = ("scenario", "map")
_SWEEP_FUNCTION = re.compile(r"(choice|range|glob|sort|shuffle|interval)\(.*\)")
_KEY = re.compile(r"[^\W_]\w*(\.[^\W_]\w*)*")


@dataclass(frozen=True)
class Overrides:
    grid: Grid
    options: RunOptions
    hydra: tuple[str, ...]  # Hydra's own, such as hydra/launcher=joblib, as they were typed


def parse_overrides(arguments: Iterable[str], choices: Callable[[str], list[str]], sweep: bool) -> Overrides:
    """`choices` gives the names that `glob(...)` picks from for a key."""
    grid: Grid = {}
    options: dict[str, Any] = {}
    hydra = []
    for argument in arguments:
        name, equals, text = argument.partition("=")
        key = fold(name.lstrip("+"))
        if re.match(r"~?hydra[./]", key):
            hydra.append(argument)
        elif not equals or not _KEY.fullmatch(key):
            raise InputError(f"{argument!r} is not KEY=VALUE, such as scenario=cut_in")
        elif not text:
            raise InputError(f"{key} has no value")
        elif key == "out":
            options[key] = _unquoted(text)
        elif key == "servers":
            options[key] = [_unquoted(server.strip()) for server in text.strip("[]").split(",")]
        elif key in OPTIONS:
            options[key] = text
        else:
            grid[key] = _values(key, text, choices, sweep)
    return Overrides(grid, run_options(options), tuple(hydra))


def command_line(words: Sequence[str], values: Mapping[str, Any]) -> str:
    """A command that this system's shell passes back as the same overrides."""
    arguments = [*words, *(f"{key}={as_text(value)}" for key, value in values.items())]
    return subprocess.list2cmdline(arguments) if os.name == "nt" else shlex.join(arguments)


def as_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(as_text, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{as_text(item)}" for key, item in value.items()) + "}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _values(key: str, text: str, choices: Callable[[str], list[str]], sweep: bool) -> list[Any]:
    if not _is_path(key, text):
        values = _parsed(key, text, choices)
    elif sweep and not _exists(text):
        values = [_path(part.strip()) for part in re.split(r",(?=(?:[^']*'[^']*')*[^']*$)", text)]
    else:
        values = [_path(text)]
    if not values:
        raise InputError(f"{key}={text} gives no value")
    if len(values) > 1 and not sweep:
        raise InputError(f"{key}={text} is several values: add -m to sweep them; decimals take a point (1.5)")
    return values


def _is_path(key: str, text: str) -> bool:
    if _SWEEP_FUNCTION.fullmatch(text):
        return False
    return key in PATHS or bool(re.search(r"[/\\]", text)) or ("." in text and _exists(text))


def _exists(text: str) -> bool:
    return os.path.exists(typed_path(text))  # noqa: PTH110 (Path.exists raises for a name too long)


def _path(text: str) -> str | None:
    return None if text.lower() == "null" else _unquoted(text)


def _unquoted(text: str) -> str:
    """Hydra's quotes are not needed, but they are understood."""
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _parsed(key: str, text: str, choices: Callable[[str], list[str]]) -> list[Any]:
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException as error:
        if _SWEEP_FUNCTION.fullmatch(text):
            raise InputError(f"{key}={text}: {str(error).splitlines()[0]}") from None
        return [text]  # not Hydra's grammar, so plain text; its key's type judges it
    value = override.value()
    if isinstance(value, Glob):
        return list(value.filter(choices(key)))
    if not override.is_sweep_override():
        return [value]
    if not override.is_discrete_sweep():
        raise InputError(f"{key}={text} is not a list of values; use range(start,stop,step)")
    if isinstance(value, RangeSweep) and not _is_short(value):
        raise InputError(f"{key}={text} gives too many values; the limit is {MAX_EPISODES}")
    try:
        values = list(override.sweep_iterator())
    except (HydraException, ValueError) as error:
        raise InputError(f"{key}={text}: {error}") from None
    # A range of floats gathers rounding errors, which would show in tables and folder names.
    return [float(f"{v:.12g}") if isinstance(v, float) else getattr(v, "text", v) for v in values]


def _is_short(sweep: RangeSweep) -> bool:
    return abs((sweep.stop or 0) - (sweep.start or 0)) <= MAX_EPISODES * abs(sweep.step)
