"""Collisions, whose fault they were, and time to collision, by nuPlan's rules."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import box_separation, boxes_overlap
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.surroundings import box_of
from epsilon.evaluation.recording.localisation import Bodies
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import EGO_ID, TICK

STOPPED = 0.05  # m/s
BEHIND = math.radians(150.0)  # from the ego's heading, seen from its rear axle
AHEAD = math.radians(30.0)
TOUCHING = 0.02  # m

TTC_HORIZON = 3.0  # s
TTC_STEP = 0.1  # s
TTC_LEAST_SPEED = 0.005  # m/s


@dataclass(frozen=True)
class Collision:
    tick: int
    actor: int  # -1 for scenery
    kind: ActorKind
    at_fault: bool


def collisions(recording: Recording) -> list[Collision]:
    """The first contact with each actor, in order of time."""
    first: dict[int, int] = {}
    for tick, actor in recording.scene.collisions:
        first.setdefault(actor, tick)
    return [_judge(recording, tick, actor) for actor, tick in first.items()]


def impact_speed(recording: Recording, hit: Collision) -> float:
    """m/s, the size of the difference between the two velocities."""
    trace = recording.trace
    rows = np.flatnonzero((recording.row_ticks == hit.tick) & np.isin(trace["id"], (EGO_ID, hit.actor)))
    velocities = np.append(trace["speed"][rows] * np.exp(1j * trace["heading"][rows]), 0.0)  # scenery stands
    return float(abs(velocities[0] - velocities[1]))


def _judge(recording: Recording, tick: int, actor: int) -> Collision:
    trace = recording.trace
    moving = bool(abs(recording.ego["speed"][tick]) > STOPPED)
    rows = np.flatnonzero((recording.row_ticks == tick) & (trace["id"] == actor))
    if not len(rows):
        return Collision(tick, actor, ActorKind.OBSTACLE, moving)
    row = int(rows[0])
    return Collision(
        tick, actor, ActorKind(trace["kind"][row]), moving and _is_to_blame(recording, tick, row)
    )


def _is_to_blame(recording: Recording, tick: int, row: int) -> bool:
    """For a moving ego that touches the actor in that row of the trace."""
    if abs(recording.trace["speed"][row]) <= STOPPED:
        return True
    if _bearings(recording)[row] > BEHIND:
        return False
    ego, other = box_of(recording.course.ego, tick, 0.0), box_of(Bodies.of(recording.trace), row, 0.0)
    # The bumper is as deep as one tick's travel, or at speed it would jump right over a pedestrian.
    swept = min(max(float(recording.ego["speed"][tick]), 0.0) * TICK, ego.length)
    reach = 0.5 * (ego.length - swept)
    front = ego._replace(x=ego.x + reach * ego.cos, y=ego.y + reach * ego.sin, length=swept)
    # A physics engine reports contact while the boxes are still a little apart.
    if box_separation(front, other) < max(box_separation(ego, other), 0.0) + TOUCHING:
        return True
    return bool(recording.course.straddling[tick])


def min_time_to_collision(recording: Recording) -> float:
    """`TTC_HORIZON` if no collision was ever nearer than that."""
    return float(times_to_collision(recording).min())


def times_to_collision(recording: Recording) -> Floats:
    """(ticks,) until the first overlap, were everyone to keep speed and heading."""
    course, trace, ticks = recording.course, recording.trace, recording.row_ticks
    field_of_view = np.where(course.straddling | course.in_junction, BEHIND, AHEAD)
    moving = np.abs(recording.ego["speed"]) > TTC_LEAST_SPEED
    counts = (trace["id"] != EGO_ID) & moving[ticks] & (_bearings(recording) < field_of_view[ticks])
    times = np.full(len(recording), TTC_HORIZON)
    for collision in collisions(recording):
        counts &= (trace["id"] != collision.actor) | (ticks < collision.tick)
        if collision.at_fault:
            times[collision.tick] = 0.0
    _shorten(course.ego, Bodies.of(trace), ticks, counts, times)
    return times


def _bearings(recording: Recording) -> Floats:
    """For each row of the trace, the unsigned angle from the ego's heading, seen from its rear axle."""
    ego, trace, ticks = recording.ego, recording.trace, recording.row_ticks
    forward = np.exp(1j * ego["heading"])
    axle = ego["x"] + 1j * ego["y"] - recording.vehicle.rear_axle * forward
    return np.asarray(np.abs(np.angle((trace["x"] + 1j * trace["y"] - axle[ticks]) / forward[ticks])))


@compiled
def _shorten(ego: Bodies, others: Bodies, ticks: Ints, counts: Flags, times: Floats) -> None:
    for row in range(len(ticks)):
        tick, step = ticks[row], 1
        while counts[row] and step * TTC_STEP < times[tick] - 1e-9:
            own = box_of(ego, tick, ego.speed[tick] * step * TTC_STEP)
            other = box_of(others, row, others.speed[row] * step * TTC_STEP)
            if boxes_overlap(own, other):
                times[tick] = step * TTC_STEP
            # The gap cannot close faster than the relative speed, so the steps until then are skipped.
            closing = math.hypot(
                ego.speed[tick] * own.cos - others.speed[row] * other.cos,
                ego.speed[tick] * own.sin - others.speed[row] * other.sin,
            )
            free = box_separation(own, other) / (closing * TTC_STEP + 1e-9)
            step += int(min(free, TTC_HORIZON / TTC_STEP)) if free > 1.0 else 1
