"""Collisions and impact speeds over the parameters that a variation or a sweep changes."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from epsilon.evaluation.results import Summary
from epsilon.reporting.colours import INK
from epsilon.reporting.figures.plotting import Plot, Styles, add_legend, rendered, short, styled_figure
from epsilon.reporting.groups import group_by, label_of, number, parameters_of
from epsilon.reporting.protocols import KM_H, by_value, collided, detail, is_left_out, varied_parameters

CAPTION = (
    "The share of the runs that end in a collision, and below it each impact speed. All values of the "
    "other parameters are pooled."
)


def varied(episodes: Sequence[Summary]) -> Iterator[tuple[list[Summary], str]]:
    """Each scenario's runs, with each parameter that differs between them."""
    runs = [episode for episode in episodes if parameters_of(episode) and not is_left_out(episode)]
    for group in group_by(runs, ["scenario"]):
        yield from ((group.episodes, name) for name in varied_parameters(group.episodes))


def outcome(name: str, runs: Sequence[Summary], parameter: str, styles: Styles) -> Plot:
    members = by_value(runs, parameter)
    named = not all(isinstance(value, int | float) for value in members)
    places = [k if named or not isinstance(value, int | float) else value for k, value in enumerate(members)]
    key = {planner: styles[planner] for planner in dict.fromkeys(run["planner"] for run in runs)}
    with styled_figure(3.6 if named else 3.0) as canvas:
        share, impact = canvas.subplots(2, sharex=True)
        for planner, style in key.items():
            own = [
                (x, [run for run in each if run["planner"] == planner])
                for x, each in zip(places, members.values(), strict=True)
            ]
            shares = [(x, 100.0 * fmean(map(collided, each))) for x, each in own if each]
            share.plot(*zip(*shares, strict=True), **style)
            hits = [
                (x, KM_H * speed) for x, each in own for run in each if (speed := number(run, "impact_speed"))
            ]
            impact.plot(*zip(*hits, strict=True), linestyle="", alpha=0.5, **style)
        if all(detail(run, "r157") for run in runs):
            key["R157 driver"] = {"linestyle": "--", "color": INK}
            collides = [fmean(detail(run, "r157") == "collides" for run in each) for each in members.values()]
            share.plot(places, [100.0 * each for each in collides], **key["R157 driver"])
        fastest = KM_H * max(number(run, "impact_speed") or 0.0 for run in runs)
        share.set(ylabel="Collisions (%)", ylim=(-5.0, 105.0))
        impact.set(xlabel=short(parameter, 44), ylabel="Impact (km/h)", ylim=(0.0, max(1.1 * fastest, 10.0)))
        if named:
            impact.set_xticks(places, [short(label_of(value), 16) for value in members], rotation=90, size=7)
        add_legend(canvas, key)
        return Plot(name, f"{runs[0]['scenario']}: {parameter}", CAPTION, rendered(canvas))
