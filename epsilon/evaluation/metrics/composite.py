"""A closed-loop score from 0 to 1, after nuPlan's. docs/metrics.md says where it differs."""

import numpy as np

from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.collisions import collisions, min_time_to_collision
from epsilon.evaluation.metrics.dynamics import dynamics
from epsilon.evaluation.metrics.recorded import NEGLIGIBLE_PROGRESS, human_progress
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import TICK

WEIGHTS = {"progress": 5.0, "ttc": 5.0, "speed_limit": 4.0, "comfort": 2.0}
COMFORT_BOUNDS = {  # by field of `Dynamics`
    "acceleration": (-4.05, 2.40),
    "lateral_acceleration": (-4.89, 4.89),
    "jerk": (-4.13, 4.13),
    "jerk_magnitude": (-8.37, 8.37),
    "yaw_rate": (-0.95, 0.95),
    "yaw_acceleration": (-1.93, 1.93),
}
LEAST_TTC = 0.95  # s
LEAST_PROGRESS = 0.2  # of the reference
WORST_OVERSPEED = 2.23  # m/s, on average
OFF_ROAD = 0.3  # m
WRONG_WAY = (2.0, 6.0)  # m within a second: from the first the score is halved, from the second it is 0


def composite(recording: Recording) -> dict[str, float]:
    """`score`, and each of its terms as `score_NAME`."""
    weighted = {
        "progress": progress(recording),
        "ttc": float(min_time_to_collision(recording) > LEAST_TTC),
        "speed_limit": speed_limit_compliance(recording),
        "comfort": comfort(recording),
    }
    multipliers = {
        "collisions": collision_multiplier(recording),
        "drivable_area": drivable_area(recording),
        "making_progress": float(weighted["progress"] >= LEAST_PROGRESS),
        "direction": driving_direction(recording),
    }
    mean = sum(WEIGHTS[name] * value for name, value in weighted.items()) / sum(WEIGHTS.values())
    terms = {f"score_{name}": value for name, value in (multipliers | weighted).items()}
    mean *= len(recording) > 1  # an episode of no length shows nothing
    return {"score": mean * float(np.prod(list(multipliers.values()))), **terms}


def progress(recording: Recording) -> float:
    """Against the recorded driver, else a car on an empty road at the preferred speed or the limit."""
    if (share := human_progress(recording)) is not None:
        return share
    course, preferred = recording.course, np.zeros(len(recording))
    for tick, mission in recording.scene.missions:
        preferred[tick:] = mission.preferred_speed
    made = float(np.trapezoid(recording.ego["speed"] * course.placed["cos"], recording.time))
    reference = float(np.trapezoid(np.minimum(preferred, course.road["speed_limit"]), recording.time))
    if made < -NEGLIGIBLE_PROGRESS:
        return 0.0
    return min(1.0, max(made, NEGLIGIBLE_PROGRESS) / max(reference, NEGLIGIBLE_PROGRESS))


def speed_limit_compliance(recording: Recording) -> float:
    overspeed = np.maximum(recording.ego["speed"] - recording.course.road["speed_limit"], 0.0)
    return max(0.0, 1.0 - float(overspeed.mean()) / WORST_OVERSPEED)


def comfort(recording: Recording) -> float:
    signals = vars(dynamics(recording))
    return float(
        all(
            low < signals[name].min() and signals[name].max() < high
            for name, (low, high) in COMFORT_BOUNDS.items()
        )
    )


def collision_multiplier(recording: Recording) -> float:
    kinds = [collision.kind for collision in collisions(recording) if collision.at_fault]
    if any(kind != ActorKind.OBSTACLE for kind in kinds):
        return 0.0
    return max(0.0, 1.0 - 0.5 * len(kinds))


def drivable_area(recording: Recording) -> float:
    course = recording.course
    if recording.setup.reference is not None:  # its road is more than the lanes that an episode keeps
        return float(not recording.scene.off_road)
    points = course.ego.corners(course.straddling).ravel()
    outside = course.graph.locator.distance_off_road(points.real, points.imag)
    return float(not recording.scene.off_road and outside.max(initial=0.0) < OFF_ROAD)


def driving_direction(recording: Recording) -> float:
    against = np.abs(recording.ego["speed"]) * recording.course.wrong_way * TICK
    worst = np.convolve(against, np.ones(round(1.0 / TICK))).max()
    return 1.0 if worst < WRONG_WAY[0] else 0.5 if worst < WRONG_WAY[1] else 0.0
