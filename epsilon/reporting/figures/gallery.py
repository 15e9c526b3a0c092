"""Which figures a report has."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from epsilon.reporting.figures import overview, parameters
from epsilon.reporting.figures.plotting import Plot, Styles, planner_styles
from epsilon.reporting.groups import Group, conditions_of
from epsilon.reporting.metrics import HEADLINE, Metric, named
from epsilon.reporting.report import Report

SWEPT = named("success", "travel_efficiency", "safety_cost", "executed_safety_cost")
MOST_PLOTS = 60  # of one kind
MOST_STACKED = 5  # names along an axis; with more, each metric has a figure of its own

Drafts = Iterator[Callable[[], Plot]]


@dataclass(frozen=True)
class Section:
    title: str
    plots: list[Plot]
    note: str  # of what is left out


def gallery(report: Report) -> list[Section]:
    styles = planner_styles(report.colours)
    groups = [group for group in report.groups if group.episodes]
    if not groups:
        return []
    scenarios: dict[str, list[Group]] = {}
    for group in groups:
        scenarios.setdefault(str(conditions_of(group.episodes[0])["scenario"]), []).append(group)
    if len(scenarios) > MOST_PLOTS:
        scenarios = {f"all {len(scenarios):,} scenarios, too many for a figure each": groups}
    kinds: dict[str, list[Callable[[], Plot]]] = {
        "Ranking and sweeps": [*_rankings(report, styles), *_sweeps(report, styles)],
        "Heat maps": list(_heat_maps(report, groups)),
        "Outcome by parameter": [
            partial(parameters.outcome, f"parameters-{k}", runs, name, styles)
            for k, (runs, name) in enumerate(parameters.varied(report.episodes), 1)
        ],
        "Efficiency against safety": [
            partial(overview.trade_off, f"trade-off-{k}", scenario, own, styles)
            for k, (scenario, own) in enumerate(scenarios.items(), 1)
        ],
    }
    return [
        Section(
            title,
            [draw() for draw in drafts[:MOST_PLOTS]],
            f"Only the first {MOST_PLOTS} of {len(drafts)} are drawn." * (len(drafts) > MOST_PLOTS),
        )
        for title, drafts in kinds.items()
        if drafts
    ]


def _panels(report: Report, name: str, usual: Sequence[Metric], stacked: int) -> dict[str, list[Metric]]:
    """The metrics of each figure, by its name. Beyond the first few, and the user's, each has one alone."""
    metrics = dict.fromkeys([*usual, *report.columns((), report.chosen)])
    known = [each for each in metrics if any(group.values(each.key) for group in report.ranked)]
    together = [each for each in known if each in usual[:stacked]]
    alone = {f"{name}-{each.key}": [each] for each in known if each not in together}
    return {name: together, **alone} if together else alone


def _rankings(report: Report, styles: Styles) -> Drafts:
    ranked = [group for group in report.ranked if group.episodes]
    for name, metrics in _panels(report, "ranking", HEADLINE * (len(ranked) > 1), len(HEADLINE)).items():
        yield partial(overview.ranking, name, ranked, metrics, styles)


def _sweeps(report: Report, styles: Styles) -> Drafts:
    for k, key in enumerate((key for key in report.keys if key != "planner"), 1):
        values = overview.values_of(report.groups, key)
        numeric = all(isinstance(value, int | float) for value in values)
        stacked = len(SWEPT) if numeric or len(values) <= MOST_STACKED else 1
        for name, metrics in _panels(report, f"sweep-{k}", SWEPT, stacked).items():
            yield partial(overview.curves if numeric else overview.rows, name, report, key, metrics, styles)


def _heat_maps(report: Report, groups: Sequence[Group]) -> Drafts:
    numeric = [
        key for key in report.keys if sum(not isinstance(v, str) for v in overview.values_of(groups, key)) > 1
    ]
    planners = [name for name in report.colours if name in overview.values_of(groups, "planner")]
    for k, (keys, planner) in enumerate(itertools.product(itertools.combinations(numeric, 2), planners), 1):
        for name, metrics in _panels(report, f"heat-map-{k}", SWEPT, len(SWEPT)).items():
            yield partial(overview.heat_maps, name, report, keys, planner, metrics)
