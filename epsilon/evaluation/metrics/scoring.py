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
    safety,
)
from epsilon.evaluation.recording.recording import Recording

METRICS_VERSION = 1  # raise it when a definition changes, so that reports rescore older episodes

_ALWAYS_PRESENT = ("travel_efficiency", "safety_cost", "executed_safety_cost")


def score(recording: Recording) -> dict[str, Any]:
    """Plain values; None where a metric is undefined. An episode that could not run has no figures."""
    status, failures = outcome.status(recording), outcome.failures(recording)
    hits = collisions.collisions(recording)
    first = failures[0] if failures else None
    figures = dict.fromkeys(_ALWAYS_PRESENT) if status == "error" else _figures(recording)
    return {
        "status": status,
        "success": not failures,
        "at_fault": any(hit.at_fault for hit in hits),
        **{
            name: None if value is None or not math.isfinite(value) else value
            for name, value in figures.items()
        },
        "collisions": len(hits),
        "duration": round(float(recording.time[-1] - recording.time[0]), 6) if len(recording) else 0.0,
        "cycles": len(recording.cycles["t"]),
        "failed_criterion": first and first.criterion,
        "failed_at": first and round(first.time, 6),
        "failure": first and first.text,
    }


def _figures(recording: Recording) -> dict[str, float | None]:
    return {
        "travel_efficiency": dynamics.travel_efficiency(recording),
        "safety_cost": safety.safety_cost(recording),
        "executed_safety_cost": safety.executed_safety_cost(recording),
        "min_ttc": round(collisions.min_time_to_collision(recording), 6),
        "imposed_braking": dynamics.imposed_braking(recording),
        "distance": dynamics.distance_driven(recording),
        **dynamics.speeds(recording),
        **dynamics.peaks(recording),
        **manoeuvres.manoeuvre_counts(recording),
        **performance.tracking(recording),
        **performance.cycle_shares(recording),
        **performance.cycle_times(recording),
        **composite.composite(recording),
    }
