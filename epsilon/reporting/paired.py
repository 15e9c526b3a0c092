"""Planners compared seed by seed, which takes the traffic's luck out of the difference."""

from collections.abc import Sequence

from epsilon.reporting.groups import Group, describe, is_of_planner, number, sample_of
from epsilon.reporting.statistics import paired_difference, paired_ratio, sign_test
from epsilon.reporting.table import Cell, Table, figure
from epsilon.reporting.tables import Measures, by_group

REFERENCE = "epsilon"


def reference_of(group: Group, groups: Sequence[Group]) -> Group:
    """Among the groups that differ from this one in the planner alone: `epsilon`, else the first."""
    shared = {key: value for key, value in group.conditions.items() if not is_of_planner(key)}
    rivals = (other for other in groups if shared.items() <= other.conditions.items())
    return min(rivals, key=lambda rival: rival.conditions["planner"] != REFERENCE)


def paired_values(group: Group, reference: Group, metric: str) -> list[tuple[float, float]]:
    """The metric of the two, for each seed at which both have it."""
    theirs = {sample_of(episode): number(episode, metric) for episode in reference.episodes}
    both = ((number(episode, metric), theirs.get(sample_of(episode))) for episode in group.episodes)
    return [(first, second) for first, second in both if first is not None and second is not None]


def paired_table(groups: Sequence[Group]) -> Table | None:
    references = {group: reference_of(group, groups) for group in groups}
    compared = [group for group in groups if references[group] is not group]
    if not compared:
        return None

    def pairs(group: Group, metric: str) -> list[tuple[float, float]]:
        return paired_values(group, references[group], metric)

    def against(group: Group) -> Cell:
        return describe(
            {key: value for key, value in references[group].conditions.items() if is_of_planner(key)}
        )

    def alone(group: Group, outcome: tuple[float, float]) -> int:
        return pairs(group, "success").count(outcome)

    measures: Measures = {
        ("reference", "Against"): against,
        ("pairs", "Pairs"): lambda group: figure(len(pairs(group, "success")), 0),
        ("wins", "Wins"): lambda group: figure(alone(group, (1, 0)), 0),
        ("losses", "Losses"): lambda group: figure(alone(group, (0, 1)), 0),
        ("p", "p"): lambda group: figure(sign_test(alone(group, (1, 0)), alone(group, (0, 1)))),
        ("travel_efficiency_difference", "Efficiency difference (m/s)"): lambda group: figure(
            paired_difference(pairs(group, "travel_efficiency")), 2
        ),
        ("safety_cost_ratio", "Safety cost ratio"): lambda group: figure(
            paired_ratio(pairs(group, "safety_cost"))
        ),
        ("executed_safety_cost_difference", "Executed cost difference"): lambda group: figure(
            paired_difference(pairs(group, "executed_safety_cost"))
        ),
    }
    note = (
        "The row's planner minus, or over, the one that it is set against, on the seeds that both finished. "
        "A win is a seed at which only the row's planner succeeded; p is McNemar's exact test."
    )
    return by_group("paired", "Paired comparisons", note, compared, measures)
