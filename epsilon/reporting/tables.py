"""The tables with a row for each group of episodes."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean, median

from epsilon.reporting.groups import Group, label_of, title_of
from epsilon.reporting.table import Cell, Column, Table, figure

Measure = Callable[[Group], Cell]
Measures = Mapping[tuple[str, str], Measure]  # by key and title


def mean(metric: str, decimals: int | None = None) -> Measure:
    return lambda group: figure(group.mean(metric), decimals)


def total(metric: str) -> Measure:
    return lambda group: figure(group.total(metric), 0)


def reduced(
    reduce: Callable[[list[float]], float], metric: str, decimals: int | None, percent: bool = False
) -> Measure:
    return lambda group: (
        figure(reduce(values), decimals, percent) if (values := group.values(metric)) else None
    )


def success(group: Group) -> Cell:
    return figure(group.rate("success"), 0, percent=True)


HEADLINE: Measures = {
    ("driving_score", "Driving score"): mean("driving_score", 1),
    ("success", "Success"): success,
}


def by_group(name: str, title: str, note: str, groups: Sequence[Group], measures: Measures) -> Table:
    keys = list(groups[0].conditions)
    columns = [Column(key, title_of(key)) for key in keys] + [Column(*names) for names in measures]
    rows = [
        [*map(label_of, group.conditions.values()), *(measure(group) for measure in measures.values())]
        for group in groups
    ]
    return Table(name, title, note, columns, rows)


def results_table(groups: Sequence[Group]) -> Table:
    measures: dict[tuple[str, str], Measure] = {
        ("episodes", "Episodes"): lambda group: figure(len(group.episodes), 0),
        **HEADLINE,
        ("collisions", "Collisions"): lambda group: figure(group.count("collision"), 0),
        ("at_fault", "At fault"): total("at_fault"),
        ("infraction_count", "Infractions"): total("infraction_count"),
        ("travel_efficiency", "Efficiency (m/s)"): mean("travel_efficiency", 2),
        ("safety_cost", "Safety cost"): mean("safety_cost"),
        ("executed_safety_cost", "Executed safety cost"): mean("executed_safety_cost"),
        ("score", "nuPlan score"): mean("score", 2),
    }
    note = "In brackets, 95 % intervals over seeds: Wilson for success, bootstrap for means."
    return by_group("results", "Results", *with_unfinished(note, groups, measures))


def with_unfinished(
    note: str, groups: Sequence[Group], measures: Measures
) -> tuple[str, Sequence[Group], Measures]:
    """Adds a column for the episodes that have no figures, if there are any."""
    if any(group.unfinished for group in groups):
        measures = {**measures, ("unfinished", "Unfinished"): lambda group: figure(group.unfinished, 0)}
        note += " Unfinished episodes could not run or were stopped, and are in no other column."
    return note, groups, measures


def dynamics_table(groups: Sequence[Group]) -> Table:
    measures = {
        ("min_ttc", "Least time to collision (s)"): mean("min_ttc", 2),
        ("min_clearance", "Clearance (m)"): mean("min_clearance", 2),
        ("min_vulnerable_clearance", "From pedestrians and cyclists (m)"): mean(
            "min_vulnerable_clearance", 2
        ),
        ("min_headway", "Headway (s)"): mean("min_headway", 2),
        ("imposed_braking", "Imposed braking (m/s²)"): mean("imposed_braking", 2),
        ("max_acceleration", "Acceleration (m/s²)"): mean("max_acceleration", 2),
        ("max_deceleration", "Braking (m/s²)"): mean("max_deceleration", 2),
        ("max_lateral_acceleration", "Lateral acceleration (m/s²)"): mean("max_lateral_acceleration", 2),
        ("max_jerk", "Jerk (m/s³)"): mean("max_jerk", 2),
    }
    note = "Each episode's extreme, averaged over seeds. Time to collision is capped at 3 s."
    return by_group("dynamics", "Margins and comfort", note, groups, {**HEADLINE, **measures})


def manoeuvres_table(groups: Sequence[Group]) -> Table:
    measures = {
        ("lane_changes_triggered", "Lane changes triggered"): total("lane_changes_triggered"),
        ("lane_changes_completed", "Completed"): total("lane_changes_completed"),
        ("backup_plans_triggered", "Backup plans"): total("backup_plans_triggered"),
        ("backup_plans_succeeded", "Succeeded"): total("backup_plans_succeeded"),
        ("emergency_stops", "Emergency stops"): total("emergency_stops"),
        ("fallback_share", "Cycles that fell back"): reduced(fmean, "fallback_share", 2, percent=True),
        ("tracking_lateral_rms", "Lateral tracking RMS (m)"): mean("tracking_lateral_rms", 3),
    }
    note = "Counts are sums over seeds; the last two columns are means."
    return by_group("manoeuvres", "Manoeuvres and tracking", note, groups, {**HEADLINE, **measures})


def timing_table(groups: Sequence[Group]) -> Table:
    measures = {
        ("cycle_ms_p50", "Median cycle (ms)"): reduced(median, "cycle_ms_p50", 2),
        ("cycle_ms_p99", "99th percentile (ms)"): reduced(median, "cycle_ms_p99", 2),
    }
    note = "Wall-clock time from observation to command; medians over seeds."
    return by_group("timing", "Cycle times", note, groups, measures)
