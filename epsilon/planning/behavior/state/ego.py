"""The ego in a rollout: what it is asked to do, and its state at each step."""

import math
from dataclasses import dataclass

from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.compiled import inlined
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.behavior.state.body import Body
from epsilon.planning.intention.hypotheses import Driver

USABLE_LOCK = 0.9  # the rest is left to the motion layer and the controller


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
    must_merge: bool = False  # it has to leave its lane soon, and so may edge into a slow one
    off_route: bool = False  # the route is given up for now, to get past what blocks it
    sight: float = math.inf  # m, the range of the sensor
    occlusion: bool = False  # road users may be hidden behind others
    lock: float = 0.0  # 1/m, the greatest curvature of a rollout
    widest_swing: float = 0.0  # m by which the ego's nose swings out in the tightest turn of its lane


@dataclass
class EgoStep:
    body: Body
    lane: int  # the one that its centre is in
    action: int  # the code of the action that led here
    front: int  # rows of the cars that bound the target gap, the paper's C_f and C_r; NOBODY for none
    rear: int
    leader: int  # the row of the car that held the ego back most in the step that led here
    overridden: bool  # the proper response replaced the control that led here
    collided: bool  # by its own making, at this step or before
    struck: bool  # likewise, by another's
    efficiency: float  # discounted costs up to here
    safety: float
    navigation: float
    hazard: float  # the part of `safety` that is due to collisions and hard braking


@inlined
def front_bumper(body: Body) -> float:
    return body.lon + body.half_lon


@inlined
def lock_of(vehicle: VehicleGeometry) -> float:
    """The greatest curvature (1/m) of a rollout."""
    return USABLE_LOCK * steering_to_curvature(vehicle.max_steering, vehicle.wheelbase)


@inlined
def is_queueing(context: RolloutContext, car: Body, driver: Driver) -> bool:
    """Whether a car that stands will drive on by itself. After a while the ego stops believing that."""
    return car.lon >= context.queue or (driver.waiting and not context.off_route)
