"""A drive in recorded traffic, against the replaced driver or the planning problem's goal."""

import math
from collections.abc import Iterator

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.recording.recording import Recording
from epsilon.formats.recorded.reference import Goal, Reference
from epsilon.road.polylines import distance_outside, project, stations_of

KEEPS_UP = 0.5  # of the human's progress, or of the distance to the goal, which success needs
NEGLIGIBLE_PROGRESS = 2.0  # m, as in nuPlan
STRIDE = 1.0  # m between the human's positions that count, so that jitter at rest is no progress
NEAR_GOAL = 2.0  # m; some goals are smaller than a car
EMERGENCY_BRAKING = 4.0  # m/s²


def human_progress(recording: Recording) -> float | None:
    """How far the ego got along the human's path, as a share of that path. None without a human."""
    reference = recording.setup.reference
    if reference is None or not reference.human:
        return None
    path = _path(reference)
    if len(path) < 2:
        return 1.0
    made = project(path, _positions(recording))[0].max()
    return min(1.0, float(max(made, NEGLIGIBLE_PROGRESS) / max(stations_of(path)[-1], NEGLIGIBLE_PROGRESS)))


def human_distance(reference: Reference) -> float:
    """Metres that the replaced driver covered."""
    return float(np.hypot(*np.diff(_path(reference), axis=0).T).sum())


def unmet_criteria(recording: Recording) -> Iterator[Incident]:
    reference, end = recording.setup.reference, len(recording) - 1
    if (share := human_progress(recording)) is not None and share < KEEPS_UP:
        yield Incident("keeps_up", end, f"made {100.0 * share:.0f} % of the human's progress")
    goals = reference.goals if reference else ()
    if goals and (covered := max(_approach(recording, goal) for goal in goals)) < KEEPS_UP:
        yield Incident("keeps_up", end, f"covered {100.0 * covered:.0f} % of the distance to the goal")


def figures(recording: Recording) -> dict[str, float | None]:
    reference = recording.setup.reference
    if reference is None:
        return {}
    goals = reference.goals
    return {
        "human_progress": human_progress(recording),
        "emergency_braking": bool(recording.ego["acceleration"].min() < -EMERGENCY_BRAKING),
        "goal_reached": any(_distances(recording, goal).min() <= NEAR_GOAL for goal in goals)
        if goals
        else None,
        "goal_met": any(_meets(recording, goal) for goal in goals) if goals else None,
    }


def _path(reference: Reference) -> Floats:
    kept = [reference.human[0][1:3]]
    for _, x, y, _ in reference.human:
        if math.dist(kept[-1], (x, y)) >= STRIDE:
            kept.append((x, y))
    return np.array(kept)


def _positions(recording: Recording) -> Floats:
    return np.column_stack((recording.ego["x"], recording.ego["y"]))


def _distances(recording: Recording, goal: Goal) -> Floats:
    """(ticks,) metres to the goal's nearest area; 0 if it has none."""
    each = [distance_outside(np.array(area), _positions(recording)) for area in goal.areas]
    return np.asarray(np.min(each, axis=0)) if each else np.zeros(len(recording))


def _approach(recording: Recording, goal: Goal) -> float:
    """The share of its first distance from the goal that the ego made up."""
    distances = (_distances(recording, goal) - NEAR_GOAL).clip(0.0)
    return float(1.0 - distances.min() / distances[0]) if distances[0] else 1.0


def _meets(recording: Recording, goal: Goal) -> bool:
    """CommonRoad's own rule: every part of the goal holds at one time."""
    ego, (opens, closes) = recording.ego, goal.time
    holds = (recording.time > opens - 1e-6) & (recording.time < closes + 1e-6)
    holds &= _distances(recording, goal) == 0.0
    if goal.speed is not None:
        holds &= (ego["speed"] >= goal.speed[0]) & (ego["speed"] <= goal.speed[1])
    if goal.heading is not None:
        holds &= (ego["heading"] - goal.heading[0]) % math.tau <= goal.heading[1] - goal.heading[0]
    return bool(holds.any())
