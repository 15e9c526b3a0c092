"""Planners to compare EPSILON with."""

from epsilon.planning.baselines.constant_speed import ConstantSpeedPlanner
from epsilon.planning.baselines.idm_mobil import IdmMobilPlanner, IdmMobilSettings
from epsilon.planning.baselines.pdm_closed.planner import PdmClosedPlanner
from epsilon.planning.baselines.pdm_closed.settings import PdmClosedSettings
from epsilon.planning.baselines.r157 import R157Planner, R157Settings

__all__ = [
    "ConstantSpeedPlanner",
    "IdmMobilPlanner",
    "IdmMobilSettings",
    "PdmClosedPlanner",
    "PdmClosedSettings",
    "R157Planner",
    "R157Settings",
]
