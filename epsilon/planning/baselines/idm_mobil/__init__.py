"""The classic baseline: MOBIL chooses the lane, and IDM the speed."""

from epsilon.planning.baselines.idm_mobil.planner import IdmMobilPlanner
from epsilon.planning.baselines.idm_mobil.settings import IdmMobilSettings

__all__ = ["IdmMobilPlanner", "IdmMobilSettings"]
