"""All that a planner is told in one cycle."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from epsilon.core.arrays import Flags
from epsilon.core.lane import Lane, Light, Side
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry


@dataclass(frozen=True)
class Mission:
    """What the person in the car wants."""

    preferred_speed: float = 12.0  # m/s
    route: tuple[int, ...] = ()  # lane ids up to the goal, each a successor or neighbour of the one before
    request: Side = Side.NONE  # the stick: one change to that side each time it is set; NONE cancels
    automatic_changes: bool = True  # may the planner change lanes unasked?


@dataclass(frozen=True, eq=False)
class OccupancyGrid:
    """Static obstacles, on a grid along the world's axes. It does not turn with the ego.

    Cell [i, j] has its centre at (x + (i + 0.5) * resolution, y + (j + 0.5) * resolution).
    """

    x: float  # m, the corner of cell [0, 0] with the least x and y
    y: float
    resolution: float  # m per cell
    occupied: Flags  # (cells along x, cells along y)


@dataclass(frozen=True, eq=False)
class Observation:
    """Pass the same `lanes` and `grid` objects while they are unchanged: work on them is reused."""

    time: float  # s, from any origin
    ego: EgoState
    lanes: Sequence[Lane]  # references to lanes that are not among these are ignored
    tracklets: Tracklets | Sequence[Tracklet] = ()
    mission: Mission = field(default_factory=Mission)
    vehicle: VehicleGeometry = field(default_factory=VehicleGeometry)
    lights: Mapping[int, Light] = field(default_factory=dict)  # by signal id; a missing one is dark
    grid: OccupancyGrid | None = None
    sight: float = math.inf  # m from the ego, beyond which road users are not reported
    occlusion: bool = False  # whether one that is hidden behind another may be missing
