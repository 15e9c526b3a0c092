"""A user's own metrics: functions of a `Recording`, each named in `metric/NAME.yaml` of a --config-dir."""

import contextlib
import dataclasses
import functools
import inspect
import math
import numbers
import pkgutil
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from epsilon.core.errors import InputError
from epsilon.documents import decode_text, fold, from_data, parse_document
from epsilon.documents.paths import typed_path
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.compact import CompactSummary
from epsilon.reporting.groups import OUTER_KEYS, finished
from epsilon.reporting.metrics import HIGHER, LOWER, METRICS, Metric, plain_name

_TAKEN = {*METRICS, *OUTER_KEYS, "episode", "episodes", "planner", "seed", "status", "place", "missing"}


@dataclass(frozen=True)
class OwnMetric:
    metric: Metric
    function: Callable[[Recording], Any]


@dataclass(frozen=True)
class _Description:
    title: str = ""
    unit: str = ""
    better: Literal["higher", "lower"] | None = None
    format_version: int = 1


def load_metrics(config_dirs: Iterable[str]) -> list[OwnMetric]:
    """Of two files of one name, that of the later folder counts."""
    files = {
        fold(file.stem): file
        for folder in config_dirs
        for file in sorted(typed_path(folder).glob("*/[!.]*"))
        if fold(file.parent.name) in ("metric", "metrics") and file.suffix.lower() in (".yaml", ".yml")
    }
    loaded = []
    for key, file in files.items():
        if key in _TAKEN or not re.fullmatch(r"\w+", key):
            raise InputError(f"{file}: rename it; a metric needs a new name of letters, digits and _")
        loaded.append(_load(key, file))
    return loaded


def _load(key: str, file: Path) -> OwnMetric:
    try:
        text = decode_text(file.read_bytes())
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    # The reader of data refuses `_target_`, which this file has in common with those of the parts.
    text = re.sub(r"(?i)(?<![\w.])_target_(?!\w)", "target_", text)
    arguments = parse_document(text, dict[str, Any], str(file))
    known = {"target_", *(field.name for field in dataclasses.fields(_Description))}
    stated = {fold(name): arguments.pop(name) for name in list(arguments) if fold(name) in known}
    if not (target := stated.pop("target_", None)):
        raise InputError(f"{file}: the key '_target_' is missing; it names the function, as MODULE.NAME")
    description = from_data(stated, _Description, str(file))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            function = pkgutil.resolve_name(":".join(str(target).rsplit(".", 1)))
    except (Exception, SystemExit) as error:
        cause = f"cannot load {target} ({_cause(error)}); is it installed, or on PYTHONPATH?"
        raise InputError(f"{file}: {cause}") from None
    try:
        inspect.signature(function).bind(None, **arguments)
    except (TypeError, ValueError) as error:
        raise InputError(f"{file}: {target} must take a Recording and the other keys: {error}") from None
    better = {"higher": HIGHER, "lower": LOWER, None: 0}[description.better]
    metric = Metric(key, description.title or plain_name(key), description.unit, better, None)
    return OwnMetric(metric, functools.partial(function, **arguments))


def with_metrics(collection: Collection, own: Sequence[OwnMetric]) -> Collection:
    """A metric that fails on an episode is empty there, and is named among the problems."""
    episodes, problems, metrics = collection.episodes, list(collection.problems), []
    for each in own:
        metric, failures = each.metric, list[str]()
        if any(metric.key in episode for episode in episodes):
            problems.append(f"The metric {metric.key} is left out: the results have a field of that name.")
            continue
        values = [_value(each, collection, episode, failures) for episode in episodes]
        episodes = [CompactSummary({**e, metric.key: v}) for e, v in zip(episodes, values, strict=True)]
        if {type(value) for value in values if value is not None} == {bool}:
            metric = dataclasses.replace(metric, kind="rate", decimals=0, percent=True)
        metrics.append(metric)
        if failures:
            count = f"{len(failures)} of {len(episodes)} episodes"
            problems.append(f"The metric {metric.key} failed on {count}, first on {failures[0]}.")
    return dataclasses.replace(collection, episodes=episodes, problems=problems, own_metrics=metrics)


def _value(own: OwnMetric, collection: Collection, episode: Summary, failures: list[str]) -> float | None:
    if not (finished(episode) and episode.get("cycles")):
        return None
    try:
        with contextlib.redirect_stdout(sys.stderr):  # what it prints must not get into --json
            value = own.function(Recording.read(collection.path(episode)))  # a copy, which it may change
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if value is None or (isinstance(value, numbers.Real) and math.isnan(value)):
            return None
        if not (isinstance(value, numbers.Real) and math.isfinite(value)):
            raise TypeError(f"it returned {value!r}, not a finite number")
        return float(value)
    except (Exception, SystemExit) as error:
        failures.append(f"{episode['episode']} ({_cause(error)})")
        return None


def _cause(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"
