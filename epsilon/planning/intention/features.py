"""What the network sees, in the frame of the target car: x along its heading, y to its left, in metres."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklets
from epsilon.planning.intention.candidates import Candidate, Candidates
from epsilon.road.frenet import PathPoint, to_world

LANE_POINTS = 70
LANE_SPACING = 0.75  # m
LANE_START = -10.0  # m from the car
INPUT_SCALE = (5.0, 0.5)  # m along and across the car, up to which the network's inputs are about linear

Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Features:
    """N cars with C candidates between them."""

    history: Singles  # (N, HISTORY_LENGTH, 2), oldest first
    lanes: Singles  # (C, LANE_POINTS, 2), sorted by car
    counts: Ints  # (N,), candidates of each car

    def rows_of(self, cars: Ints) -> Ints:
        """The candidates of these cars, in the cars' order."""
        counts = self.counts[cars]
        shifts = np.cumsum(self.counts)[cars] - np.cumsum(counts)
        return np.asarray(np.arange(counts.sum()) + np.repeat(shifts, counts))

    def select(self, cars: Ints) -> "Features":
        return Features(self.history[cars], self.lanes[self.rows_of(cars)], self.counts[cars])


def describe(tracklets: Tracklets, candidates: Candidates) -> Features:
    """Where a car has no history, it is taken to have come in a straight line at its present speed."""
    poses = np.column_stack((tracklets.x, tracklets.y, tracklets.heading, tracklets.speed))
    past = (
        np.full((len(poses), HISTORY_LENGTH, 2), np.nan) if tracklets.history is None else tracklets.history
    )
    history = np.empty(past.shape, np.float32)
    lanes = np.empty((len(candidates.rows), LANE_POINTS, 2), np.float32)
    _histories(poses, np.ascontiguousarray(past, np.float64), history)
    _lanes(poses, candidates.points, candidates.rows, lanes)
    return Features(history, lanes, np.diff(candidates.offsets))


def compress(positions: Singles) -> Singles:
    """Centimetres matter beside the car and only metres far from it."""
    scaled = positions / np.tile(np.array(INPUT_SCALE, np.float32), (positions.shape[1], 1))
    return np.arcsinh(scaled, out=scaled)


@compiled
def _turned(dx: float, dy: float, cos: float, sin: float) -> tuple[float, float]:
    return dx * cos + dy * sin, dy * cos - dx * sin


@compiled
def _histories(poses: Floats, past: Floats, history: Singles) -> None:
    for car in range(len(poses)):
        x, y, heading, speed = poses[car]
        cos, sin = math.cos(heading), math.sin(heading)
        lon, lat = speed * HISTORY_STEP, 0.0
        for k in range(HISTORY_LENGTH - 1, -1, -1):
            past_x, past_y = past[car, k]
            if math.isfinite(past_x) and math.isfinite(past_y):
                lon, lat = _turned(past_x - x, past_y - y, cos, sin)
            else:
                lon -= speed * HISTORY_STEP
            history[car, k, 0], history[car, k, 1] = lon, lat


@compiled
def _lanes(poses: Floats, points: Table[PathPoint], rows: Table[Candidate], lanes: Singles) -> None:
    for row in range(len(rows)):
        candidate = rows[row]
        line = points[candidate.first : candidate.first + candidate.count]
        x, y, heading, _ = poses[candidate.car]
        cos, sin = math.cos(heading), math.sin(heading)
        for k in range(LANE_POINTS):
            lane_x, lane_y = to_world(line, candidate.s + LANE_START + k * LANE_SPACING, 0.0)
            lanes[row, k, 0], lanes[row, k, 1] = _turned(lane_x - x, lane_y - y, cos, sin)
