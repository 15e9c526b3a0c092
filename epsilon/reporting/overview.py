"""Plots of many episodes: efficiency against safety, and curves and heat maps of the swept keys."""

import itertools
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epsilon.reporting import metrics
from epsilon.reporting.groups import Group, Value, conditions_of, describe, group_by, label_of, rank, title_of
from epsilon.reporting.paired import REFERENCE
from epsilon.reporting.plotting import (
    LINEAR_COSTS,
    Plot,
    as_svg,
    cost_scale,
    line_style,
    styled_figure,
)
from epsilon.reporting.report import Report
from epsilon.reporting.statistics import Estimate
from epsilon.reporting.table import cell_text, figure, printable

METRICS = {
    "success": "Success rate",
    "travel_efficiency": "Efficiency (m/s)",
    "safety_cost": "Safety cost",
    "executed_safety_cost": "Executed safety cost",
}
COSTS = ("safety_cost", "executed_safety_cost")
MOST_PLOTS = 20  # of one kind
MOST_LABELS = 15  # of points in a panel, or of ticks on an axis
MOST_LABELLED_CELLS = 8  # along a heat map's side

Styles = Mapping[Value, Mapping[str, Any]]  # by planner


def overview_plots(report: Report) -> list[Plot]:
    groups = [group for group in report.groups if group.episodes]
    planners = sorted(
        {group.conditions["planner"] for group in groups}, key=lambda name: (name != REFERENCE, rank(name))
    )
    styles = {planner: line_style(index) for index, planner in enumerate(planners)}
    scenarios = sorted({str(conditions_of(group.episodes[0])["scenario"]) for group in groups})[:MOST_PLOTS]
    swept = [key for key in report.keys if key != "planner" and groups]
    numeric = [key for key in swept if sum(not isinstance(v, str) for v in _values(groups, key)) > 1]
    maps = list(itertools.product(itertools.combinations(numeric, 2), planners))[:MOST_PLOTS]
    ranked = [group for group in report.ranked if group.episodes and "scenario" in report.keys]
    return [
        *([_ranking(ranked, styles)] if len(ranked) > 1 else []),
        *(_curves(f"sweep-{k + 1}", report, key, styles) for k, key in enumerate(swept[:MOST_PLOTS])),
        *(_heat_maps(f"heat-map-{k + 1}", report, *choice) for k, choice in enumerate(maps)),
        *(_trade_off(f"trade-off-{k + 1}", groups, name, styles) for k, name in enumerate(scenarios)),
    ]


def _ranking(groups: Sequence[Group], styles: Styles) -> Plot:
    with styled_figure(1.0 + 0.28 * len(groups)) as canvas:
        panels = canvas.subplots(1, 2, sharey=True)
        for axes, metric, top in zip(panels, ("driving_score", "success"), (100.0, 1.0), strict=True):
            for row, group in enumerate(groups):
                if estimate := _estimate(group, metric):
                    style = styles[group.conditions["planner"]]
                    axes.errorbar(estimate.value, -row, xerr=_errors([estimate]), elinewidth=1.0, **style)
            axes.set(xlim=(-0.02 * top, 1.02 * top), title=METRICS.get(metric, "Driving score"))
        labels = [printable(describe(group.conditions))[:60] for group in groups]
        panels[0].set_yticks(-np.arange(len(groups)), labels)
        caption = "Means over all scenarios, with 95 % intervals. Paired differences are finer."
        return Plot("ranking", "Ranking", caption, as_svg(canvas))


def _trade_off(name: str, groups: Sequence[Group], scenario: str, styles: Styles) -> Plot:
    groups = [group for group in groups if conditions_of(group.episodes[0])["scenario"] == scenario]
    with styled_figure(3.8) as canvas:
        for axes, cost in zip(canvas.subplots(1, 2, sharex=True), COSTS, strict=True):
            tops = []
            for group in groups:
                x, y = _estimate(group, "travel_efficiency"), _estimate(group, cost)
                if x is None or y is None:
                    continue
                style = dict(styles[group.conditions["planner"]])
                style["markerfacecolor"] = None if group.total("success") == len(group.episodes) else "white"
                if len(groups) > MOST_LABELS:
                    axes.plot(x.value, y.value, **style)
                else:
                    axes.errorbar(x.value, y.value, _errors([y]), _errors([x]), elinewidth=0.7, **style)
                    rest = {k: v for k, v in group.conditions.items() if k not in ("scenario", "planner")}
                    axes.annotate(
                        printable(describe(rest)),
                        (x.value, y.value),
                        (5, 4),
                        textcoords="offset points",
                        size=7,
                        color=style["color"],
                    )
                tops.append(_top(y))
            axes.set(xlabel=METRICS["travel_efficiency"], ylabel=METRICS[cost])
            axes.margins(x=0.12)
            cost_scale(axes, tops)
        _legend(canvas, styles)
        caption = (
            "Lower right is better. A point is the mean over seeds; it is hollow if some did not succeed."
        )
        return Plot(name, f"Efficiency against safety: {scenario}", caption, as_svg(canvas))


