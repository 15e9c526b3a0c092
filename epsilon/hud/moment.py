"""What the HUD shows of one episode at one time."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.evaluation.recording import Frame, Recording
from epsilon.evaluation.watcher import Image
from epsilon.simulation.ground_truth import TICK

PAST_SECONDS = 15.0
PAST_TICKS = round(PAST_SECONDS / TICK) + 1


class Past(NamedTuple):
    """The ego's last ticks, the present one included."""

    time: Floats
    x: Floats
    y: Floats
    heading: Floats
    speed: Floats
    safety_cost: Floats  # of the chosen decision, by the planner's own measure; NaN without one


@dataclass(frozen=True, eq=False)
class Moment:
    frame: Frame
    past: Past
    camera: Image | None = None


class LiveMoments:
    def __init__(self) -> None:
        self._rows: deque[tuple[float, ...]] = deque(maxlen=PAST_TICKS)

    def add(self, frame: Frame, camera: Image | None = None) -> Moment:
        ego, decision = frame.truth.ego, frame.plan and frame.plan.decision
        cost = decision.safety_cost if decision else np.nan
        self._rows.append((frame.truth.time, ego.x, ego.y, ego.heading, ego.speed, cost))
        return Moment(frame, Past(*np.array(self._rows).T), camera)


class RecordedMoments:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        costs = np.full(len(recording), np.nan)
        costs[recording.cycles["tick"]] = recording.cycles["safety_cost"]
        self._whole = (*(recording.ego[name] for name in ("t", "x", "y", "heading", "speed")), costs)

    def at(self, time: float) -> Moment:
        """Past its end, an episode stays on its last tick."""
        tick = max(int(np.searchsorted(self._recording.time, time + 1e-6)) - 1, 0)
        ticks = slice(max(tick + 1 - PAST_TICKS, 0), tick + 1)
        return Moment(self._recording.frame(tick), Past(*(column[ticks] for column in self._whole)))
