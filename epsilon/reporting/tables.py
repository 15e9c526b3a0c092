"""The tables with a row for each group of episodes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import median

from epsilon.reporting import planner_failures
from epsilon.reporting.groups import Group, label_of, title_of
from epsilon.reporting.metrics import HEADLINE, HIGHER, METRICS, Metric, named
from epsilon.reporting.table import Cell, Column, Table, figure, grade

Measure = Callable[[Group], Cell]
Measures = Mapping[tuple[str, str], Measure]  # by key and title

RESULTS = HEADLINE + named(
    *("collisions", "at_fault", "infraction_count"),
    *("travel_efficiency", "safety_cost", "executed_safety_cost", "score"),
)
# A table gains each of these columns if it is not 0 in some row.
_ONLY_IF_ANY: Mapping[tuple[str, str], Callable[[Group], int]] = {
    ("planner_failures", "Planner failures"): lambda group: group.planner_failures,
    ("traffic_collisions", METRICS["traffic_collisions"].title): lambda group: group.total(
        "traffic_collisions"
    ),
    ("planned_cars_failed", "Other planners' failures"): lambda group: group.total("planned_cars_failed"),
    ("unfinished", "Unfinished"): lambda group: group.unfinished,
}


def measure_of(metric: Metric) -> Measure:
    if metric.percent and metric.better == HIGHER:
        return lambda group: grade(group.estimate(metric), metric.decimals)
    return lambda group: figure(group.estimate(metric), metric.decimals, metric.percent)


def measured(metrics: Iterable[Metric]) -> Measures:
    return {(metric.key, metric.title): measure_of(metric) for metric in metrics}


def reduced(reduce: Callable[[list[float]], float], metric: str, decimals: int | None) -> Measure:
    return lambda group: figure(reduce(values), decimals) if (values := group.values(metric)) else None


def counted(number: Callable[[Group], int]) -> Measure:
    return lambda group: figure(number(group), 0)


count = counted(lambda group: len(group.episodes))


def noted(note: str, groups: Iterable[Group]) -> str:
    return f"{note} {planner_failures.NOTE}" if any(group.planner_failures for group in groups) else note


def by_group(name: str, title: str, note: str, groups: Sequence[Group], measures: Measures) -> Table:
    rare = {names: counted(number) for names, number in _ONLY_IF_ANY.items() if any(map(number, groups))}
    measures = {**measures, **rare}
    columns = [Column(key, title_of(key)) for key in groups[0].conditions]
    rows = [
        [*map(label_of, group.conditions.values()), *(measure(group) for measure in measures.values())]
        for group in groups
    ]
    return Table(name, title, noted(note, groups), columns + [Column(*names) for names in measures], rows)


def results_table(groups: Sequence[Group], metrics: Sequence[Metric]) -> Table:
    note = "In brackets, 95 % intervals over seeds: Wilson for rates, bootstrap for means."
    return by_group(
        "results", "Results", note, groups, {("episodes", "Episodes"): count, **measured(metrics)}
    )


def dynamics_table(groups: Sequence[Group]) -> Table:
    metrics = named(
        *("min_ttc", "min_clearance", "min_vulnerable_clearance", "min_headway", "imposed_braking"),
        *("max_acceleration", "max_deceleration", "max_lateral_acceleration", "max_jerk"),
    )
    note = "Each episode's extreme, averaged over seeds. Time to collision is capped at 3 s."
    return by_group("dynamics", "Margins and comfort", note, groups, measured(HEADLINE + metrics))


def manoeuvres_table(groups: Sequence[Group]) -> Table:
    metrics = named(
        *("lane_changes_triggered", "lane_changes_completed"),
        *("backup_plans_triggered", "backup_plans_succeeded"),
        *("emergency_stops", "fallback_share", "tracking_lateral_rms"),
    )
    note = "Counts are sums over seeds, and the other figures are means."
    return by_group("manoeuvres", "Manoeuvres and tracking", note, groups, measured(HEADLINE + metrics))


def timing_table(groups: Sequence[Group]) -> Table:
    metrics = named("cycle_ms_p50", "cycle_ms_p99")
    measures = {(each.key, each.title): reduced(median, each.key, each.decimals) for each in metrics}
    note = "Wall-clock time from observation to command; medians over seeds."
    return by_group("timing", "Cycle times", note, groups, measures)