def _curves(name: str, report: Report, key: str, styles: Styles) -> Plot:
    groups = group_by(report.counted, (key, "planner"))
    values = _values(groups, key)
    numbers = [value for value in values if isinstance(value, int | float)]
    continuous = len(numbers) == len(values)
    places = dict(zip(values, numbers if continuous else range(len(values)), strict=True))
    # Planners are set a little apart, or equal results would hide each other.
    apart = 0.012 * (numbers[-1] - numbers[0]) if continuous else 0.5 / len(styles)
    wide = len(values) > 5 and not continuous
    with styled_figure(6.5 if wide else 3.2) as canvas:
        panels = canvas.subplots(*((2, 2) if wide else (1, 4)), sharex=True).ravel()
        for axes, metric in zip(panels, METRICS, strict=True):
            tops = []
            for index, (planner, style) in enumerate(styles.items()):
                own = (group for group in groups if group.conditions["planner"] == planner)
                found = {group.conditions[key]: e for group in own if (e := _estimate(group, metric))}
                x = [places[value] + apart * (index - (len(styles) - 1) / 2) for value in found]
                y = [estimate.value for estimate in found.values()]
                line = {"linestyle": "-" if continuous else "", "markersize": 4, "elinewidth": 0.7}
                axes.errorbar(x, y, _errors(list(found.values())), **style, **line)
                tops += [_top(estimate) for estimate in found.values()]
            axes.set_title(METRICS[metric])
            if not wide:
                axes.set_xlabel(printable(title_of(key)))
            if not continuous or len(values) <= 7:
                slant: dict[str, Any] = {} if continuous else {"rotation": 35, "ha": "right"}
                axes.set_xticks(list(places.values()), [_short(value) for value in values], **slant)
            if metric in COSTS:
                cost_scale(axes, tops)
        panels[0].set_ylim(-0.04, 1.04)
        _legend(canvas, styles)
        caption = "Means with 95 % intervals" + _pooled(report, key)
        return Plot(name, f"By {title_of(key).lower()}", caption, as_svg(canvas))


def _heat_maps(name: str, report: Report, keys: tuple[str, str], planner: Value) -> Plot:
    groups = group_by((episode for episode in report.counted if episode["planner"] == planner), keys)
    across, up = (_values(groups, key) for key in keys)
    with styled_figure(7.0) as canvas:
        for axes, metric in zip(canvas.subplots(2, 2).ravel(), METRICS, strict=True):
            means = np.full((len(up), len(across)), np.nan)
            for group in groups:
                if values := group.values(metric):
                    x, y = group.conditions.values()
                    means[up.index(y), across.index(x)] = fmean(values)
            _draw_cells(canvas, axes, means, metric)
            for axis, key, labels in zip((axes.xaxis, axes.yaxis), keys, (across, up), strict=True):
                every = len(labels) // MOST_LABELS + 1
                axis.set_ticks(range(0, len(labels), every), [_short(value) for value in labels[::every]])
                axis.set_label_text(printable(title_of(key)))
        title = f"By {title_of(keys[0]).lower()} and {title_of(keys[1]).lower()}: {planner}"
        return Plot(name, title, "Means over seeds" + _pooled(report, *keys), as_svg(canvas))


def _draw_cells(canvas: Figure, axes: Axes, means: Any, metric: str) -> None:
    known = means[~np.isnan(means)]
    low, high = (known.min(), known.max()) if len(known) and metric != "success" else (0.0, 1.0)
    steep = metric in COSTS and high > LINEAR_COSTS
    norm = SymLogNorm(1.0, vmin=low, vmax=high) if steep else Normalize(low, max(high, low + 0.01))
    edges = [np.arange(count + 1) - 0.5 for count in means.shape[::-1]]
    cells = axes.pcolormesh(*edges, means, norm=norm, cmap="viridis_r" if metric in COSTS else "viridis")
    canvas.colorbar(cells, ax=axes, format="{x:g}")
    axes.set_title(METRICS[metric])
    axes.grid(False)
    if max(means.shape) <= MOST_LABELLED_CELLS:
        for (row, column), value in np.ndenumerate(means):
            if not np.isnan(value):
                colour = "black" if cells.to_rgba(value)[1] > 0.6 else "white"
                text = cell_text(figure(float(value), None if metric in COSTS else 2))
                axes.text(column, row, text, ha="center", va="center", size=8, color=colour)


def _values(groups: Sequence[Group], key: str) -> list[Value]:
    return sorted({group.conditions[key] for group in groups}, key=rank)


def _estimate(group: Group, metric: str) -> Estimate | None:
    return group.estimate(metrics.METRICS[metric])


def _top(estimate: Estimate) -> float:
    return estimate.interval[1] if estimate.interval else estimate.value


def _errors(estimates: Sequence[Estimate]) -> Any:
    """(2, N) lengths of the error bars."""
    return (
        np.abs([np.subtract(e.interval or (e.value, e.value), e.value) for e in estimates]).reshape(-1, 2).T
    )


def _short(value: Value) -> str:
    label = printable(label_of(value))
    return label if len(label) <= 24 else "…" + label[-23:]


def _pooled(report: Report, *shown: str) -> str:
    others = [title_of(key).lower() for key in report.keys if key not in (*shown, "planner")]
    return f", pooled over {', '.join(others)}." if others else "."


def _legend(canvas: Figure, styles: Styles) -> None:
    handles = [Line2D([], [], linestyle="", **style) for style in styles.values()]
    canvas.legend(handles, [_short(planner) for planner in styles], loc="outside upper center", ncols=7)
