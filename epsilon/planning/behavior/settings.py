"""Every tunable number of the behaviour layer. Compiled code takes these through `as_record`."""

from dataclasses import dataclass

from epsilon.core.idm import IdmSettings
from epsilon.core.rss import RssSettings


@dataclass(frozen=True)
class Style:
    """A longitudinal action: one set of parameters for the ego's speed controller."""

    idm: IdmSettings
    slowdown: float  # m/s below the present speed that it aims for; 0 aims for the reference speed
    relaxation: float  # m/s², the braking that restores a headway which is short but not closing
    merge_spacing: float  # m, the least room before and behind with which it enters a lane...
    merge_headway: float  # s, ...plus this time at the follower's speed
    gap_bias: float  # m ahead of itself where it looks for a gap
    cost: float  # per second; the moderate style is the default among equals


@dataclass(frozen=True)
class SteeringSettings:
    """Pure pursuit, and the limits on what it adds to the lane's own curvature."""

    look_ahead_time: float  # s
    least_look_ahead: float  # m
    acceleration: float  # m/s², lateral
    jerk: float  # m/s³, lateral
    curvature_rate: float = 0.14  # 1/(m s)


@dataclass(frozen=True)
class EgoSettings:
    """The context-aware controller."""

    aggressive: Style = Style(
        IdmSettings(spacing=1.5, headway=0.7, acceleration=1.7, comfortable_braking=2.6, hardest_braking=7.0),
        slowdown=0.0,
        relaxation=0.7,
        merge_spacing=1.0,
        merge_headway=0.1,
        gap_bias=5.0,
        cost=0.1,
    )
    moderate: Style = Style(
        IdmSettings(spacing=2.0, headway=1.1, acceleration=1.5, comfortable_braking=1.8, hardest_braking=7.0),
        slowdown=0.0,
        relaxation=1.2,
        merge_spacing=1.0,
        merge_headway=0.2,
        gap_bias=0.0,
        cost=0.0,
    )
    conservative: Style = Style(
        IdmSettings(spacing=2.5, headway=1.5, acceleration=1.0, comfortable_braking=2.0, hardest_braking=7.0),
        slowdown=6.0,
        relaxation=2.2,
        merge_spacing=2.0,
        merge_headway=0.5,
        gap_bias=-5.0,
        cost=0.05,
    )
    stopping: Style = Style(
        IdmSettings(spacing=2.5, headway=1.5, acceleration=1.0, comfortable_braking=3.2, hardest_braking=7.0),
        slowdown=100.0,
        relaxation=3.2,
        merge_spacing=2.0,
        merge_headway=0.5,
        gap_bias=-5.0,
        cost=0.5,
    )
    # The least distance that it keeps, also from cars in a lane that it is entering or leaving.
    passing: IdmSettings = IdmSettings(
        spacing=1.0, headway=0.1, acceleration=1.7, comfortable_braking=3.0, hardest_braking=7.0
    )
    steering: SteeringSettings = SteeringSettings(
        look_ahead_time=2.0, least_look_ahead=5.0, acceleration=1.1, jerk=2.5
    )
    lateral_acceleration: float = 1.1  # m/s², of a curve and a lane change together; the car adds a quarter
    jerk: float = 4.0  # m/s³
    urgent_jerk: float = 15.0  # m/s³, towards braking harder than `firm_braking`
    firm_braking: float = 3.0  # m/s²
    stop_braking: float = 1.6  # m/s², towards a stop line
    stop_margin: float = 0.8  # m short of a stop line
    limit_preview: float = 0.6  # s
    passing_relaxation: float = 0.5  # m/s²
    pull_out_room: float = 6.0  # m more behind what stands still, to steer round it from rest
    side_margin: float = 0.25  # m; a car nearer than this to the ego's track is in its way
    side_clearance: float = 0.95  # m, the paper's l_safe
    beside_time: float = 3.0  # s ahead within which the ego keeps its side clear of what it is about to pass
    beside_ahead: float = 15.0  # m, at equal speeds
    beside_behind: float = 2.5  # m
    position_gain: float = 0.6  # 1/s, K_s
    speed_gain: float = 1.8  # 1/s, K_v
    gap_braking: float = 2.0  # m/s², the most that is used to line up with a gap
    gap_overspeed: float = 1.5  # m/s above the preferred speed, to reach a gap; never above the limit
    gap_range: float = 50.0  # m before and behind within which gaps are compared
    gap_share: float = 0.5  # of a short gap's slack that is left behind the ego
    shortfall_weight: float = 15.0  # m of distance to a gap that count as much as one metre missing from it
    tightness_weight: float = 0.7  # likewise, for a metre missing from the style's full headways
    lateness_weight: float = 10.0  # likewise, for a second too late
    brisk_speed: float = 3.0  # m/s; reaching a gap at a lower relative speed counts as further
    closing_time: float = 4.0  # s in which the ego uses up the spare room behind its leader
    crossing_time: float = 1.0  # s that must be left in its lane on reaching a gap ahead
    merge_preview: float = 1.5  # s for which the room in the target lane must last
    merge_lead: float = 0.6  # s within which room that is opening must be there
    under_way_share: float = 0.4  # of the room to start a change, which is enough to go on with it
    straddling_braking: float = 0.3  # m/s², the most that restores a headway while across a marking


