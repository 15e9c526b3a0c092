"""The records that the compiled drivers work on."""

from dataclasses import dataclass

from epsilon.core.idm import IdmSettings
from epsilon.core.mobil import MobilSettings
from epsilon.simulation.settings import DrivingSettings, TrafficSettings

EGO_ROW = 0
NOBODY = -1
NO_LIGHT = -1


@dataclass(frozen=True, kw_only=True)
class DriverSettings(DrivingSettings):
    """What all drivers share, with the models that follow from it."""

    cooperative_range: float  # m from a driver's centre line to the centre of a car that it lets in
    idm: IdmSettings  # with the traffic's headway
    mobil: MobilSettings
    urgent_mobil: MobilSettings  # of a driver whose lane ends, who takes any safe gap


def driver_settings(traffic: TrafficSettings) -> DriverSettings:
    driving = traffic.driving
    return DriverSettings(
        **vars(driving),
        cooperative_range=traffic.effective_cooperative_range,
        idm=IdmSettings(
            driving.spacing, traffic.effective_headway, driving.acceleration, driving.comfortable_braking
        ),
        mobil=MobilSettings(driving.politeness, driving.change_threshold),
        urgent_mobil=MobilSettings(0.0, -10.0, driving.merge_braking),
    )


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
    indicator: int
    cos: float
    sin: float

    drives: bool  # it follows a line of the traffic's
    scripted: bool  # the scenario says how, and not the model that `drivers=` names
    external: bool  # a planner or another simulator moves it, so no driver knows what it means to do
    view_size: int  # points
    s: float
    d: float
    renew_s: float  # past this, it needs a new view or has come to the road's end
    stop_s: float  # where a light or the right of way holds its front bumper; inf for nowhere
    end_s: float  # where its lane ends beside one that goes on; inf for nowhere
    escape: int  # the side of that lane
    light: int  # of the next signal in reach, or NO_LIGHT
    gives_way_to: int  # the id of the car that it waits for at `stop_s`, or NOBODY
    turn: int  # the side to which it is about to turn
    caution: float  # factor on the time that it leaves to those who have the right of way
    lets_in_after: float  # s that another must have waited at a junction before this driver gives way
    lets_nose_in_after: float  # s, if that one has crept past its line

    idm: IdmSettings
    headway: float  # s, when it does not compete
    own_headway: bool  # the scenario gave it that
    preferred_speed: float
    pace: float  # the most that it drives, over the speed limit
    rate: float  # m/s² at which a script takes it to its preferred speed; 0 leaves that to the IDM
    watchful: bool
    lets_external_in: bool
    changes_lanes: bool
    competes: bool
    breaks_rules: bool
    brakes: bool
    reaction: float  # s
    distraction: float  # share of the time
    walk_left: float  # m, for a pedestrian
    walked: float  # m since it last turned round

    offset: float  # the d that it keeps
    shift: float  # m, its d less `offset` when its lane change began
    progress: float  # of that change, from 0; 1 when there is none
    change_duration: float  # s
    changing: int  # the side of a lane change of its own choice, while that lasts
    signal: int  # the side that a script has it signal
    swerve: float  # m by which it has moved left of all that, to get round something
    wanted_swerve: float  # m
    stood: float  # s for which it and the nearest external car have stood, or a pedestrian was held up
    wish: int  # the side to which it would change now
    wished_duration: float  # s, of that change
    next_look: float  # s, the time at which it next considers a change
    distracted: bool
    next_lapse: float  # s, the time at which `distracted` is drawn again
    rival_until: float  # s
    free_road: float  # m to the nearest thing that stands in its way
    leader: int  # the row of the nearest actor in its way, or NOBODY
    leader_gap: float  # m
    leader_speed: float  # m/s along its line
    reverse_left: float  # m that it still means to go backwards
    reverse_speed: float  # m/s, above 0
    intended: float  # m/s², what it last decided
    curvature: float  # 1/m, likewise


@dataclass
class Neighbour:
    """Another actor in one driver's frame."""

    row: int
    external: bool
    parked: bool  # nobody drives it, or it is no vehicle
    indicator: int
    to_be_passed: bool  # the driver moves aside for it
    ahead: bool  # by their centres
    gap: float  # m between the bumpers; negative alongside
    room: float  # m of the gap that the driver may use
    alignment: float  # cosine of its heading from the driver's line
    stands: bool
    d: float
    reach: float  # m that its box extends to each side of d
    drift: float  # m by which it is expected to move sideways
    speed: float  # m/s along the driver's line
    lateral_speed: float  # m/s
    braking: float  # m/s², at least 0
