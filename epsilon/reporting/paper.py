"""Our figures beside the ablation and road test of Ding, Zhang, Chen and Shen (IEEE T-RO, 2021)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from epsilon.reporting.groups import Group, describe
from epsilon.reporting.paired import REFERENCE, paired_values, reference_of
from epsilon.reporting.statistics import paired_ratio
from epsilon.reporting.table import Cell, Column, Table, figure
from epsilon.reporting.tables import Measures, by_group, reduced, success

ABLATION_SCENARIO = "broken_down_merge"
ROAD_TEST_SCENARIO = "expressway"
TRIALS_SHOWN = 4  # with more episodes than this, only their groups get columns
KMH = 3.6


@dataclass(frozen=True)
class Published:
    merges: bool
    efficiency: float  # m/s
    safety_cost: float


ABLATION = {  # by level and planner
    (1, "decoupled"): Published(True, 11.1, 4.5),
    (1, "no_safety"): Published(True, 11.1, 3.85),
    (1, "epsilon"): Published(True, 11.1, 3.05),
    (2, "decoupled"): Published(True, 10.6, 81.4),
    (2, "no_safety"): Published(True, 10.5, 65.9),
    (2, "epsilon"): Published(True, 10.6, 13.7),
    (3, "decoupled"): Published(False, 7.3, 42.3),
    (3, "no_safety"): Published(True, 10.7, 147.2),
    (3, "epsilon"): Published(True, 10.8, 16.8),
}


def ablation_table(groups: Sequence[Group]) -> Table | None:
    """Of the groups that the paper has a row for."""
    keys = {group: key for group in groups if (key := _ablation_key(group)) is not None}
    if not keys:
        return None

    def our_ratio(group: Group) -> Cell:
        reference = reference_of(group, groups)
        if reference is group or reference.conditions["planner"] != REFERENCE:
            return None
        return figure(paired_ratio(paired_values(group, reference, "safety_cost")))

    def their_cost(group: Group) -> Cell:
        cost = ABLATION[keys[group]].safety_cost
        return figure(cost, 1 if cost == round(cost, 1) else 2)  # with the digits that it was published with

    def their_ratio(group: Group) -> Cell:
        level, planner = keys[group]
        ratio = ABLATION[level, planner].safety_cost / ABLATION[level, REFERENCE].safety_cost
        return None if planner == REFERENCE else figure(ratio)

    measures: Measures = {
        ("success", "Success"): success,
        ("paper_merges", "Paper"): lambda group: "merges" if ABLATION[keys[group]].merges else "fails",
        ("travel_efficiency", "Speed (m/s)"): reduced(fmean, "travel_efficiency", 1),
        ("paper_travel_efficiency", "Paper"): lambda group: figure(ABLATION[keys[group]].efficiency, 1),
        ("safety_cost", "Safety cost"): reduced(fmean, "safety_cost", None),
        ("paper_safety_cost", "Paper"): their_cost,
        ("safety_cost_ratio", "Cost ratio"): our_ratio,
        ("paper_safety_cost_ratio", "Paper"): their_ratio,
    }
    note = (
        "The ratio is a planner's safety cost over epsilon's. The scenario is a reconstruction, and the "
        "paper gives neither its speeds nor its RSS constants: compare outcomes and ratios."
    )
    return by_group("paper", "Beside the paper's ablation", note, list(keys), measures)


def _ablation_key(group: Group) -> tuple[int, str] | None:
    for episode in group.episodes[:1]:
        key = episode["aggressiveness"], episode["planner"]
        changed = (name for name in episode["varied"] if name != "traffic.aggressiveness")
        altered = any(name.partition(".")[0] in ("traffic", "scenario", "duration") for name in changed)
        if episode["scenario"] == ABLATION_SCENARIO and key in ABLATION and not altered:
            return key
    return None


@dataclass(frozen=True)
class _Line:
    title: str
    metric: str
    reduce: Callable[[list[float]], float]
    paper: float | None  # over its four drives
    scale: float = 1.0
    decimals: int = 0


_ROAD_TEST = (
    _Line("Mean speed (km/h)", "mean_speed", fmean, fmean((56.2, 61.0, 30.8, 59.3)), KMH, 1),
    _Line("Least speed (km/h)", "min_speed", min, 0.0, KMH, 1),
    _Line("Greatest speed (km/h)", "max_speed", max, 90.9, KMH, 1),
    _Line("Acceleration (m/s²)", "max_acceleration", max, 2.02, 1.0, 2),
    _Line("Deceleration (m/s²)", "max_deceleration", max, -4.88, -1.0, 2),
    _Line("Lateral acceleration (m/s²)", "max_lateral_acceleration", max, 1.60, 1.0, 2),
    _Line("Acceleration outside emergencies", "max_ordinary_acceleration", max, None, 1.0, 2),
    _Line("Deceleration outside emergencies", "max_ordinary_deceleration", max, None, -1.0, 2),
    _Line("Lateral outside emergencies", "max_ordinary_lateral_acceleration", max, None, 1.0, 2),
    _Line("Duration (min)", "duration", sum, (882 + 755 + 1516 + 734) / 60.0, 1.0 / 60.0, 1),
    _Line("Distance (km)", "distance", sum, None, 0.001, 1),
    _Line("Lane changes triggered", "lane_changes_triggered", sum, 49),
    _Line("Lane changes completed", "lane_changes_completed", sum, 40),
    _Line("Backup plans triggered", "backup_plans_triggered", sum, 10),
    _Line("Backup plans succeeded", "backup_plans_succeeded", sum, 4),
    _Line("Emergency stops", "emergency_stops", sum, None),
    _Line("Collisions", "collisions", sum, None),
)


def road_test_table(groups: Sequence[Group]) -> Table | None:
    """Laid out as in the paper, with a column for each drive."""
    groups = [group for group in groups if any(e["scenario"] == ROAD_TEST_SCENARIO for e in group.episodes)]
    if not groups:
        return None
    drives = {describe(group.conditions): group for group in groups}
    if len(groups) == 1 and 1 < len(groups[0].episodes) <= TRIALS_SHOWN:
        trials = {f"Seed {episode['seed']}": Group({}, [episode], 0) for episode in groups[0].episodes}
        drives = trials | {"All": groups[0]}

    def cell(line: _Line, group: Group) -> Cell:
        values = group.values(line.metric)
        return figure(line.scale * line.reduce(values), line.decimals) if values else None

    columns = [
        Column("measure", "Measure"),
        *(Column(name, name) for name in drives),
        Column("paper", "Paper"),
    ]
    rows = [
        [line.title, *(cell(line, group) for group in drives.values()), figure(line.paper, line.decimals)]
        for line in _ROAD_TEST
    ]
    note = (
        "The paper's column is the mean, extreme or sum of its four drives, in a real car whose safety "
        "driver took over 7 times."
    )
    return Table("road_test", "Road test", note, columns, rows)
