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
    crossing_margin: float = 0.6  # s before and after the ego in which no crossing car may be in its way
    steering_share: float = 0.2  # of the lateral acceleration for steering, which any curve leaves it


@dataclass(frozen=True)
class SteeringSettings:
    """Pure pursuit, and the limits on what it adds to the lane's own curvature."""

    look_ahead_time: float  # s
    least_look_ahead: float  # m
    acceleration: float  # m/s², lateral
    jerk: float  # m/s³, lateral
    curvature_rate: float = 0.14  # 1/(m s)


@dataclass(frozen=True)
class Clearance:
    """The room that the ego keeps from what it passes: `base + per_speed * speed`, or else it slows down."""

    least: float  # m; with less it does not pass at all
    base: float  # m
    per_speed: float  # m for each m/s
    slowest: float  # m/s at which it passes with the least room


@dataclass(frozen=True)
class OvertakingSettings:
    """Passing through the oncoming lane."""

    speed_share: float = 0.6  # of the ego's free speed; only what is slower is passed
    fastest: float = 9.0  # m/s; nor is anything faster
    acceleration: float = 1.55  # m/s² that the ego counts on
    time_margin: float = 1.3  # s between being back in its lane and meeting an oncoming car
    return_time: float = 1.2  # s from passing the last obstruction until the oncoming lane is free again
    lead_time: float = 0.8  # s before the last oncoming car has gone by at which the ego sets off
    least_space: float = 20.0  # m; obstructions that are closer together are passed in one go
    unseen_response: float = 1.0  # s until a driver who was out of sight brakes for the ego
    unseen_braking: float = 3.0  # m/s² that such a driver may have to use
    peek: float = 0.4  # m that the ego's side may be over the marking, to see past the obstruction


