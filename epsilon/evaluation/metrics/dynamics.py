"""Speeds, accelerations and jerk."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.plan import PlanStatus
from epsilon.evaluation.metrics.safety import scored_ticks
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import TICK

# Savitzky-Golay windows in ticks. At 20 Hz they span the same times as nuPlan's 8, 15 and 5 at 10 Hz.
ACCELERATION_WINDOW = 15
JERK_WINDOW = 29
YAW_WINDOW = 9

EMERGENCY_AFTERMATH = 1.0  # s around emergency braking that are not ordinary driving


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The ego's smoothed signals, (ticks,) each."""

    acceleration: Floats  # m/s²
    lateral_acceleration: Floats  # m/s², positive to the left
    jerk: Floats  # m/s³, longitudinal
    jerk_magnitude: Floats  # m/s³, the rate of change of the acceleration's magnitude
    yaw_rate: Floats  # rad/s
    yaw_acceleration: Floats  # rad/s²


def dynamics(recording: Recording) -> Dynamics:
    ego = recording.ego
    heading = np.unwrap(ego["heading"])
    yaw_rate = smooth(heading, YAW_WINDOW, derivative=1)
    along = smooth(ego["acceleration"], ACCELERATION_WINDOW)
    across = smooth(ego["speed"] * yaw_rate, ACCELERATION_WINDOW)
    return Dynamics(
        acceleration=along,
        lateral_acceleration=across,
        jerk=smooth(along, JERK_WINDOW, derivative=1),
        jerk_magnitude=smooth(np.hypot(along, across), JERK_WINDOW, derivative=1),
        yaw_rate=yaw_rate,
        yaw_acceleration=smooth(heading, YAW_WINDOW, order=3, derivative=2),
    )


def smooth(signal: Floats, window: int, order: int = 2, derivative: int = 0) -> Floats:
    """A Savitzky-Golay filter. scipy's takes longer to import than an episode takes to score."""
    window = min(window, len(signal) - 1 + len(signal) % 2)
    order = min(order, window - 1)
    if order < derivative:
        return np.zeros(len(signal))
    half = window // 2
    offsets = np.arange(-half, half + 1.0)
    factors = [math.perm(power, derivative) for power in range(derivative, order + 1)]
    slopes = np.vander(offsets, len(factors), increasing=True) * factors / TICK**derivative
    fit = slopes @ np.linalg.pinv(np.vander(offsets, order + 1, increasing=True))[derivative:]
    middle = np.correlate(signal, fit[half], "valid")
    return np.concatenate((fit[:half] @ signal[:window], middle, fit[half + 1 :] @ signal[-window:]))


def travel_efficiency(recording: Recording) -> float:
    """The ego's mean speed over the scored ticks."""
    return float(recording.ego["speed"][: scored_ticks(recording)].mean())


def distance_driven(recording: Recording) -> float:
    return float(np.hypot(np.diff(recording.ego["x"]), np.diff(recording.ego["y"])).sum())


def speeds(recording: Recording) -> dict[str, float]:
    """Over the whole episode."""
    speed = recording.ego["speed"]
    return {
        "mean_speed": float(speed.mean()),
        "min_speed": float(speed.min()),
        "max_speed": float(speed.max()),
    }


def peaks(recording: Recording) -> dict[str, float]:
    """The greatest magnitudes: over the whole episode, and outside emergencies."""
    signals, ordinary = dynamics(recording), _ordinary(recording)
    magnitudes = {
        "acceleration": signals.acceleration,
        "deceleration": -signals.acceleration,
        "lateral_acceleration": np.abs(signals.lateral_acceleration),
    }
    return {
        **{f"max_{name}": _peak(values) for name, values in magnitudes.items()},
        "max_jerk": _peak(np.abs(signals.jerk)),
        **{f"max_ordinary_{name}": _peak(values[ordinary]) for name, values in magnitudes.items()},
    }


def _peak(values: Floats) -> float:
    return float(values.max(initial=0.0)) + 0.0  # adding 0 turns -0.0 into 0.0


def _ordinary(recording: Recording) -> Flags:
    ordinary, reach = np.ones(len(recording), np.bool_), round(EMERGENCY_AFTERMATH / TICK)
    for tick in recording.cycles["tick"][recording.cycles["status"] == PlanStatus.EMERGENCY.value].tolist():
        ordinary[max(tick - reach, 0) : tick + reach + 1] = False
    return ordinary
