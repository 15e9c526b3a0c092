"""Every metric of an episode, by the name that it has in `summary.json`."""

import math
from typing import Any

from epsilon.evaluation.metrics import (
    collisions,
    composite,
    dynamics,
    manoeuvres,
    outcome,
    performance,
    recorded,
    safety,
    scenario_runner,
)
from epsilon.evaluation.metrics.traffic_collisions import traffic_collisions
from epsilon.evaluation.recording.recording import Recording

METRICS_VERSION = 5  # raise it when a definition changes, so that reports rescore older episodes

_ALWAYS_PRESENT = ("driving_score", "travel_efficiency", "safety_cost", "executed_safety_cost")


def score(recording: Recording) -> dict[str, Any]:
    """Plain values; None where a metric is undefined. An episode that could not run has no figures."""
    status, verdict = outcome.status(recording), outcome.judge(recording)
    failures, (held_up_by, held_up_for) = verdict.failures, outcome.longest_hold_up(recording)
    hits = collisions.collisions(recording)
    checks = scenario_runner.check_results(recording, (failure.criterion for failure in failures))
    first = failures[0] if failures else None
    figures = dict.fromkeys(_ALWAYS_PRESENT) | verdict.figures
    if outcome.has_figures(recording):
        figures |= _figures(recording) | ({"score": 0.0} if recording.scene.planner_failed else {})
    return {
        "status": status,
        "success": not failures,
        "at_fault": any(hit.at_fault for hit in hits),
        **{
            name: None if value is None or not math.isfinite(value) else value
            for name, value in figures.items()
        },
        "collisions": len(hits),
        "traffic_collisions": len(traffic_collisions(recording)),
        "impact_speed": collisions.impact_speed(recording, hits[0]) if hits else None,
        "duration": round(float(recording.time[-1] - recording.time[0]), 6) if len(recording) else 0.0,
        "cycles": len(recording.cycles["t"]),
        "failed_criterion": first and first.criterion,
        "failed_at": first and round(first.time, 6),
        "failure": first and first.text,
        "failed_criteria": list(dict.fromkeys(failure.criterion for failure in failures)),
        "held_up_by": held_up_by,
        "held_up_for": held_up_for,
        "infraction_count": len(verdict.infractions),
        "near_miss_count": len(verdict.near_misses),
        "infractions": [each.listed(recording.time[each.tick]) for each in verdict.infractions],
        "near_misses": [each.listed(recording.time[each.tick]) for each in verdict.near_misses],
        **({"checks": checks} if checks and status != "error" else {}),
    }


def _figures(recording: Recording) -> dict[str, float | None]:
    return {
        "travel_efficiency": dynamics.travel_efficiency(recording),
        "safety_cost": safety.safety_cost(recording),
        "executed_safety_cost": safety.executed_safety_cost(recording),
        "min_ttc": round(collisions.min_time_to_collision(recording), 6),
        "distance": dynamics.distance_driven(recording),
        "max_lane_offset": manoeuvres.max_lane_offset(recording),
        **dynamics.speeds(recording),
        **dynamics.peaks(recording),
        **manoeuvres.manoeuvre_counts(recording),
        **performance.tracking(recording),
        **performance.cycle_shares(recording),
        **performance.cycle_times(recording),
        **composite.composite(recording),
        **recorded.figures(recording),
    }
