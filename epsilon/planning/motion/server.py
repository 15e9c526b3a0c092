"""The trajectory server: each trajectory continues the one before, while the car keeps up with it."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.reasoning import CorridorReview
from epsilon.core.records import Table, as_record
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState
from epsilon.planning.motion.corridor import Corridor
from epsilon.planning.motion.emergency import brake
from epsilon.planning.motion.optimiser import Optimiser
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.motion.sampling import HEADING
from epsilon.planning.motion.settings import MotionSettings
from epsilon.road.frenet import PathPoint, to_world

OUTLINE_POINTS = 8  # along each side of a reviewed box


@dataclass(frozen=True, eq=False)
class _Success:
    request: MotionRequest
    corridor: Corridor
    samples: Floats  # (6, T)


class TrajectoryServer:
    """One object serves one episode."""

    def __init__(self, settings: MotionSettings) -> None:
        self._settings = settings
        self._optimiser: Optimiser | None = None
        self._last: _Success | None = None
        self._braking = False

    def without_slip(self, time: float, ego: EgoState) -> EgoState:
        """The state to start rollouts from: its heading is the direction of travel, as on the bicycle model.

        In a fast curve a real car points a little inwards. Taken for its course, that makes every rollout
        steer outwards, and the car settles half a metre off centre. The planned heading has no such error.
        """
        if self._last is None or self._braking or ego.speed < self._settings.walking_pace:
            return ego
        place = (time - self._last.request.time) / self._settings.sample_step
        if not 0.0 <= place < self._last.samples.shape[1] - 1:
            return ego
        slip = math.remainder(self._last.samples[HEADING, round(place)] - ego.heading, math.tau)
        greatest = self._settings.slip * abs(ego.speed * ego.yaw_rate)
        return dataclasses.replace(ego, heading=ego.heading + min(max(slip, -greatest), greatest))

    def plan(self, request: MotionRequest) -> Trajectory | None:
        """None if the decision cannot be driven. The next request then starts as this one did."""
        optimiser = self._optimiser_for(request)
        corridor = optimiser.build_corridor(request)
        if corridor is None:
            return None
        last = None if self._braking else self._last
        if last is None or not optimiser.resume(request, last.samples, request.time - last.request.time):
            optimiser.start_as_measured(request)
        optimiser.hasten_braking()
        samples = optimiser.solve(request, corridor, comfortable=True)
        if samples is None:
            optimiser.start_as_decided()
            samples = optimiser.solve(request, corridor, comfortable=False)
        if samples is None:
            return None
        self._last, self._braking = _Success(request, corridor, samples), False
        return self._trajectory(request, samples)

    def emergency(self, request: MotionRequest) -> Trajectory:
        """The hardest braking from the measured state, along the last good path or else the lane."""
        samples = np.empty((6, round((len(request.s) - 1) * request.step / self._settings.sample_step) + 1))
        brake(samples, request, self._last.samples if self._last else None, as_record(self._settings))
        self._braking = True
        return self._trajectory(request, samples)

    def review(self) -> CorridorReview:
        """The corridor of the last trajectory, each box at its full extent over its time."""
        if self._last is None or self._braking:
            return CorridorReview(np.empty((0, 2)), np.empty((0, 2)), np.empty((0, 2 * OUTLINE_POINTS, 2)))
        request, corridor = self._last.request, self._last.corridor
        knots = self._optimiser_for(request).knots
        boxes = len(knots) - 1
        time, s, outline = (
            np.empty((boxes, 2)),
            np.empty((boxes, 2)),
            np.empty((boxes, 2 * OUTLINE_POINTS, 2)),
        )
        time[:, 0], time[:, 1] = request.step * knots[:-1], request.step * knots[1:]
        offsets = np.ascontiguousarray(request.d, np.float64)
        _outline(corridor, knots, request.path.points, float(request.s[0]), offsets, s, outline)
        return CorridorReview(time, s, outline)

    def _optimiser_for(self, request: MotionRequest) -> Optimiser:
        shape = (request.vehicle, len(request.s), request.step)
        if self._optimiser is None or self._optimiser.shape != shape:
            self._optimiser = Optimiser(self._settings, *shape)
        return self._optimiser

    def _trajectory(self, request: MotionRequest, samples: Floats) -> Trajectory:
        time = request.time + _sample_times(self._settings.sample_step, samples.shape[1])
        own = samples.copy()
        return Trajectory(time, *[own[row] for row in range(len(own))])  # `*own` ends on a slow exception


@functools.cache
def _sample_times(step: float, count: int) -> Floats:
    return step * np.arange(count, dtype=np.float64)


@compiled
def _outline(
    corridor: Corridor, knots: Ints, points: Table[PathPoint], start: float, d: Floats, s: Floats, xy: Floats
) -> None:
    """Fill in each box's extent `s` from `start`, and its outline: up its right side and down its left."""
    for box in range(len(s)):
        back, front = math.inf, -math.inf
        for k in range(corridor.back.shape[1]):
            back, front = min(back, corridor.back[box, k]), max(front, corridor.front[box, k])
        back, first, last = max(back, start), d[knots[box]], d[knots[box + 1]]
        right, left = min(corridor.right[box], first, last), max(corridor.left[box], first, last)
        s[box, 0], s[box, 1] = back - start, front - start
        for k in range(OUTLINE_POINTS):
            along = back + (front - back) * k / (OUTLINE_POINTS - 1)
            xy[box, k, 0], xy[box, k, 1] = to_world(points, along, right)
            xy[box, -1 - k, 0], xy[box, -1 - k, 1] = to_world(points, along, left)
