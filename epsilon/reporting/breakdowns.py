"""What each planner is bad at: its results by scenario, by model of traffic, by road and by complication."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import (
    Conditions,
    Group,
    group_by,
    label_of,
    planner_of,
    title_of,
)
from epsilon.reporting.metrics import HEADLINE, named
from epsilon.reporting.ranking import mean_score
from epsilon.reporting.table import Cell, Column, Table, figure, grade
from epsilon.reporting.tables import Measures, by_group, count, measure_of, measured, noted

PARTS = {  # of a generated scenario, by the summary's field: the table's name, its first column, and a note
    "road_kind": ("roads", "road_kind", ""),
    "complications": ("complications", "complication", " An episode counts under each of its complications."),
}


def scenarios_table(ranked: Sequence[Group]) -> Table | None:
    """A column for each planner, in the order of the ranking."""
    keys = [*dict(ranked[0].setting), "scenario"]
    cells = [
        (part.conditions, Column(name, name), grade(part.total("success") / len(part.episodes)))
        for group in ranked
        for name in [planner_of(group.conditions)]
        for part in group_by(group.episodes, keys)
    ]
    note = "Success rates. The table of results has their intervals, and the driving scores."
    table = _crossed("scenarios", "Success by scenario", note, keys, cells)
    rows = sorted(table.rows, key=lambda row: list(map(str, row[: len(keys)])))
    return dataclasses.replace(table, rows=rows) if len(table.columns) > len(keys) + 1 else None


def drivers_table(ranked: Sequence[Group]) -> Table | None:
    """A row for each planner, and columns for each model of the traffic."""
    if "drivers" not in ranked[0].conditions:
        return None
    rare = named("traffic_collisions") * any(group.total("traffic_collisions") for group in ranked)
    cells = [
        (
            group.conditions,
            Column(f"{each.key}_{model}", f"{each.name} with {model}"),
            measure_of(each)(group),
        )
        for each in HEADLINE + rare
        for group in ranked
        for model in [label_of(group.conditions["drivers"])]
    ]
    keys = [key for key in ranked[0].conditions if key != "drivers"]
    note = "Each planner among each model of the other drivers, over all scenarios, with 95 % intervals."
    return _crossed("drivers", "Planners against traffic", noted(note, ranked), keys, cells)


def _crossed(
    name: str, title: str, note: str, keys: Sequence[str], cells: Sequence[tuple[Conditions, Column, Cell]]
) -> Table:
    """A row for each combination of the `keys`. Rows and columns keep the order in which they first come."""
    rows: dict[tuple[str, ...], dict[Column, Cell]] = {}
    for conditions, column, cell in cells:
        rows.setdefault(tuple(label_of(conditions[key]) for key in keys), {})[column] = cell
    columns = list(dict.fromkeys(column for _, column, _ in cells))
    labels = [Column(key, title_of(key)) for key in keys]
    return Table(
        name, title, note, labels + columns, [[*row, *map(own.get, columns)] for row, own in rows.items()]
    )


def generated_tables(episodes: Sequence[Summary], keys: Sequence[str]) -> list[Table]:
    """`keys` are the conditions that are kept apart."""
    tables = []
    for field, (name, column, note) in PARTS.items():
        members: dict[str, list[Summary]] = {}
        for episode in episodes:
            found = episode.get(field) or ()
            for part in {found} if isinstance(found, str) else set(found):
                members.setdefault(part, []).append(episode)
        parts = {part: group_by(members[part], keys) for part in sorted(members)}
        groups = [
            dataclasses.replace(group, conditions={column: part, **group.conditions})
            for part in sorted(parts, key=lambda part: sum(map(mean_score, parts[part])) / len(parts[part]))
            for group in parts[part]
        ]
        measures: Measures = {
            ("episodes", "Episodes"): count,
            **measured(HEADLINE + named("collisions", "at_fault")),
        }
        if groups:
            title = f"Generated scenarios by {title_of(column).lower()}"
            tables.append(
                by_group(name, title, f"The hardest first, with 95 % intervals.{note}", groups, measures)
            )
    return tables


def unknown_signs_table(episodes: Sequence[Summary]) -> Table | None:
    counts = Counter(
        (str(episode.get("map") or episode["scenario"]), sign)
        for episode in episodes
        for sign in episode.get("unknown_signs") or ()
    )
    columns = [Column("map", "Map"), Column("sign", "Sign"), Column("episodes", "Episodes")]
    rows: list[list[Cell]] = [[*names, figure(counts[names], 0)] for names in sorted(counts)]
    note = (
        "The maps have these signs, whose meaning is not known here. No planner saw them, nor did the judge."
    )
    return Table("unknown_signs", "Unknown signs", note, columns, rows) if rows else None
