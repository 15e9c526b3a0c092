"""From ground truth to what the planner is told."""

from epsilon.perception.ideal import IdealPerception, IdealSettings
from epsilon.perception.noisy import NoisyPerception
from epsilon.perception.protocol import Perception
from epsilon.perception.settings import NoisySettings

__all__ = ["IdealPerception", "IdealSettings", "NoisyPerception", "NoisySettings", "Perception"]
