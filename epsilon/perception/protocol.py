"""The interface between the world and the planner."""

from typing import Protocol

from epsilon.core.observation import Observation
from epsilon.simulation.ground_truth import GroundTruth


class Perception(Protocol):
    """One object serves one episode. It is made from its settings, the road's lanes and a seed."""

    def observe(self, truth: GroundTruth) -> Observation:
        """Called once a tick, in order of time."""
