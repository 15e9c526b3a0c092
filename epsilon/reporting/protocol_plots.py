"""Collisions and impact speeds over the parameters that a variation or a sweep changes."""

import math
from collections.abc import Sequence
from statistics import fmean

from matplotlib.axes import Axes

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import group_by, label_of, number, parameters_of
from epsilon.reporting.plotting import Plot, as_svg, line_style, styled_figure
from epsilon.reporting.protocols import KM_H, by_value, collided, detail, is_left_out, varied_parameters
from epsilon.reporting.table import printable

MOST_PLOTS = 40
MOST_PARAMETERS = 12  # in one plot
COLUMNS = 4
LABEL_LENGTH = 36  # characters
CAPTION = (
    "For each parameter, the share of the runs that end in a collision, and below it each "
    "impact speed. All values of the other parameters are pooled."
)


def parameter_plots(episodes: Sequence[Summary]) -> list[Plot]:
    runs = [episode for episode in episodes if parameters_of(episode) and not is_left_out(episode)]
    scenarios = [
        group.episodes for group in group_by(runs, ["scenario"]) if varied_parameters(group.episodes)
    ]
    return [_plot(f"parameters-{k + 1}", each) for k, each in enumerate(scenarios[:MOST_PLOTS])]


def _plot(name: str, runs: Sequence[Summary]) -> Plot:
    parameters = varied_parameters(runs)[:MOST_PARAMETERS]
    columns, bands = min(len(parameters), COLUMNS), math.ceil(len(parameters) / COLUMNS)
    with styled_figure(0.4 + 3.6 * bands) as canvas:
        grid = canvas.subplots(2 * bands, columns, squeeze=False, sharey="row")
        for k in range(bands * columns):
            share, impact = (grid[2 * (k // columns) + row, k % columns] for row in (0, 1))
            if k < len(parameters):
                _draw(share, impact, runs, parameters[k])
            else:
                share.set_visible(False)
                impact.set_visible(False)
        fastest = KM_H * max(number(run, "impact_speed") or 0.0 for run in runs)
        for band in range(bands):
            grid[2 * band, 0].set(ylabel="Collisions (%)", ylim=(-5.0, 105.0))
            grid[2 * band + 1, 0].set(ylabel="Impact (km/h)", ylim=(0.0, max(1.1 * fastest, 10.0)))
        canvas.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
        return Plot(name, f"Outcome over the parameters of {runs[0]['scenario']}", CAPTION, as_svg(canvas))


def _draw(share: Axes, impact: Axes, runs: Sequence[Summary], parameter: str) -> None:
    members = by_value(runs, parameter)
    named = not all(isinstance(value, int | float) for value in members)
    places = [k if named or not isinstance(value, int | float) else value for k, value in enumerate(members)]
    for index, planner in enumerate(dict.fromkeys(run["planner"] for run in runs)):
        own = [
            (x, [run for run in each if run["planner"] == planner])
            for x, each in zip(places, members.values(), strict=True)
        ]
        shares = [(x, 100.0 * fmean(map(collided, each))) for x, each in own if each]
        share.plot(*zip(*shares, strict=True), label=printable(planner), **line_style(index))
        hits = [
            (x, KM_H * speed) for x, each in own for run in each if (speed := number(run, "impact_speed"))
        ]
        if hits:
            impact.plot(*zip(*hits, strict=True), linestyle="", alpha=0.5, **line_style(index))
    if all(detail(run, "r157") for run in runs):
        reference = [
            100.0 * fmean(detail(run, "r157") == "collides" for run in each) for each in members.values()
        ]
        share.plot(places, reference, "--", color="#666666", label="R157 driver")
    impact.sharex(share)
    share.tick_params(labelbottom=False)
    impact.set_xlabel(_short(parameter), fontsize=8)
    if named:
        impact.set_xticks(places, [_short(label_of(value), 18) for value in members], rotation=30, ha="right")


def _short(text: str, length: int = LABEL_LENGTH) -> str:
    """The end of a name or a path says most."""
    return printable(text if len(text) <= length else "…" + text[1 - length :])
