"""All that is needed to add an actor to the traffic."""

import math
from dataclasses import dataclass

from epsilon.core.tracklets import ActorKind, Tracklet
from epsilon.road.graph import Chain
from epsilon.simulation.scenario import Style, Way

SIZES = {  # length and width, m
    ActorKind.CAR: (4.88, 1.90),
    ActorKind.TRUCK: (8.5, 2.4),
    ActorKind.PEDESTRIAN: (0.5, 0.6),
    ActorKind.OBSTACLE: (0.5, 0.5),
    ActorKind.CYCLIST: (1.8, 0.6),
    ActorKind.MOTORCYCLE: (2.2, 0.8),
    ActorKind.BUS: (12.0, 2.55),
    ActorKind.EMERGENCY: (6.0, 2.2),
}
LIVELINESS = {
    ActorKind.CYCLIST: 0.5,
    ActorKind.MOTORCYCLE: 1.5,
    ActorKind.BUS: 0.6,
}  # of a car's acceleration


@dataclass(frozen=True)
class ActorSpec:
    body: Tracklet  # its id is given when it is added
    lanes: Chain  # the one that it is in, and any that it is to follow
    s: float  # m along the first of those
    preferred_speed: float  # m/s
    style: Style
    headway: float | None = None  # s; None for the traffic's
    pace: float = math.inf  # the most that it drives, over the speed limit
    roams: bool = False  # takes random branches, not the straightest
    offset: float = 0.0  # m to the left of the centre line
    walks: float = 0.0  # m
    parked: bool = False
    scripted: bool = False  # the scenario says how it drives, whatever `drivers=` names
    wrong_way: bool = False  # drives against its lane
    way: tuple[Way, ...] = ()  # that `lanes` take through a junction, if the scenario gave it one
