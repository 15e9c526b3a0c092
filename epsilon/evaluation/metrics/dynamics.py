"""Speeds, accelerations and jerk, and the braking that the ego imposed on others."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.plan import PlanStatus
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.safety import scored_ticks
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import EGO_ID, TICK

# Savitzky-Golay windows in ticks. At 20 Hz they span the same times as nuPlan's 8, 15 and 5 at 10 Hz.
ACCELERATION_WINDOW = 15
JERK_WINDOW = 29
YAW_WINDOW = 9

EMERGENCY_AFTERMATH = 1.0  # s around emergency braking that are not ordinary driving
IMPOSED_WINDOW = 20  # ticks; a driver model hits its limit for an instant after almost any cut-in
FOLLOWING_RANGE = 60.0  # m, centre to centre
FOLLOWING_OFFSET = 0.75  # lane widths between the ego's centre and its follower's line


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


def imposed_braking(recording: Recording) -> float:
    """The hardest second of braking by the nearest vehicle that had the ego in its way ahead."""
    trace, ticks, road = recording.trace, recording.row_ticks, recording.course.road
    vehicles = (trace["id"] != EGO_ID) & np.isin(trace["kind"], (ActorKind.CAR, ActorKind.TRUCK))
    rows, ticks = np.flatnonzero(vehicles), ticks[vehicles]
    # On a curve, the chord between two cars of one lane runs in the mean of their two directions.
    mean = np.exp(1j * trace["heading"][rows]) + np.exp(1j * road["heading"][ticks])
    ego = recording.ego["x"][ticks] + 1j * recording.ego["y"][ticks]
    to_ego = (ego - trace["x"][rows] - 1j * trace["y"][rows]) * np.exp(-1j * np.angle(mean))
    follows = (
        (np.abs(mean) > 1.8)  # within 50° of each other
        & (to_ego.real > 0.0)
        & (to_ego.real < FOLLOWING_RANGE)
        & (np.abs(to_ego.imag) < FOLLOWING_OFFSET * road["width"][ticks])
    )
    order = np.lexsort((to_ego.real[follows], ticks[follows]))
    followed, nearest = np.unique(ticks[follows][order], return_index=True)
    braking = np.zeros(len(recording))
    braking[followed] = np.maximum(-trace["acceleration"][rows[follows][order][nearest]], 0.0)
    return _peak(np.convolve(braking, np.ones(IMPOSED_WINDOW)) / IMPOSED_WINDOW)


def _peak(values: Floats) -> float:
    return float(values.max(initial=0.0)) + 0.0  # adding 0 turns -0.0 into 0.0


def _ordinary(recording: Recording) -> Flags:
    ordinary, reach = np.ones(len(recording), np.bool_), round(EMERGENCY_AFTERMATH / TICK)
    for tick in recording.cycles["tick"][recording.cycles["status"] == PlanStatus.EMERGENCY.value].tolist():
        ordinary[max(tick - reach, 0) : tick + reach + 1] = False
    return ordinary