@dataclass(frozen=True)
class OthersSettings:
    """How the planner imagines the other drivers."""

    idm: IdmSettings = IdmSettings(
        spacing=1.5, headway=0.6, acceleration=2.0, comfortable_braking=2.5, hardest_braking=5.0
    )
    steering: SteeringSettings = SteeringSettings(
        look_ahead_time=1.8, least_look_ahead=5.0, acceleration=2.0, jerk=4.0, curvature_rate=0.3
    )
    anticipation: float = 1.5  # s; a car wants the speed that its acceleration gives after this time
    curve_acceleration: float = 3.0  # m/s², lateral; they slow down for curves that need more
    lateral_preview: float = 1.0  # s; a car claims the room that it drifts into within this time


@dataclass(frozen=True)
class SafetySettings:
    # The hard response. Tighter than the cost's constants, which would forbid every merge into dense traffic.
    response: RssSettings = RssSettings(
        response_time=0.1,
        acceleration=0.5,
        min_braking=5.0,
        max_braking=5.0,
        lateral_acceleration=1.0,
        lateral_braking=1.0,
        lateral_margin=0.3,
    )
    # The soft response, which uses the cost's constants.
    preview: float = 0.8  # s ahead at which the gaps are taken
    speed_margin: float = 0.1  # m/s inside the safe speeds
    speed_gain: float = 3.0  # 1/s
    braking: float = 2.5  # m/s², the most that is used for it
    squeezing_speed: float = 3.0  # m/s; it asks for no less, or nothing could be passed closely
    tolerance: float = 1.0  # m of safe distance that may needlessly be missing on entering a lane
    patience: float = 2.5  # s that must be left in its lane for the ego to wait for a safe place
    # Collisions, and the backup plan.
    collision_margin: float = 0.2  # m
    cancel_lead: float = 0.4  # s before the ego's centre crosses the marking at which a backup turns back


@dataclass(frozen=True)
class CostSettings:
    """Per second, unless said otherwise."""

    discount: float = 0.7
    speed: float = 0.3  # per m/s below the reference speed
    overshoot: float = 0.03  # per m/s faster than a lane's leader
    leader: float = 0.25  # per m/s by which a lane's leader is below the reference speed
    blockage: float = 2.5  # how much more that counts as the leader comes to a stand
    pursuit: float = 0.25  # the weight that a side lane's costs have as soon as it is pursued
    leader_range: float = 170.0  # m
    rss: RssSettings = RssSettings(
        response_time=0.2,
        acceleration=2.0,
        min_braking=4.0,
        max_braking=5.0,
        lateral_acceleration=1.0,
        lateral_braking=1.0,
        lateral_margin=0.5,
    )
    danger: float = 0.1  # times the RSS cost of a state
    greatest_excess: float = 5.0  # m/s outside the safe speeds, beyond which that cost grows no more
    harshness: float = 0.3  # per (m/s²)² of braking beyond `firm_braking`
    collision: float = 100.0  # once
    request: float = 8.0  # while the driver's request is not met
    route: float = 45.0  # in a lane at the last place where it can be left
    route_time: float = 20.0  # s before that place at which this cost starts to rise
    least_route_range: float = 150.0  # m
    change: float = 0.9  # once, to start a lane change
    fresh_change: float = 4.0  # once more, straight after another
    settling_time: float = 5.0  # s over which that fades
    waiting: float = 0.1  # while a change is signalled
    cancel: float = 1.0  # once
    consistency: float = 0.1  # once, a reward for the last cycle's policy


@dataclass(frozen=True)
class CfbSettings:
    least_probability: float = 0.1  # of an intention that is worth unfolding
    range: float = 100.0  # m
    near_miss: float = 0.5  # m; an intention that comes nearer to the ego is unfolded
    scenarios: int = 3  # kept for each policy


@dataclass(frozen=True)
class BehaviorSettings:
    ego: EgoSettings = EgoSettings()
    others: OthersSettings = OthersSettings()
    safety: SafetySettings = SafetySettings()
    cost: CostSettings = CostSettings()
    branching: CfbSettings = CfbSettings()
