"""What a planner returns, and the two interfaces that meet at it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

from epsilon.core.arrays import Floats, Ints
from epsilon.core.lane import Side
from epsilon.core.observation import Observation
from epsilon.core.reasoning import Reasoning
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry


class PlanStatus(str, Enum):
    NOMINAL = "nominal"
    FALLBACK = "fallback"  # the best policy had no valid trajectory; this is a lesser one's
    EMERGENCY = "emergency"  # no policy was left: brake as hard as possible along the trajectory


@dataclass(frozen=True, eq=False)
class Motion:
    """Box centres over time. The four arrays have one shape, with time first."""

    x: Floats  # m
    y: Floats
    heading: Floats  # rad
    speed: Floats  # m/s


@dataclass(frozen=True, eq=False)
class Decision:
    """The chosen policy, played out together with the prediction that belongs to it (the paper's D_t)."""

    time: Floats  # (T,), s from now in steps of 0.2; the first sample is the present
    ego: Motion  # (T,)
    ids: Ints  # (N,), of the tracklets
    length: Floats  # (N,), m
    width: Floats  # (N,), m
    others: Motion  # (T, N)
    policy: tuple[str, ...] = ()  # an action for each layer, such as "keep/moderate" or "left/aggressive"
    efficiency_cost: float = 0.0  # by the planner's own measure
    safety_cost: float = 0.0
    navigation_cost: float = 0.0


class Backup(str, Enum):
    """The state of the backup plan."""

    NOT_NEEDED = "not_needed"  # no lane change is planned
    READY = "ready"  # the planned change can still be cancelled safely
    VETO = "veto"  # a cheaper change was refused, because it could not be
    TRIGGERED = "triggered"  # a change under way is being cancelled


@dataclass(frozen=True, eq=False)
class Plan:
    """Only the trajectory is required; the rest is for metrics and the HUD."""

    trajectory: Trajectory
    status: PlanStatus = PlanStatus.NOMINAL
    decision: Decision | None = None  # None for a planner that predicts nothing
    changing: Side = Side.NONE  # the lane change being carried out now
    backup: Backup = Backup.NOT_NEEDED
    rss_override: bool = False  # the proper response overrode the control in the decision's first second
    policies: int = 0  # evaluated in this cycle
    rollouts: int = 0
    timings: Mapping[str, float] = field(default_factory=dict)  # ms for each stage
    explain: Callable[[], Reasoning] | None = None  # computed on demand; valid until the next cycle
    held_up_by: str = ""  # why the car makes no progress, in a few plain words; empty while it does
    indicator: Side = Side.NONE  # the side that the car signals to the other drivers
    command: Command | None = None  # of an end-to-end planner; an episode then leaves the controller out


class Planner(Protocol):
    """One object drives one episode."""

    def plan(self, observation: Observation) -> Plan: ...


class Controller(Protocol):
    """One object drives one episode."""

    @property
    def horizon(self) -> Floats:
        """(K, 2) rear-axle positions that the last command is expected to lead to."""

    def command(self, time: float, ego: EgoState, vehicle: VehicleGeometry, plan: Plan) -> Command: ...
