"""Windows of a recording: 2 s observed, 3 s to predict, and the centre line that each car then followed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.core.tracklets import HISTORY_LENGTH, Tracklets
from epsilon.forecasting.clip import Clip
from epsilon.planning.intention.candidates import Candidate, CandidateFinder, Candidates
from epsilon.road.frenet import PathPoint, to_frenet
from epsilon.road.graph import LaneGraph

FUTURE_STEPS = 30
LEAST_TRAVEL = 2.0  # m; a car that covers more in the observed time is moving
LABEL_STEPS = 10  # the last of the future, which decide the label


@dataclass(frozen=True, eq=False)
class Window:
    """N road users at one moment, with C candidates between them."""

    step: int
    tracklets: Tracklets
    candidates: Candidates
    velocity: Floats  # (N, 2), m/s, as recorded
    future: Floats  # (N, FUTURE_STEPS, 2), m
    complete: Flags  # (N,), scored and seen throughout the window
    moving: Flags  # (N,), complete and moving
    miss: Floats  # (C,), m, the car's mean distance from the line in the last second

    def rows(self, car: int) -> slice:
        return slice(int(self.candidates.offsets[car]), int(self.candidates.offsets[car + 1]))

    @property
    def targets(self) -> Ints:
        """The cars that the benchmark predicts."""
        return np.flatnonzero(self.moving)


def windows(clip: Clip, stride: int) -> Iterator[Window]:
    """One every `stride` steps. Candidates come from the finder that the planner drives with."""
    finder = CandidateFinder(LaneGraph(clip.lanes))
    for step in range(HISTORY_LENGTH - 1, clip.heading.shape[1] - FUTURE_STEPS, stride):
        tracklets = clip.tracklets(step)
        track = clip.position[tracklets.id, step + 1 - HISTORY_LENGTH : step + 1 + FUTURE_STEPS]
        complete = clip.scored[tracklets.id] & np.isfinite(track).all(axis=(1, 2))
        if not complete.any():
            continue
        moving = complete & (np.hypot(*(track[:, HISTORY_LENGTH - 1] - track[:, 0]).T) > LEAST_TRAVEL)
        future = track[:, HISTORY_LENGTH:].copy()
        candidates = finder.find(tracklets)
        miss = np.full(len(candidates.rows), np.nan)
        _measure_misses(candidates.points, candidates.rows, future, complete, miss)
        velocity = clip.velocity[tracklets.id, step]
        yield Window(step, tracklets, candidates, velocity, future, complete, moving, miss)


@compiled
def _measure_misses(
    points: Table[PathPoint], rows: Table[Candidate], future: Floats, complete: Flags, miss: Floats
) -> None:
    for row in range(len(rows)):
        candidate = rows[row]
        if not complete[candidate.car]:
            continue
        line, s = points[candidate.first : candidate.first + candidate.count], candidate.s
        miss[row] = 0.0
        for k in range(FUTURE_STEPS):
            s, d = to_frenet(line, future[candidate.car, k, 0], future[candidate.car, k, 1], s)
            if k >= FUTURE_STEPS - LABEL_STEPS:
                miss[row] += abs(d) / LABEL_STEPS
