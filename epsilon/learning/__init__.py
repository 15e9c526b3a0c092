"""Train a planner here, and examine it here. Importing this registers `epsilon/Drive-v0` with Gymnasium.

torch is loaded only for a data set, or for a policy whose network is a class of its own.
"""

import gymnasium

from epsilon.learning.demonstrations import demonstrations
from epsilon.learning.interface import Interface
from epsilon.learning.policy import PolicyPlanner, save_policy

__all__ = ["Interface", "PolicyPlanner", "demonstrations", "save_policy"]

gymnasium.register("epsilon/Drive-v0", "epsilon.learning.environment:DriveEnv")
