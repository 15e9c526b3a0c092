"""The tables of OpenSCENARIO runs: ALKS, Euro NCAP, ScenarioRunner's criteria, and the parameters."""

import dataclasses
from collections.abc import Callable, Sequence
from statistics import fmean

import numpy as np

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import (
    Group,
    Value,
    finished,
    group_by,
    label_of,
    number,
    parameters_of,
    planner_failed,
    rank,
    varying_keys,
)
from epsilon.reporting.statistics import wilson
from epsilon.reporting.table import Cell, Column, Figure, Table, figure, grade
from epsilon.reporting.tables import Measure, Measures, by_group

KM_H = 3.6  # in one m/s
SWERVE = 0.5  # m from the centre of the lane
MOST_VALUES = 16  # of a parameter; more are gathered in so many ranges
IMPACT = "The impact speed is the size of the difference between the two velocities."


def detail(episode: Summary, name: str) -> str | None:
    details = episode.get("details")
    return details.get(name) if isinstance(details, dict) else None


def is_left_out(episode: Summary) -> bool:
    """In a run in which the ego reverses, the file drives and the planner does not."""
    return detail(episode, "reversing") is not None and episode["planner"] != "constant_speed"


def collided(episode: Summary) -> bool:
    return bool(episode["status"] == "collision")


def protocol_tables(episodes: Sequence[Summary]) -> list[Table | None]:
    runs = [episode for episode in episodes if not is_left_out(episode)]
    return [_alks(runs), _ncap(episodes), _checks(runs), _by_parameter(runs), _alks_runs(runs)]


def _of(protocol: str, episodes: Sequence[Summary]) -> list[Summary]:
    return [episode for episode in episodes if detail(episode, "protocol") == protocol]


def _by_scenario(episodes: Sequence[Summary]) -> list[Group]:
    """A group for each scenario, and one for all of them."""
    keys = [key for key in varying_keys(episodes) if key != "scenario"]
    pooled = group_by(episodes, keys) if len({episode["scenario"] for episode in episodes}) > 1 else []
    totals = [dataclasses.replace(each, conditions={"scenario": "all", **each.conditions}) for each in pooled]
    return group_by(episodes, ["scenario", *keys]) + totals


def _count(counts: Callable[[Summary], bool]) -> Measure:
    return lambda group: figure(sum(map(counts, group.episodes)), 0)


def _impact(episodes: Sequence[Summary], of: Callable[[list[float]], float] = fmean) -> Figure | None:
    speeds = [speed for episode in episodes if (speed := number(episode, "impact_speed")) is not None]
    return figure(KM_H * of(speeds), 1) if speeds else None


_RUNS: Measures = {("runs", "Runs"): _count(lambda episode: True)}
_OUTCOME: Measures = {
    ("mean_impact_speed_kph", "Mean impact (km/h)"): lambda group: _impact(group.episodes),
    ("max_impact_speed_kph", "Worst (km/h)"): lambda group: _impact(group.episodes, max),
    ("passed", "Passed"): _count(lambda episode: episode["success"]),
}


def _alks(episodes: Sequence[Summary]) -> Table | None:
    if not (runs := _of("ALKS", episodes)):
        return None
    measures: Measures = {
        **_RUNS,
        ("r157_collisions", "R157 driver collides"): _count(lambda run: detail(run, "r157") == "collides"),
        ("collisions", "Planner collides"): _count(collided),
        ("preventable", "Only the planner"): _count(
            lambda run: collided(run) and detail(run, "r157") == "avoids"
        ),
        **_OUTCOME,
    }
    note = (
        "The regulation's careful and competent driver is given every run too. A collision that it avoids "
        f"counts as preventable. A run is passed if it also breaks no traffic rule. {IMPACT}"
    )
    return by_group("alks", "ALKS (UN R157)", note, _by_scenario(runs), measures)


def _alks_runs(episodes: Sequence[Summary]) -> Table | None:
    rows: list[list[Cell]] = [
        [
            run["scenario"],
            ", ".join(f"{name}={label_of(value)}" for name, value in parameters_of(run).items()),
            run["planner"],
            detail(run, "r157"),
            "fails" if planner_failed(run) else "collides" if collided(run) else "avoids",
            None if planner_failed(run) else _impact([run]),
        ]
        for run in filter(finished, _of("ALKS", episodes))
    ]
    keys = ("scenario", "parameters", "planner", "r157", "outcome", "impact_speed_kph")
    titles = ("Scenario", "Parameters", "Planner", "R157 driver", "The planner", "Impact (km/h)")
    note = "Whether the regulation's driver avoids a collision in each run, and whether the planner did."
    return (
        Table("alks_runs", "ALKS, run by run", note, list(map(Column, keys, titles)), rows) if rows else None
    )