@dataclass(frozen=True)
class EgoSettings:
    """The context-aware controller."""

    aggressive: Style = Style(
        IdmSettings(spacing=1.5, headway=0.7, acceleration=1.9, comfortable_braking=2.6, hardest_braking=7.0),
        slowdown=0.0,
        relaxation=0.7,
        merge_spacing=1.0,
        merge_headway=0.1,
        gap_bias=5.0,
        cost=0.1,
        crossing_margin=0.2,
        steering_share=1.0,
    )
    moderate: Style = Style(
        IdmSettings(spacing=2.0, headway=1.1, acceleration=1.7, comfortable_braking=1.8, hardest_braking=7.0),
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
    urgent_jerk: float = 25.0  # m/s³, towards braking harder than `firm_braking`
    firm_braking: float = 3.0  # m/s²
    stop_braking: float = 1.6  # m/s², towards a stop line
    stop_margin: float = 0.8  # m short of a stop line
    limit_preview: float = 0.6  # s
    passing_relaxation: float = 0.5  # m/s²
    pull_out_room: float = 6.0  # m more behind what stands still, to steer round it from rest
    side_margin: float = 0.25  # m; a car nearer than this to the ego's track is in its way
    side_clearance: float = 0.95  # m, the paper's l_safe
    beside_time: float = 4.0  # s ahead within which the ego keeps its side clear of what it is about to pass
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
    evasive: Style = Style(
        IdmSettings(spacing=1.0, headway=0.5, acceleration=1.7, comfortable_braking=4.0, hardest_braking=7.0),
        slowdown=0.0,
        relaxation=0.7,
        merge_spacing=0.5,
        merge_headway=0.0,
        gap_bias=0.0,
        cost=3.0,
        crossing_margin=0.0,
        steering_share=0.8,
    )
    evasive_steering: SteeringSettings = SteeringSettings(
        look_ahead_time=0.9, least_look_ahead=5.0, acceleration=4.0, jerk=10.0, curvature_rate=0.18
    )
    nudging_look_ahead_time: float = 1.3  # s, for moving over to pass, and back from the oncoming lane
    widest_nudge: float = 1.2  # m from the middle of its lane, however wide that is
    escape_room: float = 1.2  # m more of the next lane that the ego uses, if it is pushed from the side
    tight_look_ahead: float = 2.5  # m, where only full lock gets the ego past what stands before it
    vehicle_clearance: Clearance = Clearance(least=0.25, base=0.2, per_speed=0.045, slowest=2.5)
    person_clearance: Clearance = Clearance(least=0.6, base=0.9, per_speed=0.04, slowest=2.0)
    # Beside what stands and may hide a person, on roads with a limit of at most `town_speed`.
    occlusion_clearance: Clearance = Clearance(least=0.25, base=0.5, per_speed=0.16, slowest=4.9)
    occlusion_lead: float = 1.0  # s before its far end from which the ego has that speed
    town_speed: float = 17.0  # m/s
    passing_braking: float = 2.4  # m/s² with which it slows down to pass
    clearance_braking: float = 3.6  # m/s², the most that is used for that
    wariness: float = 2.2  # times the difference in speed, for the room that it likes beside a vehicle
    staying_braking: float = 6.0  # m/s²; if that does not keep it behind a car that drifts in, it gets past
    foresight: float = 2.5  # s for which the ego looks ahead at where a car of its direction is going
    sight_response: float = 0.8  # s from something coming into the sensor's range until the ego brakes
    sight_braking: float = 4.5  # m/s² with which it must then be able to stop
    late_braking: float = 2.6  # m/s² towards a lane's end or a blockage, while it looks for a gap
    route_slack: float = 7.0  # s before the route's last chance from which the ego slows, by up to a third
    crawling_speed: float = 7.0  # m/s; the slower a lane is than this, the further the ego edges into it
    edging_clearance: float = 0.3  # m that `side_clearance` shrinks to beside a lane at rest
    edging_speed: float = 1.0  # m/s
    edging_range: float = 80.0  # m; it edges in only if it must leave its lane within this
    edging_overlap: float = 4.5  # m by which a crawling follower may still be beside the ego's tail
    occlusion_share: float = 0.4  # of the speed limit, below which it does not slow for the hidden
    overtaking: OvertakingSettings = OvertakingSettings()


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
    drift_time: float = 2.0  # s for which a car that keeps its lane goes on drifting sideways
    drift_noise: float = 0.012  # rad between a car and its lane that are put down to the sensor
    wander: float = 0.2  # m/s sideways, likewise, for whoever goes along the road without a lane
    stopping_speed: float = 4.0  # m/s; a slower driver stops for whatever is in its way, willing or not
    committed_speed: float = 0.6  # m/s sideways; from this, a driver changes lanes whoever is beside it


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
    passing_speed: float = 9.0  # m/s, likewise for what stands and is not in the way
    tolerance: float = 1.0  # m of safe distance that may needlessly be missing on entering a lane
    patience: float = 4.0  # s that must be left in its lane for the ego to wait for a safe place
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
    sway: float = 5.0  # per m/s² sideways beyond what is comfortable, or what the curve itself needs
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
    struck: float = 40.0  # once, for a collision that is not of the ego's making
    close_call: float = 20.0  # at no distance from somebody who moves
    close_call_range: float = 0.9  # m from which that cost rises
    courtesy: float = 0.06  # per (m/s²)² of braking beyond `courteous_braking` that the ego forces on others
    courteous_braking: float = 1.5  # m/s²
    off_road: float = 20.0  # per m² beyond the outermost lane
    passing_share: float = 0.3  # of the leader cost, for what stands and can be passed within the lane
    blocked_range: float = 50.0  # m within which a parked car in the ego's lane outweighs the route
    patience: float = 6.0  # s behind what stands, after which the ego leaves its route to get past
    emergency_vehicle: float = 10.0  # in the lane of one that comes from behind
    emergency_range: float = 100.0  # m
    alarm: float = 1.5  # of expected collisions and hard braking, above which an action may be cut short
    wavering: float = 6.0  # once more, for cancelling a change that has its room
    conviction: float = 0.5  # cost x s; a change begins once its advantage over staying has added up to this


@dataclass(frozen=True)
class CfbSettings:
    least_probability: float = 0.03  # of an intention that is worth unfolding
    range: float = 100.0  # m
    near_miss: float = 0.5  # m; an intention that comes nearer to the ego is unfolded
    scenarios: int = 3  # kept for each policy
    detection_time: float = 0.8  # s until the ego can tell that a scenario is not the likeliest one


@dataclass(frozen=True)
class Extensions:
    """What the behaviour layer does beyond the paper. Each can be turned off."""

    clearance: bool = True  # room that grows with speed, or else a lower speed
    edging: bool = True  # nosing into a slow queue
    overtaking: bool = True  # passing through the oncoming lane
    evasion: bool = True  # hard steering, and cutting an action short, when a collision threatens
    sight: bool = True  # a speed that suits the sensor's range and what may be hidden
    whole_body: bool = True  # tight turns and pulling out are planned for the swept body
    keeping_up: bool = True  # it does not drop back into the way of a close follower


@dataclass(frozen=True)
class BehaviorSettings:
    ego: EgoSettings = EgoSettings()
    others: OthersSettings = OthersSettings()
    safety: SafetySettings = SafetySettings()
    cost: CostSettings = CostSettings()
    branching: CfbSettings = CfbSettings()
    extensions: Extensions = Extensions()
