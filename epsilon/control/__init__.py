"""From the planner's trajectory to acceleration and steering."""

from epsilon.control.settings import MpcSettings
from epsilon.control.tracker import MpcTracker

__all__ = ["MpcSettings", "MpcTracker"]