def _ncap(episodes: Sequence[Summary]) -> Table | None:
    if not (runs := _of("NCAP", episodes)):
        return None

    def threatened(run: Summary) -> bool:
        return detail(run, "constant_speed") == "collides"

    def swerved(run: Summary) -> bool:
        return threatened(run) and not collided(run) and (number(run, "max_lane_offset") or 0.0) > SWERVE

    def avoided(group: Group) -> Cell:
        tried = [not collided(run) for run in group.episodes if threatened(run)]
        return grade(wilson(sum(tried), len(tried)), 1)

    measures: Measures = {
        **_RUNS,
        ("on_collision_course", "On a collision course"): _count(threatened),
        ("collisions", "Collisions"): _count(collided),
        ("avoided", "Avoided"): avoided,
        ("swerved", "By a swerve"): _count(swerved),
        **_OUTCOME,
    }
    note = (
        "A run is on a collision course if the ego collides when it drives as the file is written. "
        f"Avoided is a share of those runs, with its 95 % interval. It includes those in which the "
        f"ego swerved over {SWERVE:g} m from its lane's centre, though the protocol tests braking. {IMPACT}"
    )
    if reversing := sum(map(is_left_out, runs)):
        note += f" Left out of every table, because the planner never reverses: {reversing} of the runs."
    if not (forward := [run for run in runs if not is_left_out(run)]):
        return Table("ncap", "Euro NCAP", note, [Column("left_out", "Left out")], [[figure(reversing, 0)]])
    return by_group("ncap", "Euro NCAP", note, _by_scenario(forward), measures)


def _checks(episodes: Sequence[Summary]) -> Table | None:
    if not (runs := [episode for episode in episodes if episode.get("checks")]):
        return None

    def met(name: str) -> Measure:
        def measure(group: Group) -> Cell:
            results = [run["checks"][name] for run in group.episodes if name in run["checks"]]
            return grade(fmean(results)) if results else None

        return measure

    names = dict.fromkeys(name for run in runs for name in run["checks"])
    measures = {(name, name.removesuffix("Test")): met(name) for name in names}
    note = "The share of the runs that met each criterion which their file asks for."
    return by_group("criteria", "ScenarioRunner's criteria", note, _by_scenario(runs), measures)


def varied_parameters(episodes: Sequence[Summary]) -> list[str]:
    values = [parameters_of(episode) for episode in episodes]
    names = dict.fromkeys(name for each in values for name in each)
    return [name for name in names if len({each.get(name) for each in values}) > 1]


def by_value(episodes: Sequence[Summary], name: str) -> dict[Value, list[Summary]]:
    """In order of the parameter's value. Where it has very many, each range stands under its middle."""
    values = [parameters_of(episode).get(name) for episode in episodes]
    numbers = [value for value in values if isinstance(value, int | float)]
    if len(set(numbers)) > MOST_VALUES and len(numbers) == len(values):
        edges = np.linspace(min(numbers), max(numbers), MOST_VALUES + 1)
        middles = 0.5 * (edges[1:] + edges[:-1])
        values = middles[np.searchsorted(edges[1:-1], numbers, "right")].tolist()
    found: dict[Value, list[Summary]] = {value: [] for value in sorted(set(values), key=rank)}
    for value, episode in zip(values, episodes, strict=True):
        found[value].append(episode)
    return found


def _by_parameter(episodes: Sequence[Summary]) -> Table | None:
    runs = [episode for episode in episodes if parameters_of(episode)]
    keys = [key for key in varying_keys(runs) if key != "scenario"]
    groups = [
        dataclasses.replace(
            group, conditions={**scenario.conditions, "parameter": name, "value": value, **group.conditions}
        )
        for scenario in group_by(runs, ["scenario"])
        for name in varied_parameters(scenario.episodes)
        for value, members in by_value(scenario.episodes, name).items()
        for group in group_by(members, keys)
    ]
    measures: Measures = {**_RUNS, ("collisions", "Collisions"): _count(collided), **_OUTCOME}
    note = (
        "Each row pools all values of the other parameters. A parameter with more than "
        f"{MOST_VALUES} values is cut into ranges, each listed by its middle. {IMPACT}"
    )
    return by_group("parameters", "Outcome by parameter", note, groups, measures) if groups else None
