"""Planners compared episode by episode, which takes the traffic's luck out of the difference."""

import functools
from collections.abc import Hashable, Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, conditions_of, is_of_planner, number, planner_of, sample_of
from epsilon.reporting.statistics import paired_difference, paired_ratio, sign_test
from epsilon.reporting.table import Table, figure
from epsilon.reporting.tables import Measure, Measures, by_group

REFERENCE = "epsilon"
NOTE = (
    "The row's planner minus, or over, the one that it is set against, on the episodes that both finished. "
    "A win is an episode in which only the row's planner succeeded; p is McNemar's exact test."
)


def reference_of(group: Group, groups: Sequence[Group]) -> Group:
    """Among the groups that differ from this one in the planner alone: `epsilon`, else the first."""
    shared = {key: value for key, value in group.conditions.items() if not is_of_planner(key)}
    rivals = (other for other in groups if shared.items() <= other.conditions.items())
    return min(rivals, key=lambda rival: rival.conditions["planner"] != REFERENCE)


def paired_values(group: Group, reference: Group, metric: str) -> list[tuple[float, float]]:
    """The metric of the two, for each scenario and seed at which both have it."""
    theirs = {task_of(episode): number(episode, metric) for episode in reference.episodes}
    both = ((number(episode, metric), theirs.get(task_of(episode))) for episode in group.episodes)
    return [(first, second) for first, second in both if first is not None and second is not None]


def task_of(episode: Summary) -> Hashable:
    """All that the planner was faced with."""
    conditions = conditions_of(episode).items()
    return sample_of(episode), _once(frozenset(item for item in conditions if not is_of_planner(item[0])))


@functools.lru_cache(1024)
def _once(conditions: Hashable) -> Hashable:
    """Thousands of episodes have the same conditions, and one copy of them is enough."""
    return conditions


class Comparison:
    """The columns that set each group against its reference."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self._references = {group: reference_of(group, groups) for group in groups}

    def pairs(self, group: Group, metric: str) -> list[tuple[float, float]]:
        return paired_values(group, self._references[group], metric)

    def difference(self, metric: str, decimals: int | None = None, percent: bool = False) -> Measure:
        return lambda group: figure(paired_difference(self.pairs(group, metric)), decimals, percent)

    def headline(self) -> Measures:
        def alone(group: Group, outcome: tuple[float, float]) -> int:
            return self.pairs(group, "success").count(outcome)

        return {
            ("reference", "Against"): lambda group: planner_of(self._references[group]),
            ("pairs", "Pairs"): lambda group: figure(len(self.pairs(group, "success")), 0),
            ("driving_score_difference", "Driving score difference"): self.difference("driving_score", 1),
            ("wins", "Wins"): lambda group: figure(alone(group, (1, 0)), 0),
            ("losses", "Losses"): lambda group: figure(alone(group, (0, 1)), 0),
            ("p", "p"): lambda group: figure(sign_test(alone(group, (1, 0)), alone(group, (0, 1)))),
        }

    def table(self, name: str, title: str, measures: Measures) -> Table | None:
        compared = [group for group, reference in self._references.items() if reference is not group]
        return by_group(name, title, NOTE, compared, measures) if compared else None


def paired_table(groups: Sequence[Group]) -> Table | None:
    comparison = Comparison(groups)
    measures: Measures = {
        **comparison.headline(),
        ("travel_efficiency_difference", "Efficiency difference (m/s)"): comparison.difference(
            "travel_efficiency", 2
        ),
        ("safety_cost_ratio", "Safety cost ratio"): lambda group: figure(
            paired_ratio(comparison.pairs(group, "safety_cost"))
        ),
        ("executed_safety_cost_difference", "Executed cost difference"): comparison.difference(
            "executed_safety_cost"
        ),
    }
    return comparison.table("paired", "Paired comparisons", measures)
