"""What all rollouts of a cycle have in common, and what each of them keeps track of."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from epsilon.core.arrays import Floats, Ints
from epsilon.core.records import Table, Tables
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.actions import Action
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.constants import NOBODY
from epsilon.planning.prediction.body import Body
from epsilon.planning.prediction.traffic import Traffic
from epsilon.planning.scene.carriageway import Carriageway


@dataclass
class Context:
    settings: BehaviorSettings
    vehicle: VehicleGeometry
    proper_response: bool  # the first level of the safety mechanism
    coupled: bool  # the others react to the ego
    lock: float  # 1/m, the greatest curvature of a rollout
    steps: int
    speed: float = 0.0  # m/s, now
    preferred_speed: float = 0.0  # m/s
    reference_speed: float = 0.0  # m/s: the preferred one, or the limit
    width_share: float = 1.0  # the width of its lane, as a share of a usual one; at most 1
    top_speed: float = math.inf  # m/s that the sensor's range allows
    stop_line: float = math.inf  # s of the light or sign that the ego must stop for
    ongoing_lane: int = 0  # the lateral target that is being pursued
    ongoing_shift: float = 0.0
    is_changing: bool = False  # that is another lane of its own direction
    request: int = 0  # the side that the driver asks for
    signal: int = 0  # the side that the ego signals, if a policy has none of its own
    announced: int = 0  # the side that it has signalled for long enough to go
    in_parking_lane: bool = False  # so everybody has the right of way
    cover: bool = False  # what stands may hide somebody


@dataclass
class SpeedTarget:
    """What a `Pace` means in this cycle."""

    speed: float  # m/s
    stop: float  # s that the front bumper is not to pass; inf for none


class World(NamedTuple):
    road: Carriageway
    targets: Table[SpeedTarget]  # by `Pace`
    blocked: Floats  # by the carriageway's column: the s of the first thing that is parked in the lane


@dataclass
class EgoStep:
    body: Body
    discount: float  # of progress, at this step
    weight: float  # of what depends on predictions
    lane: int  # the one that its centre is in
    deadline: float  # s by which it must have left that lane
    leader: int  # the row of the road user that holds it back most; NOBODY for none
    leader_gap: float  # m
    following: float  # m/s², the most that the road users ahead allow
    overridden: bool  # the proper response replaced that


@dataclass
class Reaction:
    """Another road user in a rollout. The ego can only delay it, along its way in the background."""

    lag: float  # m behind its place in the background; 0 while the ego has not influenced it
    body: Body  # valid while it lags
    step: int  # of the background, after which it is
    gone: bool  # it has no more bearing on the rollout


@dataclass
class Costs:
    """In seconds of travel time."""

    progress: float
    comfort: float
    collision: float
    clearance: float
    rss: float
    courtesy: float
    right_of_way: float
    lanes: float  # off the middle, over a line, off the road, or in the oncoming lane
    obstruction: float  # jumping a queue, or standing in others' way
    route: float
    switching: float


@dataclass
class Outcome:
    costs: Costs
    total: float
    steps: int  # played so far
    crash: int  # the row of the road user that the ego collides with; NOBODY for none
    crash_time: float  # s
    at_fault: bool  # the ego is then moving, or outside its lane
    yielder: int  # the row of the first driver on whose yielding the rollout relies; NOBODY for none
    jumped: float  # the greatest probability that somebody whom it has passed was queueing


@dataclass
class Assumptions:
    """In what a scenario differs from the likeliest one, besides its background."""

    contrary: int = NOBODY  # the row of a driver who yields if it is not expected to, and the reverse
    worst: bool = False  # nobody yields, and everybody ahead brakes hard


class Scenario(NamedTuple):
    traffic: Traffic
    rows: Ints  # of the road users that can matter
    assumptions: Assumptions


class Leg(NamedTuple):
    """The part of a rollout in which the ego has one action."""

    action: Action
    signal: int
    until: int  # the step before which it ends
    last: int  # the last step of the whole rollout
    is_final: bool


class Workspace(NamedTuple):
    states: Table[EgoStep]  # (HORIZON + 1,), of the last rollout; the first is the present
    reactions: Table[Reaction]  # (N,)
    trunk: Table[Outcome]  # (1,), of the beginning that the next policies share
    trunk_reactions: Table[Reaction]  # (N,), at its end
    cars: Tables[Body]  # (STEPS + 1, N) to record the others in, or empty
