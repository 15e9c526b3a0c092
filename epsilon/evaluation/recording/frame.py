"""One tick of an episode, as the HUD draws it: the same type live and from a recording."""

from dataclasses import dataclass, field

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.plan import Plan
from epsilon.core.reasoning import Reasoning
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import Command
from epsilon.evaluation.recording.playback import perceived_tracklets
from epsilon.simulation.ground_truth import GroundTruth


@dataclass(frozen=True, eq=False)
class Frame:
    """An episode's last tick has only the truth: nothing is planned there."""

    truth: GroundTruth
    perceived: Tracklets | None = None
    grid: OccupancyGrid | None = None
    plan: Plan | None = None
    command: Command | None = None
    horizon: Floats = field(default_factory=lambda: np.empty((0, 2)))  # (K, 2), the controller's
    reasoning: Reasoning | None = None  # from a recording, up to 0.15 s old
    cycle_ms: float = 0.0  # from observation to command


def make_frame(
    truth: GroundTruth,
    observation: Observation,
    plan: Plan,
    command: Command,
    horizon: Floats,
    cycle_ms: float = 0.0,
) -> Frame:
    """The frame of a running episode. Call it before the next cycle."""
    reasoning = None if plan.explain is None else plan.explain()
    perceived = perceived_tracklets(observation)
    return Frame(truth, perceived, observation.grid, plan, command, horizon, reasoning, cycle_ms)
