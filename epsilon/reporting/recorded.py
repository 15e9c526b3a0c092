"""The tables of drives in recorded traffic."""

import dataclasses
from collections.abc import Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import group_by, varying_keys
from epsilon.reporting.metrics import named
from epsilon.reporting.table import Table
from epsilon.reporting.tables import Measures, by_group, count, measured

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
    rates = [
        dataclasses.replace(each, kind="rate", decimals=1, percent=True)
        for each in named("success", "at_fault")
    ]
    metrics = [*named("driving_score"), *rates, *named("human_progress", "emergency_braking")]
    if any(group.values("goal_met") for group in groups):
        metrics += named("goal_reached", "goal_met")
    measures: Measures = {("episodes", "Drives"): count, **measured(metrics)}
    note = (
        "Shares of the drives, with 95 % intervals. Any collision fails a drive, whoever is at fault. "
        "Emergency braking is harder than 4 m/s². Drives from one file share their traffic, "
        "so the intervals are too narrow."
    )
    return by_group("recordings", "Recorded traffic", note, groups, measures)
