"""Planners over a whole suite: their ranking, abilities and infractions, and the scenarios that they pass."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from epsilon.evaluation.metrics.outcome import RULES
from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import (
    Group,
    group_by,
    incidents,
    is_of_planner,
    label_of,
    planner_of,
    rank,
    title_of,
)
from epsilon.reporting.paired import Comparison
from epsilon.reporting.statistics import wilson
from epsilon.reporting.table import Cell, Column, Table, figure
from epsilon.reporting.tables import HEADLINE, Measure, Measures, by_group, mean, total, with_unfinished

KEPT_APART = ("backend", "perception", "interactive", "recording.traffic")  # all other conditions are pooled
ABILITIES = ("merging", "overtaking", "emergency_braking", "giving_way", "signs")


def ranked(episodes: Sequence[Summary], keys: Sequence[str]) -> list[Group]:
    """A group for each planner and perception, the best first. Empty unless there are several scenarios."""
    if "scenario" not in keys:
        return []
    groups = group_by(episodes, [key for key in keys if key in KEPT_APART or is_of_planner(key)])

    def place(group: Group) -> tuple[list[tuple[int, float, str]], float]:
        setting = [rank(value) for key, value in group.conditions.items() if not is_of_planner(key)]
        return setting, -fmean(group.values("driving_score") or [-1.0])

    return sorted(groups, key=place)


def ranking_table(groups: Sequence[Group]) -> Table:
    measures: Measures = {
        ("episodes", "Episodes"): lambda group: figure(len(group.episodes), 0),
        **HEADLINE,
        ("at_fault", "At fault"): total("at_fault"),
        ("infraction_count", "Infractions"): total("infraction_count"),
        ("near_miss_count", "Near misses"): total("near_miss_count"),
        ("min_clearance", "Clearance (m)"): mean("min_clearance", 2),
        ("imposed_braking", "Imposed braking (m/s²)"): mean("imposed_braking", 2),
        ("score", "nuPlan score"): mean("score", 2),
    }
    note = "Over all scenarios, the best driving score first. In brackets, 95 % intervals over episodes."
    return by_group("ranking", "Ranking", *with_unfinished(note, groups, measures))


def paired_ranking_table(groups: Sequence[Group]) -> Table | None:
    comparison = Comparison(groups)
    measures: Measures = {
        **comparison.headline(),
        ("success_difference", "Success difference"): comparison.difference("success", 0, percent=True),
        ("at_fault_difference", "At fault difference"): comparison.difference("at_fault", 1, percent=True),
        ("min_clearance_difference", "Clearance difference (m)"): comparison.difference("min_clearance", 2),
        ("imposed_braking_difference", "Imposed braking difference (m/s²)"): comparison.difference(
            "imposed_braking", 2
        ),
        ("score_difference", "nuPlan score difference"): comparison.difference("score", 3),
    }
    return comparison.table("ranking_paired", "Ranking, episode by episode", measures)


def abilities_table(groups: Sequence[Group]) -> Table | None:
    def success_at(ability: str) -> Measure:
        def measure(group: Group) -> Cell:
            tried = [
                episode["success"] for episode in group.episodes if ability in episode.get("abilities", ())
            ]
            return figure(wilson(sum(tried), len(tried)), 0, percent=True)

        return measure

    tested = {
        ability for group in groups for episode in group.episodes for ability in episode.get("abilities", ())
    }
    measures = {(name, _title(name)): success_at(name) for name in ABILITIES if name in tested}
    note = "The success rate in the scenarios that test each ability. A scenario may test several."
    return by_group("abilities", "Abilities", note, groups, {**HEADLINE, **measures}) if measures else None


def infractions_table(groups: Sequence[Group]) -> Table | None:
    counts = {
        group: Counter(each["kind"] for episode in group.episodes for each in incidents(episode))
        for group in groups
    }

    def count_of(kind: str) -> Measure:
        return lambda group: figure(counts[group][kind], 0)

    measures = {
        (kind, _title(kind)): count_of(kind) for kind in RULES if any(own[kind] for own in counts.values())
    }
    note = "Counts over all episodes. A kind that never occurred has no column."
    return (
        by_group("infractions", "Infractions", note, groups, {**HEADLINE, **measures}) if measures else None
    )


def scenarios_table(groups: Sequence[Group]) -> Table | None:
    """A column for each planner, in the order of the ranking."""
    planners = list(dict.fromkeys(map(planner_of, groups)))
    keys = [*(key for key in groups[0].conditions if not is_of_planner(key)), "scenario"]
    rates: dict[tuple[str, ...], dict[str, float]] = {}
    for group in groups:
        for part in group_by(group.episodes, keys):
            row = rates.setdefault(tuple(map(label_of, part.conditions.values())), {})
            row[planner_of(group)] = part.total("success") / len(part.episodes)
    if len(planners) < 2 or not rates:
        return None
    columns = [*(Column(key, title_of(key)) for key in keys), *(Column(name, name) for name in planners)]
    rows = [
        [*labels, *(figure(rates[labels].get(name), 0, percent=True) for name in planners)]
        for labels in sorted(rates)
    ]
    note = "Success rates. The table of results has their intervals, and the driving scores."
    return Table("scenarios", "Success by scenario", note, columns, rows)


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()
