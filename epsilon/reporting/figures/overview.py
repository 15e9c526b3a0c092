"""Plots of many episodes: the ranking, efficiency against safety, and curves and heat maps of swept keys."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, SymLogNorm

from epsilon.reporting.colours import INK, PAPER
from epsilon.reporting.figures.plotting import (
    LINEAR_COSTS,
    MARKERS,
    Plot,
    Styles,
    add_legend,
    cost_scale,
    rendered,
    short,
    styled_figure,
)
from epsilon.reporting.groups import Group, Value, describe, group_by, label_of, rank, title_of
from epsilon.reporting.metrics import LOWER, Metric, named, with_unit
from epsilon.reporting.ranking import mean_score
from epsilon.reporting.report import Report
from epsilon.reporting.statistics import Estimate
from epsilon.reporting.table import cell_text, figure, printable

EFFICIENCY, *COSTS = named("travel_efficiency", "safety_cost", "executed_safety_cost")
MOST_ROWS = 60  # of names along an axis
MOST_BARS = 24  # points in a panel that get their intervals
MOST_POINTS = 1000  # in a panel; more are drawn as one picture, which keeps the file small
MOST_TICKS = 8  # along a heat map's side; up to so many, its cells show their figures


def ranking(name: str, groups: Sequence[Group], metrics: Sequence[Metric], styles: Styles) -> Plot:
    shown = groups[:MOST_ROWS]
    labels = [short(describe(group.conditions), 30) for group in shown]
    with styled_figure(len(metrics) * (0.55 + 0.16 * len(shown))) as canvas:
        for axes, metric in zip(canvas.subplots(len(metrics), squeeze=False).ravel(), metrics, strict=True):
            _draw_estimates(
                axes, {group: row for row, group in enumerate(shown)}, metric, styles, across=True
            )
            _name_rows(axes, labels)
        caption = "Means over all episodes, with 95 % intervals. Paired differences are finer."
        caption += f" These are the first {MOST_ROWS} of {len(groups)}." * (len(groups) > MOST_ROWS)
        return Plot(name, "Ranking" + _of(metrics), caption, rendered(canvas))


def trade_off(name: str, scenario: str, groups: Sequence[Group], styles: Styles) -> Plot:
    def setting(group: Group) -> str:
        return describe({k: v for k, v in group.conditions.items() if k not in ("scenario", "planner")})

    settings = list(dict.fromkeys(map(setting, groups)))
    markers = dict(zip(settings, MARKERS, strict=False)) if 1 < len(settings) <= len(MARKERS) else {}
    costs = [cost for cost in COSTS if any(group.values(cost.key) for group in groups)] or COSTS[-1:]
    with styled_figure(0.4 + 1.5 * len(costs)) as canvas:
        for axes, cost in zip(
            canvas.subplots(len(costs), sharex=True, squeeze=False).ravel(), costs, strict=True
        ):
            points: dict[tuple[Value, str, bool], list[tuple[Estimate, Estimate]]] = {}
            for group in groups:
                if (x := group.estimate(EFFICIENCY)) and (y := group.estimate(cost)):
                    planner, whole = (
                        group.conditions["planner"],
                        group.total("success") == len(group.episodes),
                    )
                    marker = markers.get(setting(group)) or str(styles[planner]["marker"])
                    points.setdefault((planner, marker, whole), []).append((x, y))
            for (planner, marker, whole), own in points.items():
                xs, ys = zip(*own, strict=True)
                bars = (_errors(ys), _errors(xs)) if len(groups) <= MOST_BARS else ()
                style = {**styles[planner], "marker": marker, "markerfacecolor": None if whole else PAPER}
                axes.errorbar(
                    _means(xs),
                    _means(ys),
                    *bars,
                    linestyle="",
                    elinewidth=0.6,
                    rasterized=len(groups) > MOST_POINTS,
                    **style,
                )
            axes.set_ylabel(cost.title)
            cost_scale(axes, [_top(y) for own in points.values() for _, y in own])
        axes.set_xlabel(EFFICIENCY.title)
        planners = {group.conditions["planner"] for group in groups}
        key = {p: {**s, "marker": "s"} if markers else s for p, s in styles.items() if p in planners}
        add_legend(canvas, key | {label: {"color": INK, "marker": each} for label, each in markers.items()})
        caption = (
            "Lower right is better. A point is the mean over seeds; it is hollow if some did not succeed."
        )
        return Plot(name, f"Efficiency against safety: {scenario}", caption, rendered(canvas))


def curves(name: str, report: Report, key: str, metrics: Sequence[Metric], styles: Styles) -> Plot:
    """Over a key whose values are numbers."""
    groups = group_by(report.counted, (key, "planner"))
    values: list[Any] = values_of(groups, key)
    with styled_figure(0.4 + 1.2 * len(metrics)) as canvas:
        panels = canvas.subplots(len(metrics), sharex=True, squeeze=False).ravel()
        for axes, metric in zip(panels, metrics, strict=True):
            places = _apart(groups, key, dict(zip(values, values, strict=True)), 0.04 * np.ptp(values))
            _draw_estimates(axes, places, metric, styles, line="-")
        axes.set_xlabel(printable(title_of(key)))
        if len(values) <= 5:
            axes.set_xticks(values, map(label_of, values))
        add_legend(canvas, styles)
        caption = "Means with 95 % intervals" + _pooled(report, key)
        return Plot(name, f"By {title_of(key).lower()}{_of(metrics)}", caption, rendered(canvas))


def rows(name: str, report: Report, key: str, metrics: Sequence[Metric], styles: Styles) -> Plot:
    """Over a key whose values are names. Each has a row, so that they can be read."""
    whole = group_by(report.counted, [key])
    values = values_of(sorted(whole, key=mean_score)[:MOST_ROWS], key)
    groups = group_by(
        (each for g in whole if g.conditions[key] in values for each in g.episodes), (key, "planner")
    )
    places = _apart(groups, key, {value: row for row, value in enumerate(values)}, 0.7)
    with styled_figure(len(metrics) * (0.5 + len(values) * max(0.13, 0.035 * len(styles)))) as canvas:
        for axes, metric in zip(canvas.subplots(len(metrics), squeeze=False).ravel(), metrics, strict=True):
            _draw_estimates(axes, places, metric, styles, across=True)
            _name_rows(axes, [short(label_of(value)) for value in values])
        add_legend(canvas, styles)
        caption = "Means with 95 % intervals" + _pooled(report, key)
        if len(whole) > MOST_ROWS:
            caption += f" Of {len(whole):,}, these are the {MOST_ROWS} with the lowest driving score."
        return Plot(name, f"By {title_of(key).lower()}{_of(metrics)}", caption, rendered(canvas))


def heat_maps(
    name: str, report: Report, keys: Sequence[str], planner: str, metrics: Sequence[Metric]
) -> Plot:
    groups = group_by((episode for episode in report.counted if episode["planner"] == planner), keys)
    across, up = (values_of(groups, key) for key in keys)
    with styled_figure(1.9 * len(metrics)) as canvas:
        for axes, metric in zip(canvas.subplots(len(metrics), squeeze=False).ravel(), metrics, strict=True):
            means = np.full((len(up), len(across)), np.nan)
            for group in groups:
                if values := group.values(metric.key):
                    x, y = group.conditions.values()
                    means[up.index(y), across.index(x)] = _scale(metric) * fmean(values)
            _draw_cells(axes, means, metric)
            for axis, key, labels in zip((axes.xaxis, axes.yaxis), keys, (across, up), strict=True):
                every = (len(labels) - 1) // MOST_TICKS + 1
                axis.set_ticks(range(0, len(labels), every), [short(label_of(v), 7) for v in labels[::every]])
                axis.set_label_text(printable(title_of(key)))
        title = f"By {title_of(keys[0]).lower()} and {title_of(keys[1]).lower()}: {planner}{_of(metrics)}"
        return Plot(name, title, "Means over seeds" + _pooled(report, *keys), rendered(canvas))


def values_of(groups: Sequence[Group], key: str) -> list[Value]:
    return sorted({group.conditions[key] for group in groups}, key=rank)


def _apart(
    groups: Sequence[Group], key: str, places: Mapping[Value, float], room: float
) -> dict[Group, float]:
    """Planners are set a little apart, or equal results would hide each other."""
    planners = values_of(groups, "planner")
    shifts = dict(zip(planners, room * np.linspace(-0.5, 0.5, 2 * len(planners) + 1)[1::2], strict=True))
    return {group: places[group.conditions[key]] + shifts[group.conditions["planner"]] for group in groups}


def _draw_estimates(
    axes: Axes,
    places: Mapping[Group, float],
    metric: Metric,
    styles: Styles,
    across: bool = False,
    line: str = "",
) -> None:
    """The metric runs `across` the panel, or else up it."""
    axis, other = ("x", "y") if across else ("y", "x")
    scale = _scale(metric)
    found = {group: estimate for group in places if (estimate := group.estimate(metric))}
    for planner, style in styles.items():
        if own := {
            places[g]: estimate for g, estimate in found.items() if g.conditions["planner"] == planner
        }:
            estimates = list(own.values())
            data = {
                other: list(own),
                axis: scale * _means(estimates),
                f"{axis}err": scale * _errors(estimates),
            }
            axes.errorbar(**data, linestyle=line, markersize=3, elinewidth=0.6, **style)
    axes.set_title(short(_title(metric), 34))
    if metric in COSTS:
        cost_scale(axes, [_top(estimate) for estimate in found.values()], axis)
    elif metric.kind == "rate" or metric.key == "driving_score":
        axes.set(**{f"{axis}lim": (-5.0, 105.0)})


def _name_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels, size=7)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.hlines(np.arange(1, len(labels)) - 0.5, 0, 1, INK, lw=0.2, transform=axes.get_yaxis_transform())


def _draw_cells(axes: Axes, means: Any, metric: Metric) -> None:
    known = means[~np.isnan(means)]
    low, high = (known.min(), known.max()) if len(known) and metric.kind != "rate" else (0.0, 100.0)
    steep = metric in COSTS and high > LINEAR_COSTS
    norm = SymLogNorm(1.0, vmin=low, vmax=high) if steep else Normalize(low, max(high, low + 0.01))
    edges = [np.arange(count + 1) - 0.5 for count in means.shape[::-1]]
    cells = axes.pcolormesh(
        *edges, means, norm=norm, cmap="viridis_r" if metric.better == LOWER else "viridis"
    )
    axes.set_title(short(_title(metric), 34))
    axes.grid(False)
    if max(means.shape) > MOST_TICKS:
        axes.figure.colorbar(cells, ax=axes, format="{x:g}")
        return
    for (row, column), value in np.ndenumerate(means):
        if not np.isnan(value):
            colour = "#010101" if cells.to_rgba(value)[1] > 0.6 else "#fefefe"  # which dark mode leaves alone
            text = cell_text(figure(float(value), metric.decimals))
            axes.text(column, row, text, ha="center", va="center", size=6.5, color=colour)


def _scale(metric: Metric) -> float:
    return 100.0 if metric.percent else 1.0


def _title(metric: Metric) -> str:
    return with_unit(metric.name, "%" if metric.percent else metric.unit)


def _of(metrics: Sequence[Metric]) -> str:
    return f": {metrics[0].name}" if len(metrics) == 1 else ""


def _top(estimate: Estimate) -> float:
    return estimate.interval[1] if estimate.interval else estimate.value


def _means(estimates: Sequence[Estimate]) -> Any:
    return np.array([estimate.value for estimate in estimates])


def _errors(estimates: Sequence[Estimate]) -> Any:
    """(2, N) lengths of the error bars."""
    return np.abs([np.subtract(e.interval or (e.value, e.value), e.value) for e in estimates]).T


def _pooled(report: Report, *shown: str) -> str:
    others = [title_of(key).lower() for key in report.keys if key not in (*shown, "planner")]
    return f", pooled over {', '.join(others)}." if others else "."
