"""The records that the compiled drivers work on."""

from dataclasses import dataclass, field

from epsilon.core.idm import IdmSettings
from epsilon.core.mobil import MobilSettings

EGO_ROW = 0


@dataclass(frozen=True)
class DriverSettings:
    """What all drivers share."""

    cooperative_range: float  # m from a driver's centre line to the ego's centre
    idm: IdmSettings  # with the traffic's headway
    mobil: MobilSettings = field(default_factory=lambda: MobilSettings(politeness=0.2, threshold=0.25))
    urgent_mobil: MobilSettings = field(default_factory=lambda: MobilSettings(0.0, -10.0, 2.5))
    emergency_braking: float = 8.0  # m/s², a watchful driver's hardest
    sight: float = 160.0  # m, ahead and in the mirror
    margin: float = 0.25  # m kept free on each side
    ego_anticipation: float = 1.0  # s for which a watchful driver extends the ego's sideways motion
    pedestrian_anticipation: float = 4.0  # s
    lateral_acceleration: float = 2.0  # m/s² in curves
    gentle_braking: float = 1.5  # m/s², before a curve or a lower limit
    alarm: float = 1.5  # m/s² of needed braking that wakes a late or inattentive driver
    lapse: float = 1.5  # s that a moment of inattention lasts
    rival_headway: float = 0.5  # share of its headway that a competing driver keeps
    rival_haste: float = 3.0  # m/s that it adds to its preferred speed
    rival_reach: float = 35.0  # m behind the ego within which it competes
    rival_patience: float = 5.0  # s for which it goes on after the ego's last sign
    change_duration: float = 4.0  # s
    change_pause: float = 8.0  # s from the start of one free lane change to the next
    change_interval: float = 0.5  # s between looks at the next lanes
    whim: float = 0.253  # m/s² of noise on the incentive: just over the threshold, so a few gain nothing
    merge_distance: float = 250.0  # m before its lane's end from which a driver wants out


@dataclass
class Agent:
    """One actor. Its view is its own line, from behind it to well ahead; s and d are on that."""

    id: int
    kind: int
    x: float
    y: float
    heading: float
    speed: float
    acceleration: float
    length: float
    width: float
    cos: float
    sin: float

    drives: bool
    view_size: int  # points
    s: float
    d: float
    renew_s: float  # past this, it needs a new view or has come to the road's end
    stop_s: float  # where a light or the right of way holds its front bumper; inf for nowhere
    end_s: float  # where its lane ends beside one that goes on; inf for nowhere
    escape: int  # the side of that lane

    idm: IdmSettings
    headway: float  # s, when it does not compete
    preferred_speed: float
    pace: float  # the most that it drives, over the speed limit
    rate: float  # m/s² at which a script takes it to its preferred speed; 0 leaves that to the IDM
    watchful: bool
    changes_lanes: bool
    competes: bool
    reaction: float  # s
    distraction: float  # share of the time
    walk_left: float  # m, for a pedestrian

    offset: float  # the d that it keeps
    shift: float  # m, its d less `offset` when its lane change began
    progress: float  # of that change, from 0; 1 when there is none
    change_duration: float  # s
    indicator: int  # the side to which it would change now; for the ego, the side that it signals
    next_look: float  # s, the time at which it next considers a change
    distracted: bool
    next_lapse: float  # s, the time at which `distracted` is drawn again
    rival_until: float  # s
    free_road: float  # m to the nearest thing that stands in its way
    intended: float  # m/s², what it last decided
    curvature: float  # 1/m, likewise


@dataclass
class Neighbour:
    """Another actor in one driver's frame."""

    row: int
    ahead: bool  # by their centres
    gap: float  # m between the bumpers; negative alongside
    d: float
    reach: float  # m that its box extends to each side of d
    drift: float  # m by which it is expected to move sideways
    speed: float  # m/s along the driver's line
    lateral_speed: float  # m/s
    braking: float  # m/s², at least 0
