"""The fields of a summary that tables and figures can show: their names, units and better directions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from epsilon.core.errors import InputError
from epsilon.documents import fold, suggest

HIGHER, LOWER = 1, -1


@dataclass(frozen=True)
class Metric:
    key: str  # in a summary
    name: str
    unit: str = ""
    better: int = 0  # HIGHER, LOWER, or 0 if neither is
    decimals: int | None = 2  # None gives three significant digits
    # Over a group: the mean or the sum, or the share or the number of the episodes in which it is not 0.
    kind: Literal["mean", "sum", "rate", "count"] = "mean"
    percent: bool = False

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def plain_name(key: str) -> str:
    """A key as a heading: `perception.position_noise` becomes "Perception position noise"."""
    words = key.replace("_", " ").replace(".", " ").strip()
    return words[:1].upper() + words[1:]


def _rate(key: str, name: str, better: int, decimals: int = 1) -> Metric:
    return Metric(key, name, "", better, decimals, "rate", percent=True)


def _sum(key: str, name: str, better: int = 0) -> Metric:
    return Metric(key, name, "", better, 0, "sum")


_BUILT_IN = (
    Metric("driving_score", "Driving score", "", HIGHER, 1),
    _rate("success", "Success", HIGHER, 0),
    Metric("completion", "Completion", "", HIGHER, 1, percent=True),
    Metric("penalty", "Penalty", "", HIGHER),
    Metric("collisions", "Collisions", "", LOWER, 0, "count"),
    Metric("at_fault", "At fault", "", LOWER, 0, "count"),
    Metric("impact_speed", "Impact speed", "m/s", LOWER, 1),
    _sum("infraction_count", "Infractions", LOWER),
    _sum("near_miss_count", "Near misses", LOWER),
    _sum("traffic_collisions", "Traffic collisions"),
    Metric("travel_efficiency", "Efficiency", "m/s", HIGHER),
    Metric("safety_cost", "Safety cost", "", LOWER, None),
    Metric("executed_safety_cost", "Executed safety cost", "", LOWER, None),
    Metric("min_ttc", "Least time to collision", "s", HIGHER),
    Metric("min_clearance", "Clearance", "m", HIGHER),
    Metric("min_clearance_speed", "Speed at the least clearance", "m/s"),
    Metric("min_vulnerable_clearance", "Clearance from people", "m", HIGHER),
    Metric("min_vulnerable_clearance_speed", "Speed at the least clearance from people", "m/s"),
    Metric("min_headway", "Headway", "s", HIGHER),
    Metric("imposed_braking", "Imposed braking", "m/s²", LOWER),
    Metric("max_acceleration", "Acceleration", "m/s²", LOWER),
    Metric("max_deceleration", "Braking", "m/s²", LOWER),
    Metric("max_lateral_acceleration", "Lateral acceleration", "m/s²", LOWER),
    Metric("max_jerk", "Jerk", "m/s³", LOWER),
    Metric("max_ordinary_acceleration", "Acceleration outside emergencies", "m/s²", LOWER),
    Metric("max_ordinary_deceleration", "Braking outside emergencies", "m/s²", LOWER),
    Metric("max_ordinary_lateral_acceleration", "Lateral acceleration outside emergencies", "m/s²", LOWER),
    Metric("mean_speed", "Mean speed", "m/s", HIGHER),
    Metric("min_speed", "Least speed", "m/s", HIGHER),
    Metric("max_speed", "Greatest speed", "m/s"),
    Metric("distance", "Distance", "m", decimals=0),
    Metric("duration", "Duration", "s", decimals=1),
    Metric("failed_at", "Failed at", "s"),
    Metric("held_up_for", "Longest hold-up", "s", LOWER, 1),
    Metric("max_lane_offset", "Lane offset", "m", LOWER),
    _sum("lane_changes_triggered", "Lane changes triggered"),
    _sum("lane_changes_completed", "Lane changes completed"),
    _sum("backup_plans_triggered", "Backup plans triggered", LOWER),
    _sum("backup_plans_succeeded", "Backup plans succeeded"),
    _sum("emergency_stops", "Emergency stops", LOWER),
    Metric("fallback_share", "Cycles that fell back", "", LOWER, percent=True),
    Metric("rss_override_share", "Cycles with an RSS override", "", LOWER, percent=True),
    Metric("tracking_lateral_rms", "Lateral tracking RMS", "m", LOWER, 3),
    Metric("tracking_lateral_max", "Greatest lateral tracking error", "m", LOWER, 3),
    Metric("tracking_longitudinal_rms", "Longitudinal tracking RMS", "m", LOWER, 3),
    Metric("cycle_ms_p50", "Median cycle", "ms", LOWER),
    Metric("cycle_ms_p99", "99th percentile of the cycle", "ms", LOWER),
    Metric("cycle_ms_max", "Longest cycle", "ms", LOWER),
    Metric("score", "nuPlan score", "", HIGHER),
    *(
        Metric(f"score_{term}", f"nuPlan's {term.replace('_', ' ')}", "", HIGHER)
        for term in (
            *("collisions", "drivable_area", "making_progress", "direction"),
            *("progress", "ttc", "speed_limit", "comfort"),
        )
    ),
    Metric("human_progress", "Of the human's progress", "", HIGHER, 1, percent=True),
    _rate("emergency_braking", "Emergency braking", LOWER),
    _rate("goal_reached", "Goal reached", HIGHER),
    _rate("goal_met", "Goal met exactly", HIGHER),
)
METRICS = {metric.key: metric for metric in _BUILT_IN}


def named(*keys: str) -> list[Metric]:
    return [METRICS[key] for key in keys]


def chosen(text: str | None, own: Iterable[Metric]) -> list[str]:
    """The keys in a list of metrics that a user typed."""
    known = [*METRICS, *(metric.key for metric in own)]
    keys = dict.fromkeys(map(fold, re.findall(r"[^,;\s]+", text or "")))
    for key in keys:
        if key not in known:
            raise InputError(f"--columns: there is no metric {key!r}; {suggest(key, known)}")
    if text is not None and not keys:
        raise InputError("--columns names no metric")
    return list(keys)


HEADLINE = named("driving_score", "success")
