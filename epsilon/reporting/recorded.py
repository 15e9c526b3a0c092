"""The tables of drives in recorded traffic."""

import dataclasses
from collections.abc import Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, group_by, varying_keys
from epsilon.reporting.statistics import wilson
from epsilon.reporting.table import Cell, Table, figure
from epsilon.reporting.tables import Measure, by_group, mean

FILES = {False: "tuning", True: "held out"}


def recorded_table(episodes: Sequence[Summary]) -> Table | None:
    """The data sets are pooled. The tuning and the held-out files get rows of their own, after both."""
    drives = [episode for episode in episodes if episode.get("data_set")]
    if not drives:
        return None
    others = [key for key in varying_keys(drives) if key not in ("scenario", "recording.traffic")]
    parts = {name: [each for each in drives if each["held_out"] == held] for held, name in FILES.items()}
    groups = [
        dataclasses.replace(group, conditions={"files": name, **group.conditions})
        for name, part in ({"all": drives, **parts} if all(parts.values()) else parts).items()
        for group in group_by(part, ("recording.traffic", *others))
    ]
    measures: dict[tuple[str, str], Measure] = {
        ("episodes", "Drives"): lambda group: figure(len(group.episodes), 0),
        ("driving_score", "Driving score"): mean("driving_score", 1),
        ("success", "Success"): _rate("success"),
        ("at_fault", "At fault"): _rate("at_fault"),
        ("human_progress", "Of the human's progress"): _progress,
        ("emergency_braking", "Emergency braking"): _rate("emergency_braking"),
    }
    if any(group.values("goal_met") for group in groups):
        measures["goal_reached", "Goal reached"] = _rate("goal_reached")
        measures["goal_met", "Goal met exactly"] = _rate("goal_met")
    if any(group.unfinished for group in groups):
        measures["unfinished", "Unfinished"] = lambda group: figure(group.unfinished, 0)
    note = (
        "Shares of the drives, with 95 % intervals. Any collision fails a drive, whoever is at fault. "
        "Emergency braking is harder than 4 m/s². Drives from one file share their traffic, "
        "so the intervals are too narrow."
    )
    return by_group("recordings", "Recorded traffic", note, groups, measures)


def _rate(metric: str) -> Measure:
    return lambda group: figure(wilson(group.total(metric), len(group.values(metric))), 1, percent=True)


def _progress(group: Group) -> Cell:
    return figure(group.mean("human_progress"), 1, percent=True)
