"""Every tunable number of the behaviour layer. Compiled code takes these through `as_record`.

Costs are in seconds of travel time: the ego accepts a cost of 1 to arrive a second earlier.
"""

from dataclasses import dataclass
from typing import Annotated

from epsilon.core.idm import IdmSettings
from epsilon.core.ranges import NonNegative, NonNegativeSpeed, Positive, Quantity, Signed
from epsilon.core.rss import RssSettings
from epsilon.planning.prediction.settings import OthersSettings, SteeringSettings

Discount = Annotated[float, Quantity("", 0.0, 1.0, above=True)]


@dataclass(frozen=True)
class Style:
    """One set of parameters for the ego's controller."""

    idm: IdmSettings
    steering: SteeringSettings
    jerk: Positive  # m/s³
    side_margin: Signed  # m; what stands nearer than this to the ego's track is followed, not passed


@dataclass(frozen=True)
class ActionSettings:
    moderate: Style = Style(IdmSettings(2.2, 1.2, 1.85, 1.9, 7.0), SteeringSettings(1.9, 1.1, 2.5), 2.2, 0.2)
    aggressive: Style = Style(
        IdmSettings(1.5, 0.7, 2.1, 2.6, 7.0), SteeringSettings(1.6, 1.1, 3.0), 3.0, -0.4
    )
    evasive: Style = Style(IdmSettings(1.0, 0.3, 2.0, 7.0, 7.5), SteeringSettings(0.9, 4.0, 10.0), 25.0, -0.4)
    stop_braking: Positive = 1.7  # m/s², towards a place to stop at
    firm_braking: Positive = 3.3  # m/s²; more is never asked for by a car that is not yet in the ego's way
    pull_out_room: NonNegative = 5.0  # m more behind what may be parked, to steer round it from rest
    # m/s above the preferred speed, in the aggressive style; never above the limit
    overspeed: NonNegativeSpeed = 1.0
    cover_speed: NonNegativeSpeed = 4.7  # m/s past the end of what may hide somebody in town, plus
    cover_gain: NonNegative = 0.7  # 1/s times the room beside it
    horizon: Annotated[float, Quantity("s", 5.0, 10.0)] = 10.0
    extended: bool = True  # False leaves the paper's actions: the three lanes, and no places to stop at


@dataclass(frozen=True)
class BeliefSettings:
    # the prior probability that a driver lets the ego in
    yields: Annotated[float, Quantity("", 0.0, 1.0, above=True, below=True)] = 0.65
    yielding_braking: Positive = 1.2  # m/s² with which such a driver opens a gap
    evidence_rate: NonNegative = 1.5  # 1/s at which a driver's response shifts the log-odds
    memory: Positive = 8.0  # s in which that evidence fades, since people change their minds
    doubtful_braking: Positive = 2.8  # m/s²; who needs this much to give way is as likely not to
    time_margin: Positive = 1.4  # s that are owed to somebody with the right of way
    setting_off: NonNegative = 7.0  # m/s that a standing car is expected to reach, if it starts
    patience: Positive = 4.0  # s of standing for each factor of e in the odds that a car will stay


@dataclass(frozen=True)
class Clearance:
    """The room that the ego likes beside what it passes: `at_rest + per_speed * speed`."""

    least: Positive  # m; less counts as a collision
    at_rest: NonNegative  # m
    per_speed: NonNegative  # s


@dataclass(frozen=True)
class CostSettings:
    """Per second, unless said otherwise."""

    discount: Discount = 0.93  # of progress
    safety_discount: Discount = 0.75  # of what depends on predictions
    beyond: Positive = 10.0  # s past the horizon that the cost-to-go accounts for
    blocked: NonNegative = 14.0  # once, for ending up behind what is parked
    collision: NonNegative = 200.0  # once
    vehicle: Clearance = Clearance(0.12, 0.4, 0.035)
    person: Clearance = Clearance(0.35, 1.15, 0.05)
    clearance: NonNegative = 4.0  # per m² that is missing, and metre driven past
    rss: RssSettings = RssSettings(0.2, 2.0, 3.7, 4.6, 1.0, 1.0, 0.5)
    danger: NonNegative = 0.02  # times the paper's cost of an RSS-dangerous state
    # per (m/s²)² of braking beyond a yielding driver's that the ego forces on others
    courtesy: NonNegative = 0.6
    right_of_way: NonNegative = 40.0  # while it takes somebody's
    acceleration: NonNegative = 0.03  # per (m/s²)², along the road or across it
    harshness: NonNegative = 0.8  # per (m/s²)² beyond what is comfortable
    jerk: NonNegative = 0.015  # per (m/s³)²
    off_centre: NonNegative = 0.1  # per metre
    solid_line: NonNegative = 3.0  # per metre over it
    off_road: NonNegative = 60.0  # per metre
    oncoming: NonNegative = 0.5  # in the oncoming lane
    queue_jumping: NonNegative = 30.0  # once
    obstruction: NonNegative = 1.2  # standing in another lane's way
    route: NonNegative = 1.0  # in a lane at the last place where it can be left
    route_time: NonNegative = 18.0  # s before that place at which this cost starts to rise
    missed_route: NonNegative = 45.0  # once
    request: NonNegative = 1.6  # while the driver's request is not met
    emergency_vehicle: NonNegative = 7.5  # while it holds one up
    switching: NonNegative = 0.5  # once, for each new lateral target


@dataclass(frozen=True)
class SafetySettings:
    shared_time: NonNegative = 0.6  # s for which the ego is bound to its action, whatever happens
    leader_braking: Positive = 4.5  # m/s² with which anybody ahead may stop
    unseen_braking: Positive = 3.0  # m/s² with which a driver who was out of sight stops for the ego
    veto: NonNegative = 40.0  # the cost of an action without a backup plan


@dataclass(frozen=True)
class CfbSettings:
    least_probability: NonNegative = 0.03  # of an intention that is worth unfolding
    near_miss: NonNegative = 0.6  # m; an intention that comes nearer to the ego is unfolded
    scenarios: Annotated[int, Quantity("", 0, 1000)] = 4  # for each policy, besides the likeliest
    detection_time: NonNegative = 0.8  # s until the ego can tell that a scenario is not the likeliest one


@dataclass(frozen=True)
class BehaviorSettings:
    actions: ActionSettings = ActionSettings()
    others: OthersSettings = OthersSettings()
    belief: BeliefSettings = BeliefSettings()
    cost: CostSettings = CostSettings()
    safety: SafetySettings = SafetySettings()
    branching: CfbSettings = CfbSettings()
