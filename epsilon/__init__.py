"""The EPSILON driving planner and a closed-loop test bench for it.

The names in `__all__` are the library's public interface. docs/extending.md lists the few others that are
promised; the rest is internal. They are imported on first use, so that commands start at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epsilon.control import MpcSettings, MpcTracker
    from epsilon.core.errors import BackendError, InputError
    from epsilon.core.lane import Lane, Light, Side, StopLine
    from epsilon.core.observation import Mission, Observation, OccupancyGrid
    from epsilon.core.plan import Backup, Controller, Decision, Motion, Plan, Planner, PlanStatus
    from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets
    from epsilon.core.trajectory import Trajectory
    from epsilon.core.vehicle import Command, EgoState, VehicleGeometry
    from epsilon.planning.planner import EpsilonPlanner
    from epsilon.planning.settings import PlannerSettings

__all__ = [
    "ActorKind",
    "BackendError",
    "Backup",
    "Command",
    "Controller",
    "Decision",
    "EgoState",
    "EpsilonPlanner",
    "InputError",
    "Lane",
    "Light",
    "Mission",
    "Motion",
    "MpcSettings",
    "MpcTracker",
    "Observation",
    "OccupancyGrid",
    "Plan",
    "PlanStatus",
    "Planner",
    "PlannerSettings",
    "Side",
    "StopLine",
    "Tracklet",
    "Tracklets",
    "Trajectory",
    "VehicleGeometry",
]

_HOMES = (
    "core.errors",
    "core.lane",
    "core.observation",
    "core.plan",
    "core.tracklets",
    "core.trajectory",
    "core.vehicle",
    "control",
    "planning.planner",
    "planning.settings",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        module = importlib.import_module(f"epsilon.{home}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'epsilon' has no attribute {name!r}")
