"""The rule-based estimator: a candidate is likely if the car's present motion is taking it there."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp, wrap_angle
from epsilon.core.ranges import NonNegative, Positive
from epsilon.core.records import Table, as_record, table
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklets
from epsilon.planning.intention.candidates import Candidate, Candidates
from epsilon.road.frenet import PathPoint, heading_at, point_at


@dataclass(frozen=True)
class RuleSettings:
    """Each cue is a cost, the negative logarithm of a likelihood."""

    drift_time: NonNegative = 1.8  # s for which the lateral velocity is assumed to last
    least_drift: NonNegative = 12.0  # m of travel; the slower a car is, the more its angle alone tells
    most_drift: NonNegative = 30.0  # m; further than this, noise in the heading outweighs the drift
    miss_spread: Positive = 1.1  # m by which drivers miss the line that they pursue
    recent: NonNegative = 0.8  # s of history that give the course
    shortest_chord: NonNegative = 2.0  # m; less travel than this gives no course
    rear_axle: NonNegative = 1.4  # m behind the centre; on a curve the heading is the line's heading there
    change_cost: NonNegative = 1.0
    forbidden_cost: NonNegative = 2.0  # more, for a change across a solid line
    signal_gain: NonNegative = 3.0  # less, for a change to the side that the car signals
    turn_cost: NonNegative = 0.5  # per radian that the line turns in `curve_distance`
    curve_distance: NonNegative = 40.0  # m
    curve_acceleration: Positive = 3.0  # m/s², lateral, at which drivers take a curve
    braking_spread: Positive = 1.5  # m/s² of braking for a curve that a driver may not have begun yet
    curvature_spread: Positive = 0.05  # 1/m between a car's path and the line that it follows


@dataclass
class _Motion:
    heading: float
    speed: float
    acceleration: float
    indicator: int
    chord_x: float  # m moved in the recent history; NaN without one
    chord_y: float


class RuleEstimator:
    def __init__(self, settings: RuleSettings | None = None) -> None:
        settings = settings or RuleSettings()
        self._settings = as_record(settings)
        self._past = max(HISTORY_LENGTH - 1 - round(settings.recent / HISTORY_STEP), 0)

    def estimate(self, tracklets: Tracklets, candidates: Candidates) -> Floats:
        cars = table(_Motion, len(tracklets))
        cars["heading"], cars["speed"] = tracklets.heading, tracklets.speed
        cars["acceleration"], cars["indicator"] = tracklets.acceleration, tracklets.indicator
        if tracklets.history is None:
            cars["chord_x"] = np.nan
        else:
            chords = tracklets.history[:, -1] - tracklets.history[:, self._past]
            cars["chord_x"], cars["chord_y"] = chords[:, 0], chords[:, 1]
        probability = np.empty(len(candidates.rows))
        _estimate(self._settings, candidates.points, candidates.rows, candidates.offsets, cars, probability)
        return probability


@compiled
def _estimate(
    rules: RuleSettings,
    points: Table[PathPoint],
    rows: Table[Candidate],
    offsets: Ints,
    cars: Table[_Motion],
    probability: Floats,
) -> None:
    for car in range(len(cars)):
        own, costs = rows[offsets[car] : offsets[car + 1]], probability[offsets[car] : offsets[car + 1]]
        for k in range(len(own)):
            line = points[own[k].first : own[k].first + own[k].count]
            costs[k] = (
                _prior_cost(rules, points, own, own[k].side)
                - rules.signal_gain * (own[k].side * cars[car].indicator > 0)
                + _motion_cost(rules, line, own[k], cars[car])
                + _curve_cost(rules, line, own[k].s, cars[car])
            )
        costs_to_probabilities(costs)


@compiled
def _prior_cost(rules: RuleSettings, points: Table[PathPoint], own: Table[Candidate], side: int) -> float:
    """The branches of a lane share its probability, so a lane is no likelier for having forks."""
    branches = 0
    for k in range(len(own)):
        branches += own[k].side == side
    if side == 0:
        return math.log(branches)
    here = point_at(points[own[0].first : own[0].first + own[0].count], own[0].s)
    permitted = here.may_change_left if side > 0 else here.may_change_right
    return math.log(branches) + rules.change_cost + (0.0 if permitted else rules.forbidden_cost)


@compiled
def _motion_cost(rules: RuleSettings, line: Table[PathPoint], candidate: Candidate, car: _Motion) -> float:
    """By how much the car will miss the line if it keeps drifting, and whether it curves as the line does."""
    angle = wrap_angle(car.heading - heading_at(line, candidate.s - rules.rear_axle))
    curving = 0.0
    chord = math.hypot(car.chord_x, car.chord_y)
    if chord >= rules.shortest_chord:
        # The course is older than the heading, but its noise is independent: their mean is steadier.
        course = wrap_angle(
            math.atan2(car.chord_y, car.chord_x) - heading_at(line, candidate.s - 0.5 * chord)
        )
        curving = 2.0 * (angle - course) / chord
        angle = 0.5 * (angle + course)
    drift = clamp(car.speed * rules.drift_time, rules.least_drift, rules.most_drift)
    miss = candidate.d + drift * math.sin(angle)
    return 0.5 * ((miss / rules.miss_spread) ** 2 + (curving / rules.curvature_spread) ** 2)


@compiled
def _curve_cost(rules: RuleSettings, line: Table[PathPoint], s: float, car: _Motion) -> float:
    """Most cars go straight, and one that means to turn slows down in time."""
    needed = 0.0
    for ahead in range(4, int(rules.curve_distance), 4):
        squared_speed = rules.curve_acceleration / max(abs(point_at(line, s + ahead).curvature), 1e-6)
        needed = max(needed, (car.speed**2 - squared_speed) / (2.0 * ahead))
    missing = max(needed + min(car.acceleration, 0.0), 0.0)
    turn = abs(heading_at(line, s + rules.curve_distance) - heading_at(line, s))
    # Logarithmic, so that a car which is fast on a bend is not sent to the outer lane for its wider radius.
    return rules.turn_cost * turn + math.log1p((missing / rules.braking_spread) ** 2)


@compiled
def costs_to_probabilities(costs: Floats) -> None:
    """The softmax of the negated costs, in place."""
    least, total = math.inf, 0.0
    for k in range(len(costs)):
        least = min(least, costs[k])
    for k in range(len(costs)):
        costs[k] = math.exp(least - costs[k])
        total += costs[k]
    for k in range(len(costs)):
        costs[k] /= total
