"""The table of long drives: how often things go wrong in 100 km, on each road and in all."""

import dataclasses
from collections.abc import Callable, Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, describe, group_by, incidents, number, varying_keys
from epsilon.reporting.statistics import poisson_rate, wilson
from epsilon.reporting.table import Cell, Column, Table, figure
from epsilon.reporting.tables import noted

LONG_DRIVE = 1000.0  # m; only a folder that holds such a drive gets the table
PER = 100_000.0  # m
ROAD_KEYS = ("scenario", "map")
STANDING = {"not_blocked", "max_standstill"}
FALLING_SHORT = {"reaches_goal", "min_distance"}
ONLY_IF_ANY = ("Planner failures", "Traffic collisions")
NOTE = (
    "Rates have Poisson's exact 95 % interval, and the share of lane changes has Wilson's. Both assume "
    "independent events, so they are too narrow where one cause brings several. A drive ends at its first "
    "collision. It is stuck if it stands too long, or if its time runs out short of its goal or distance."
)

Count = Callable[[Group], int]


def _infractions(counts: Callable[[str], bool]) -> Count:
    return lambda group: sum(counts(each["kind"]) for drive in group.episodes for each in incidents(drive))


def _is_other(kind: str) -> bool:
    """Whether an infraction has no row of its own."""
    return not kind.startswith("collision") and kind not in ("red_light", "blocked")


def _is_stuck(drive: Summary) -> bool:
    failed = set(drive["failed_criteria"])
    return bool(failed & STANDING or (failed & FALLING_SHORT and drive["status"] == "completed"))


EVENTS: dict[str, Count] = {
    "At-fault collisions": lambda group: group.total("at_fault"),
    "Other collisions": lambda group: group.count("collision") - group.total("at_fault"),
    "Red lights": _infractions(lambda kind: kind == "red_light"),
    "Other infractions": _infractions(_is_other),
    "Stuck": lambda group: sum(map(_is_stuck, group.episodes)),
    "Errors": lambda group: group.unfinished,
    "Planner failures": lambda group: group.planner_failures,
    "Traffic collisions": lambda group: group.total("traffic_collisions"),
    "Emergency stops": lambda group: group.total("emergency_stops"),
}


def endurance_table(episodes: Sequence[Summary]) -> Table | None:
    """A column for each road, and a row for each measure."""
    if not any((number(episode, "distance") or 0.0) >= LONG_DRIVE for episode in episodes):
        return None
    keys = [key for key in varying_keys(episodes) if key not in ROAD_KEYS]
    roads = group_by(episodes, [*keys, *ROAD_KEYS])
    pooled = group_by(episodes, keys)
    totals = [dataclasses.replace(each, conditions={**each.conditions, "scenario": "all"}) for each in pooled]
    groups = roads + totals if len(roads) > len(totals) else roads
    titles = [_title(group, keys if len(totals) > 1 else ()) for group in groups]
    measures = [_measures(group) for group in groups]
    columns = [Column("measure", "Measure"), *(Column(title, title) for title in titles)]
    absent = tuple(name for name in ONLY_IF_ANY if not any(map(EVENTS[name], groups)))
    rows = [[name, *(each[name] for each in measures)] for name in measures[0] if not name.startswith(absent)]
    return Table("endurance", "Endurance", noted(NOTE, groups), columns, rows)


def _title(group: Group, keys: Sequence[str]) -> str:
    road = {"scenario": group.conditions["scenario"]}
    if (town := group.conditions.get("map")) is not None:
        road = {"scenario": f"{road['scenario']} on {town}"}
    return describe(road | {key: group.conditions[key] for key in keys})


def _measures(group: Group) -> dict[str, Cell]:
    distance = sum(group.values("distance"))
    begun, completed = group.total("lane_changes_triggered"), group.total("lane_changes_completed")
    counts = {name: count(group) for name, count in EVENTS.items()}
    return {
        "Drives": figure(len(group.episodes) + group.unfinished, 0),
        "Distance (km)": figure(distance / 1000.0, 1),
        **{name: figure(count, 0) for name, count in counts.items()},
        **{
            f"{name} per 100 km": figure(poisson_rate(count, distance / PER), 2)
            for name, count in counts.items()
        },
        "Lane changes begun": figure(begun, 0),
        "Lane changes completed": figure(wilson(completed, begun), 1, percent=True),
    }
