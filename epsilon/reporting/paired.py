"""Planners compared episode by episode, which takes the traffic's luck out of the difference."""

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, conditions_of, is_of_planner, number, planner_of, sample_of
from epsilon.reporting.metrics import Metric, named, with_unit
from epsilon.reporting.statistics import Pairs, paired_difference, paired_ratio, sign_test
from epsilon.reporting.table import Figure, Table, figure
from epsilon.reporting.tables import Measures, by_group, counted

REFERENCE = "epsilon"
PAIRED = named("travel_efficiency", "safety_cost", "executed_safety_cost")
SCORE_STEP = 0.1  # of the driving score; a test takes a smaller difference for none
NOTE = (
    "The row's planner minus, or over, the one that it is set against, on the episodes that both finished. "
    "A win is an episode in which only the row's planner succeeded; p is McNemar's exact test."
)

Matches = Sequence[tuple[Summary, Summary]]


def task_of(episode: Summary) -> Hashable:
    """All that the planner was faced with."""
    conditions = conditions_of(episode).items()
    return sample_of(episode), _once(frozenset(item for item in conditions if not is_of_planner(item[0])))


@functools.lru_cache(1024)
def _once(conditions: Hashable) -> Hashable:
    """Thousands of episodes have the same conditions, and one copy of them is enough."""
    return conditions


def matches(
    firsts: Iterable[Summary], seconds: Iterable[Summary], key: Callable[[Summary], Hashable] = task_of
) -> Matches:
    """The episodes that have the same key. A key that one side has twice pairs nothing."""
    sides: list[dict[Hashable, Summary | None]] = [{}, {}]
    for side, episodes in zip(sides, (firsts, seconds), strict=True):
        for episode in episodes:
            task = key(episode)
            side[task] = None if task in side else episode
    return [(first, second) for task, first in sides[0].items() if first and (second := sides[1].get(task))]


def paired_values(matched: Matches, metric: str) -> Pairs:
    """Of the matches in which both have the metric."""
    both = ((number(first, metric), number(second, metric)) for first, second in matched)
    return [(first, second) for first, second in both if first is not None and second is not None]


def differences(matched: Matches, metric: str) -> list[float]:
    """First minus second, for a test."""
    found = (first - second for first, second in paired_values(matched, metric))
    return [difference if abs(difference) >= SCORE_STEP else 0.0 for difference in found]


def difference(matched: Matches, metric: Metric) -> Figure | None:
    """Of the means. That of a count is a share of the episodes."""
    pairs = paired_values(matched, metric.key)
    if metric.kind == "count":
        return figure(paired_difference([(bool(first), bool(second)) for first, second in pairs]), 1, True)
    return figure(paired_difference(pairs), 2 if metric.kind == "sum" else metric.decimals, metric.percent)


class Comparison:
    """Sets each group against one that differs from it in the planner alone: `epsilon`, else the first."""

    def __init__(self, groups: Sequence[Group]) -> None:
        firsts: dict[Hashable, Group] = {}
        for group in sorted(groups, key=lambda group: group.conditions["planner"] != REFERENCE):
            firsts.setdefault(group.setting, group)
        self.references = {group: firsts[group.setting] for group in groups}
        self._matches = {
            group: matches(group.episodes, reference.episodes)
            for group, reference in self.references.items()
            if reference is not group
        }

    def values(self, group: Group, metric: str) -> Pairs:
        return paired_values(self._matches[group], metric)

    def table(self, name: str, title: str, metrics: Iterable[Metric]) -> Table | None:
        def alone(group: Group, outcome: tuple[float, float]) -> int:
            return self.values(group, "success").count(outcome)

        measures: Measures = {
            ("reference", "Against"): lambda group: planner_of(self.references[group].conditions),
            ("pairs", "Pairs"): counted(lambda group: len(self._matches[group])),
            **self._column(*named("driving_score")),
            ("wins", "Wins"): counted(lambda group: alone(group, (1, 0))),
            ("losses", "Losses"): counted(lambda group: alone(group, (0, 1))),
            ("p", "p"): lambda group: figure(sign_test(alone(group, (1, 0)), alone(group, (0, 1)))),
            **{names: measure for metric in metrics for names, measure in self._column(metric).items()},
        }
        return by_group(name, title, NOTE, list(self._matches), measures) if self._matches else None

    def _column(self, metric: Metric) -> Measures:
        if metric.key == "safety_cost":  # the paper's ablation is about its ratio
            names = "safety_cost_ratio", "Safety cost ratio"
            return {names: lambda group: figure(paired_ratio(self.values(group, metric.key)))}
        names = f"{metric.key}_difference", with_unit(f"{metric.name} difference", metric.unit)
        return {names: lambda group: difference(self._matches[group], metric)}
