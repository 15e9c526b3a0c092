"""The RSS cost of a state, on the planner's decisions and on what really happened."""

import math

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, as_record, table
from epsilon.core.rss import (
    RssSettings,
    greatest_safe_speed,
    least_safe_speed,
    safe_following_distance,
    safe_lateral_distance,
    safe_oncoming_distance,
    unsafe_speed_cost,
)
from epsilon.evaluation.recording.files import PLAYBACK, reading
from epsilon.evaluation.recording.localisation import Bodies, Placed, place, place_all
from epsilon.evaluation.recording.recording import Recording
from epsilon.evaluation.recording.series import Block
from epsilon.road.frenet import PathPoint
from epsilon.simulation.ground_truth import EGO_ID

# The evaluator's constants. They never follow a planner's settings.
RSS = RssSettings(
    response_time=0.2,
    acceleration=2.0,
    min_braking=4.0,
    max_braking=5.0,
    lateral_acceleration=1.0,
    lateral_braking=1.0,
    lateral_margin=0.5,
)
DISCOUNT = 0.7  # per second

DETOUR = 1.6  # the way along a road is at most this much longer than the straight one: half a circle

_MOTION = ("x", "y", "heading", "speed")


def scored_ticks(recording: Recording) -> int:
    """How many ticks efficiency and safety are taken over."""
    window = recording.setup.criteria.scored_for
    if window is None:
        return len(recording)
    return int(np.searchsorted(recording.time - recording.time[0], window - 1e-6))


def safety_cost(recording: Recording) -> float | None:
    """The paper's: the mean cost of the chosen decisions. None for a planner that predicts nothing."""
    costs = decision_costs(recording)[: scored_ticks(recording)]
    return None if np.isnan(costs).all() else float(np.nanmean(costs))


def executed_safety_cost(recording: Recording) -> float:
    """The mean cost of the true states."""
    return float(executed_costs(recording)[: scored_ticks(recording)].mean())


def executed_costs(recording: Recording) -> Floats:
    """(ticks,) the cost of the true state."""
    if not len(recording):
        return np.empty(0)
    course = recording.course
    owner = np.where(recording.trace["id"] == EGO_ID, -1, recording.row_ticks)
    return _state_costs(course.points, course.ego, course.placed, Bodies.of(recording.trace), owner)


def decision_costs(recording: Recording) -> Floats:
    """(ticks,) the discounted cost of each decision against its own predictions; NaN without one."""
    costs = np.full(len(recording), np.nan)
    for block in recording.blocks("decision"):
        with reading(recording.folder / PLAYBACK):
            costs[block.ticks] = _block_costs(recording, block)
    return costs


def _block_costs(recording: Recording, block: Block) -> Floats:
    course, vehicle, time = recording.course, recording.vehicle, block.values["time"]
    steps, cars = np.diff(block.starts["time"]), np.diff(block.starts["ids"])
    cycle = np.repeat(np.arange(len(steps)), steps)  # of each of the ego's states
    ticks = block.ticks[cycle]
    sizes = {"length": np.full(len(time), vehicle.length), "width": np.full(len(time), vehicle.width)}
    ego = Bodies.of({name: block.values[f"ego.{name}"] for name in _MOTION} | sizes)

    # The predictions lie car by car, each with as many states as its cycle has steps.
    states = np.repeat(steps, cars)
    first_of_ego, first_of_car = np.repeat(block.starts["time"][:-1], cars), np.cumsum(states) - states
    owner = np.repeat(first_of_ego - first_of_car, states) + np.arange(states.sum())
    sizes = {name: np.repeat(block.values[name], states) for name in sizes}
    others = Bodies.of({name: block.values[f"others.{name}"] for name in _MOTION} | sizes)
    if {len(column) for column in ego} != {len(time)} or {len(column) for column in others} != {len(owner)}:
        raise ValueError("the arrays of a decision differ in shape")

    placed = course.placed[ticks]
    travelled = np.hypot(ego.x - course.ego.x[ticks], ego.y - course.ego.y[ticks])
    place_all(course.points, ego, placed, DETOUR * travelled + vehicle.length)
    weights = np.where(time > 0.0, DISCOUNT**time, 0.0)  # the present is not the decision's doing
    costs = weights * _state_costs(course.points, ego, placed, others, owner)
    return np.asarray(np.bincount(cycle, costs, len(steps)), np.float64)


def _state_costs(
    points: Table[PathPoint], ego: Bodies, placed: Table[Placed], others: Bodies, owner: Ints
) -> Floats:
    """The cost of each state of the ego. `owner` is the state that each of the others meets; -1 for none."""
    costs = np.zeros(len(placed))
    _add_costs(as_record(RSS), points, ego, placed, others, owner, table(Placed, 1)[0], costs)
    return costs


@compiled
def _add_costs(
    rss: RssSettings,
    points: Table[PathPoint],
    ego: Bodies,
    placed: Table[Placed],
    others: Bodies,
    owner: Ints,
    other: Placed,
    costs: Floats,
) -> None:
    for row in range(len(owner)):
        state = owner[row]
        if state < 0:
            continue
        own, speed, other_speed = placed[state], ego.speed[state], others.speed[row]
        distance = math.sqrt((others.x[row] - ego.x[state]) ** 2 + (others.y[row] - ego.y[state]) ** 2)
        size = ego.length[state] + others.length[row] + others.width[row]
        if distance < size + DETOUR * safe_oncoming_distance(rss, abs(speed), abs(other_speed)):
            place(points[own.first : own.last], others, row, own.s, DETOUR * distance + size, other)
            if _laterally_dangerous(rss, own, speed, other, other_speed):
                costs[state] += _longitudinal_cost(rss, own, speed, other, other_speed)


@compiled
def _laterally_dangerous(
    rss: RssSettings, ego: Placed, speed: float, other: Placed, other_speed: float
) -> bool:
    side = 1.0 if other.d >= ego.d else -1.0
    gap = abs(other.d - ego.d) - ego.half_width - other.half_width
    approach, other_approach = side * speed * ego.sin, -side * other_speed * other.sin
    if abs(other.sin) > abs(other.cos) and other_approach > 0.0:
        # A crossing car stops with its brakes, not by steering.
        braking_distance = safe_following_distance(rss, other_approach, 0.0)
        return gap < safe_lateral_distance(rss, approach, 0.0) + braking_distance
    return gap < safe_lateral_distance(rss, approach, other_approach)


@compiled
def _longitudinal_cost(
    rss: RssSettings, ego: Placed, speed: float, other: Placed, other_speed: float
) -> float:
    """Zero at a safe distance, since the ego's speed is then among the safe ones."""
    forward = 1.0 if speed * ego.cos >= 0.0 else -1.0
    own_along, other_along = forward * speed * ego.cos, forward * other_speed * other.cos
    gap = abs(other.s - ego.s) - ego.half_length - other.half_length
    if forward * (other.s - ego.s) >= 0.0:
        return unsafe_speed_cost(own_along, 0.0, greatest_safe_speed(rss, gap, other_along))
    return unsafe_speed_cost(own_along, least_safe_speed(rss, gap, max(other_along, 0.0)), math.inf)
