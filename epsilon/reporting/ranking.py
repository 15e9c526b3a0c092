"""Planners over a whole suite: their ranking, abilities and infractions."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from epsilon.evaluation.metrics.outcome import RULES
from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, group_by, incidents, is_of_planner, rank
from epsilon.reporting.metrics import HEADLINE, Metric, named, plain_name
from epsilon.reporting.paired import differences, matches
from epsilon.reporting.statistics import LEVEL, chance_of_loss, wilson
from epsilon.reporting.table import Cell, Table, figure, grade
from epsilon.reporting.tables import Measure, Measures, by_group, count, counted, measured

# All other conditions are pooled.
KEPT_APART = ("backend", "perception", "drivers", "interactive", "recording.traffic")
ABILITIES = ("merging", "overtaking", "emergency_braking", "giving_way", "signs")
RANKING = HEADLINE + named(
    "at_fault", "infraction_count", "near_miss_count", "min_clearance", "imposed_braking", "score"
)
PAIRED = named("success", "at_fault", "min_clearance", "imposed_braking", "score")
MOST_PLACED = 20  # planners in one setting; each is tested against each


def ranked(episodes: Sequence[Summary], keys: Sequence[str]) -> list[Group]:
    """A group for each planner and kind of perception, traffic and backend, the best first."""
    groups = group_by(episodes, [key for key in keys if key in KEPT_APART or is_of_planner(key)])
    return sorted(groups, key=lambda group: ([rank(value) for _, value in group.setting], -mean_score(group)))


def mean_score(group: Group) -> float:
    return fmean(group.values("driving_score") or [-1.0])


def places(groups: Sequence[Group]) -> dict[Group, int]:
    """One more than the number of planners that are significantly better on the same episodes."""

    def is_worse(group: Group, other: Group) -> bool:
        losses = differences(matches(group.episodes, other.episodes), "driving_score")
        return sum(losses) < 0.0 and 2.0 * chance_of_loss(losses) < LEVEL

    found = {}
    for group in groups:
        rivals = [other for other in groups if other.setting == group.setting and other is not group]
        if group.episodes and 0 < len(rivals) < MOST_PLACED:
            found[group] = 1 + sum(is_worse(group, other) for other in rivals)
    return found


def ranking_table(groups: Sequence[Group], placed: dict[Group, int], metrics: Sequence[Metric]) -> Table:
    measures: Measures = {
        **({("place", "Place"): lambda group: figure(placed.get(group), 0)} if placed else {}),
        ("episodes", "Episodes"): count,
        **measured(metrics),
    }
    note = "Over all scenarios, the best driving score first. In brackets, 95 % intervals over episodes."
    if placed:
        note += " A planner loses a place only to one that is significantly better on the same episodes."
    return by_group("ranking", "Ranking", note, groups, measures)


def abilities_table(groups: Sequence[Group]) -> Table | None:
    def success_at(ability: str) -> Measure:
        def measure(group: Group) -> Cell:
            tried = [
                episode["success"] for episode in group.episodes if ability in episode.get("abilities", ())
            ]
            return grade(wilson(sum(tried), len(tried)))

        return measure

    tested = {
        ability for group in groups for episode in group.episodes for ability in episode.get("abilities", ())
    }
    measures = {(name, plain_name(name)): success_at(name) for name in ABILITIES if name in tested}
    note = "The success rate in the scenarios that test each ability. A scenario may test several."
    return (
        by_group("abilities", "Abilities", note, groups, {**measured(HEADLINE), **measures})
        if measures
        else None
    )


def infractions_table(groups: Sequence[Group]) -> Table | None:
    counts = {
        group: Counter(each["kind"] for episode in group.episodes for each in incidents(episode))
        for group in groups
    }

    def count_of(kind: str) -> Measure:
        return counted(lambda group: counts[group][kind])

    kinds = [kind for kind in RULES if any(own[kind] for own in counts.values())]
    measures = {**measured(HEADLINE), **{(kind, plain_name(kind)): count_of(kind) for kind in kinds}}
    note = "Counts over all episodes. A kind that never occurred has no column."
    return by_group("infractions", "Infractions", note, groups, measures) if kinds else None
