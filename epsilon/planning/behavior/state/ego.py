"""The ego in a rollout: what it is asked to do, and its state at each step."""

from dataclasses import dataclass

from epsilon.core.compiled import inlined
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.behavior.state.body import Body


@dataclass
class RolloutContext:
    """What all rollouts of one cycle have in common."""

    settings: BehaviorSettings
    vehicle: VehicleGeometry
    proper_response: bool  # the first level of the safety mechanism
    preferred_speed: float = 0.0  # m/s
    initial_s: float = 0.0  # m, the ego's centre along its lane
    initial_speed: float = 0.0  # m/s
    ongoing_lane: int = 0  # of the action being carried out
    request: int = 0  # the side that the driver asks for
    change_cost: float = 0.0  # of starting a lane change now
    queue: float = 0.0  # m; slow cars beyond this s are waiting at a stop line


@dataclass
class EgoStep:
    body: Body
    lane: int  # the one that its centre is in
    action: int  # the code of the action that led here
    front: int  # rows of the cars that bound the target gap, the paper's C_f and C_r; NOBODY for none
    rear: int
    overridden: bool  # the proper response replaced the control that led here
    collided: bool  # at this step or before
    efficiency: float  # discounted costs up to here
    safety: float
    navigation: float


@inlined
def front_bumper(body: Body) -> float:
    return body.lon + body.half_lon
