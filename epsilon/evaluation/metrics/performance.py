"""How well the stack did its own job: tracking error, fallbacks and cycle times."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.plan import PlanStatus
from epsilon.evaluation.recording.recording import Recording


def tracking_errors(recording: Recording) -> tuple[Floats, Floats]:
    """(ticks,) each: how far the rear axle is ahead of, and left of, the trajectory of the tick before.

    NaN where there is none.
    """
    ego, time = recording.ego, recording.time
    axle = ego["x"] + 1j * ego["y"] - recording.vehicle.rear_axle * np.exp(1j * ego["heading"])
    errors = np.full(len(recording), complex(np.nan, np.nan))
    for block in recording.blocks("trajectory"):
        planned, starts = block.values, block.starts["time"].tolist()
        position = planned["x"] + 1j * planned["y"]
        for tick, start, end in zip(block.ticks.tolist(), starts, starts[1:], strict=False):
            if tick + 1 < len(recording) and end > start:
                clock = planned["time"][start:end]
                due = clock[0] + time[tick + 1] - time[tick]
                heading = np.interp(due, clock, planned["heading"][start:end])
                offset = axle[tick + 1] - np.interp(due, clock, position[start:end])
                errors[tick + 1] = offset * np.exp(-1j * heading)
    return errors.real, errors.imag


def tracking(recording: Recording) -> dict[str, float | None]:
    along, across = (errors[~np.isnan(errors)] for errors in tracking_errors(recording))
    names = ("tracking_lateral_rms", "tracking_lateral_max", "tracking_longitudinal_rms")
    if not len(across):
        return dict.fromkeys(names)
    values = (np.sqrt(np.mean(across**2)), np.abs(across).max(), np.sqrt(np.mean(along**2)))
    return dict(zip(names, map(float, values), strict=True))


def cycle_shares(recording: Recording) -> dict[str, float | None]:
    """Of all cycles. A fallback is any cycle that is not nominal, emergencies included."""
    cycles = recording.cycles
    flags = {
        "fallback_share": cycles["status"] != PlanStatus.NOMINAL.value,
        "rss_override_share": cycles["rss_override"],
    }
    return {name: float(values.mean()) if len(values) else None for name, values in flags.items()}


def cycle_times(recording: Recording) -> dict[str, float | None]:
    times = recording.cycles["cycle_ms"][~np.isnan(recording.cycles["cycle_ms"])]
    percentiles = {"cycle_ms_p50": 50, "cycle_ms_p99": 99, "cycle_ms_max": 100}
    return {name: float(np.percentile(times, p)) if len(times) else None for name, p in percentiles.items()}
