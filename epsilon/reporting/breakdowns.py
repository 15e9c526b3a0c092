"""What each planner is bad at: its results by scenario, by model of traffic, by road and by complication."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import (
    Group,
    Value,
    group_by,
    label_of,
    planner_of,
    rank,
    title_of,
)
from epsilon.reporting.metrics import HEADLINE, named
from epsilon.reporting.ranking import mean_score
from epsilon.reporting.table import Cell, Column, Table, figure
from epsilon.reporting.tables import Measures, by_group, count, measure_of, measured, noted

PARTS = {  # of a generated scenario, by the summary's field: the table's name, its first column, and a note
    "road_kind": ("roads", "road_kind", ""),
    "complications": ("complications", "complication", " An episode counts under each of its complications."),
}


def scenarios_table(ranked: Sequence[Group]) -> Table | None:
    """A column for each planner, in the order of the ranking."""
    planners = list(dict.fromkeys(planner_of(group.conditions) for group in ranked))
    keys = [*dict(ranked[0].setting), "scenario"]
    rates: dict[tuple[str, ...], dict[str, float]] = {}
    for group in ranked:
        for part in group_by(group.episodes, keys):
            row = rates.setdefault(tuple(map(label_of, part.conditions.values())), {})
            row[planner_of(group.conditions)] = part.total("success") / len(part.episodes)
    if len(planners) < 2 or not rates:
        return None
    columns = [*(Column(key, title_of(key)) for key in keys), *(Column(name, name) for name in planners)]
    rows = [
        [*labels, *(figure(rates[labels].get(name), 0, percent=True) for name in planners)]
        for labels in sorted(rates)
    ]
    note = "Success rates. The table of results has their intervals, and the driving scores."
    return Table("scenarios", "Success by scenario", note, columns, rows)


def drivers_table(ranked: Sequence[Group]) -> Table | None:
    """A row for each planner, and columns for each model of the traffic."""
    if "drivers" not in ranked[0].conditions:
        return None
    keys = [key for key in ranked[0].conditions if key != "drivers"]
    cells: dict[tuple[Value, ...], dict[Value, Group]] = {}
    for group in ranked:
        cells.setdefault(tuple(group.conditions[key] for key in keys), {})[group.conditions["drivers"]] = (
            group
        )
    metrics = HEADLINE + named("traffic_collisions") * any(
        group.total("traffic_collisions") for group in ranked
    )
    models = sorted({group.conditions["drivers"] for group in ranked}, key=rank)
    shown = [(metric, model) for metric in metrics for model in models]
    columns = [Column(key, title_of(key)) for key in keys]
    columns += [
        Column(f"{each.key}_{label_of(model)}", f"{each.name} with {label_of(model)}")
        for each, model in shown
    ]
    rows: list[list[Cell]] = [
        [
            *map(label_of, labels),
            *(measure_of(each)(row[model]) if model in row else None for each, model in shown),
        ]
        for labels, row in cells.items()
    ]
    note = "Each planner among each model of the other drivers, over all scenarios, with 95 % intervals."
    return Table("drivers", "Planners against traffic", noted(note, ranked), columns, rows)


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
