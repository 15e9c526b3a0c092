"""Tables column by column, as `grid.js` sorts, filters and exports them."""

from collections.abc import Iterable, Sequence
from typing import Any

from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.formats import latex_heading, list_text
from epsilon.reporting.groups import (
    Value,
    conditions_of,
    failure_text,
    finished,
    label_of,
    number,
    parameters_of,
    title_of,
)
from epsilon.reporting.metrics import Metric, named, plain_name, with_unit
from epsilon.reporting.paired import Matches
from epsilon.reporting.table import Figure, Table, printable

Columns = list[dict[str, Any]]

USUAL = named("driving_score", "min_clearance", "min_ttc", "travel_efficiency", "near_miss_count")
TEXTS = (
    *("status", "failed_criterion", "infractions", "near_misses", "held_up_by"),
    *("abilities", "road_kind", "complications", "command"),
)
DIGITS = 6  # significant ones of an episode's figure; episodes.csv has all


def table_columns(table: Table) -> Columns:
    columns = []
    for k, (column, numeric, ranged) in enumerate(
        zip(table.columns, table.numeric, table.ranged, strict=True)
    ):
        cells = [row[k] for row in table.rows]
        if not numeric:
            columns.append(
                _column(column.key, column.title, [c if isinstance(c, str) else None for c in cells])
            )
            continue
        figures = [cell if isinstance(cell, Figure) else None for cell in cells]
        known = list(filter(None, figures))
        details: dict[str, Any] = {
            "texts": [each and each.value for each in figures],
            "percent": bool(known) and all(each.percent for each in known),
            "graded": any(each.graded for each in known),
        }
        if ranged:
            details["intervals"] = [each and each.interval for each in figures]
            details["bounds"] = [each and each.estimate.interval for each in figures]
        values = [each.estimate.value if each else None for each in figures]
        columns.append(_column(column.key, column.title, values, **details))
    return columns


def episode_columns(
    collection: Collection, episodes: Sequence[Summary], keys: Sequence[str], chosen: Sequence[str]
) -> Columns:
    """Every metric is a column, but only some are shown at first."""
    shown = collection.columns(USUAL, chosen)
    conditions = [conditions_of(episode) | parameters_of(episode) for episode in episodes]
    parameters = dict.fromkeys(name for episode in episodes for name in parameters_of(episode))
    columns = [
        _column("episode", "Episode", [episode["episode"] for episode in episodes]),
        *(
            _condition(key, [each.get(key) for each in conditions], key in keys and key != "scenario")
            for key in dict.fromkeys(["scenario", *keys, *parameters])
        ),
        _condition("seed", [episode["seed"] for episode in episodes], False),
        _column("outcome", "Outcome", list(map(outcome, episodes))),
        *(
            _figures(
                metric.key, metric.name, metric, [number(e, metric.key) for e in episodes], metric in shown
            )
            for metric in dict.fromkeys([*shown, *collection.metrics.values()])
        ),
        _column("failure", "What failed", [None if e["success"] else failure_text(e) for e in episodes]),
        *(_column(key, plain_name(key), [_text(e.get(key)) for e in episodes], hidden=True) for key in TEXTS),
    ]
    return _filled(columns)


def pair_columns(collection: Collection, pairs: Matches, metrics: Sequence[Metric]) -> Columns:
    """Each metric before, after, and its change."""
    shown = [*metrics[:1], *(each for each in USUAL[1:2] + collection.own_metrics if each in metrics)]
    columns = [
        _column("episode", "Episode", [after["episode"] for after, _ in pairs]),
        _column("change", "Change", [_change(*pair) for pair in pairs]),
    ]
    for metric in metrics:
        new, old = ([number(episode, metric.key) for episode in side] for side in zip(*pairs, strict=True))
        change = [None if a is None or b is None else a - b for a, b in zip(new, old, strict=True)]
        columns += [
            _figures(f"{metric.key}_{when}", f"{metric.name}, {when}", metric, values, metric in shown)
            for when, values in (("before", old), ("after", new), ("change", change))
        ]
    failed = (next((each for each in pair if not each["success"]), None) for pair in pairs)
    columns.append(
        _column("failure", "What failed", [failure_text(each) if each else None for each in failed])
    )
    columns.append(_column("command", "Command", [after["command"] for after, _ in pairs], hidden=True))
    return _filled(columns)


def outcome(episode: Summary) -> str:
    return "succeeded" if episode["success"] else "failed" if finished(episode) else "unfinished"


def _change(after: Summary, before: Summary) -> str:
    when = "still" if after["success"] == before["success"] else "newly"
    return f"{when} {'passes' if after['success'] else 'fails'}"


def _column(key: str, title: str, values: Sequence[Value], **details: Any) -> dict[str, Any]:
    numeric = not any(isinstance(value, str) for value in values)
    return {
        "key": printable(key),
        "title": printable(title),
        "latex": latex_heading(title, "r" if numeric else "l"),
        "numeric": numeric,
        "values": values if numeric else [None if value is None else printable(value) for value in values],
        **details,
    }


def _condition(key: str, values: Sequence[Value], shown: bool) -> dict[str, Any]:
    labels = list(map(label_of, values))
    numeric = not any(isinstance(value, str) for value in values)
    return _column(key, title_of(key), values if numeric else labels, hidden=not shown) | (
        {"texts": labels} if numeric else {}
    )


def _figures(
    key: str, name: str, metric: Metric, values: Iterable[float | None], shown: bool
) -> dict[str, Any]:
    """Of one episode, a rate is 0 or 1."""
    is_rate = metric.kind == "rate"
    return _column(
        key,
        with_unit(name, metric.unit),
        [value and float(f"{value:.{DIGITS}g}") for value in values],
        decimals=0 if is_rate else metric.decimals,
        percent=metric.percent and not is_rate,
        hidden=not shown,
    )


def _text(value: Any) -> str | None:
    return (list_text(value) if isinstance(value, list) else value) or None


def _filled(columns: Columns) -> Columns:
    return [column for column in columns if any(value is not None for value in column["values"])]
