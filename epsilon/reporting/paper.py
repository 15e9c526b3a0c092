"""Our figures beside the ablation and road test of Ding, Zhang, Chen and Shen (IEEE T-RO, 2021)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, describe
from epsilon.reporting.metrics import named
from epsilon.reporting.paired import REFERENCE, Comparison
from epsilon.reporting.statistics import paired_ratio
from epsilon.reporting.table import Cell, Column, Table, figure
from epsilon.reporting.tables import Measures, by_group, measured, noted, reduced

ABLATION_SCENARIO = "broken_down_merge"
ABLATION_LABELS = {"map": None, "backend": "embedded", "perception": "ideal", "drivers": "idm"}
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
    comparison = Comparison(list(keys))

    def our_ratio(group: Group) -> Cell:
        reference = comparison.references[group]
        if reference is group or reference.conditions["planner"] != REFERENCE:
            return None
        return figure(paired_ratio(comparison.values(group, "safety_cost")))

    def their_cost(group: Group) -> Cell:
        cost = ABLATION[keys[group]].safety_cost
        return figure(cost, 1 if cost == round(cost, 1) else 2)  # with the digits that it was published with

    def their_ratio(group: Group) -> Cell:
        level, planner = keys[group]
        ratio = ABLATION[level, planner].safety_cost / ABLATION[level, REFERENCE].safety_cost
        return None if planner == REFERENCE else figure(ratio)

    measures: Measures = {
        **measured(named("success")),
        ("paper_merges", "Paper's outcome"): lambda group: (
            "merges" if ABLATION[keys[group]].merges else "fails"
        ),
        ("travel_efficiency", "Speed (m/s)"): reduced(fmean, "travel_efficiency", 1),
        ("paper_travel_efficiency", "Paper's speed (m/s)"): lambda group: figure(
            ABLATION[keys[group]].efficiency, 1
        ),
        ("safety_cost", "Safety cost"): reduced(fmean, "safety_cost", None),
        ("paper_safety_cost", "Paper's cost"): their_cost,
        ("safety_cost_ratio", "Cost ratio"): our_ratio,
        ("paper_safety_cost_ratio", "Paper's ratio"): their_ratio,
    }
    note = (
        "The ratio is a planner's safety cost over epsilon's. The scenario is a reconstruction, and the "
        "paper gives neither its speeds nor its RSS constants: compare outcomes and ratios."
    )
    return by_group("paper", "Beside the paper's ablation", note, list(keys), measures)


def _ablation_key(group: Group) -> tuple[int, str] | None:
    if not (group.episodes and all(map(_is_papers_setup, group.episodes))):
        return None
    key = group.episodes[0]["aggressiveness"], group.episodes[0]["planner"]
    return key if key in ABLATION else None


def _is_papers_setup(episode: Summary) -> bool:
    """The library's own merge, with nothing changed but the planner, the level and the seed."""
    if episode["scenario"] != ABLATION_SCENARIO or episode.get("interactive"):
        return False
    if episode["varied"].keys() - {"traffic.aggressiveness"}:
        return False
    # Only the command tells of a user's file of the same name, or of the settings that a repeat took over.
    words = episode["command"].split()
    is_own = all(word == f"scenario={ABLATION_SCENARIO}" for word in words if "scenario=" in word)
    labels = all((episode.get(key) or value) == value for key, value in ABLATION_LABELS.items())
    return labels and is_own and "--repeat" not in words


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
    _Line("Acceleration outside emergencies (m/s²)", "max_ordinary_acceleration", max, None, 1.0, 2),
    _Line("Deceleration outside emergencies (m/s²)", "max_ordinary_deceleration", max, None, -1.0, 2),
    _Line("Lateral outside emergencies (m/s²)", "max_ordinary_lateral_acceleration", max, None, 1.0, 2),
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
    lines = list(_ROAD_TEST)
    if any(group.total("traffic_collisions") for group in groups):
        lines.append(_Line("Traffic collisions", "traffic_collisions", sum, None))
    rows = [
        [line.title, *(cell(line, group) for group in drives.values()), figure(line.paper, line.decimals)]
        for line in lines
    ]
    note = (
        "The paper's column is the mean, extreme or sum of its four drives, in a real car whose safety "
        "driver took over 7 times."
    )
    return Table("road_test", "Road test", noted(note, groups), columns, rows)
