"""From ground truth to what the planner is told."""

from epsilon.perception.ideal import IdealPerception, IdealSettings
from epsilon.perception.protocol import Perception

__all__ = ["IdealPerception", "IdealSettings", "Perception"]
