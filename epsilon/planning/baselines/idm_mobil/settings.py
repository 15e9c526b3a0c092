"""The tunable numbers of the IDM and MOBIL baseline."""

from dataclasses import dataclass

from epsilon.core.idm import IdmSettings
from epsilon.core.mobil import MobilSettings
from epsilon.core.ranges import NonNegative, Positive, Signed, check_ranges
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.prediction.settings import OthersSettings, SteeringSettings
from epsilon.planning.scene.settings import RoadSettings


@dataclass(frozen=True)
class IdmMobilSettings:
    mobil: MobilSettings = MobilSettings(politeness=0.1, threshold=0.2, safe_braking=4.0)
    # m/s² of bias for the driver's request, or out of a lane at its last moment
    necessity: NonNegative = 10.0
    route_range: Positive = 300.0  # m before that moment at which the bias starts to rise
    settling_time: NonNegative = 3.0  # s after one lane change before the next
    crossing_time: NonNegative = 1.5  # s for which the marking must stay open to start a change
    notice_time: NonNegative = 0.7  # s for which the new follower closes in before it brakes
    idm: IdmSettings = IdmSettings(2.0, 1.1, 1.7, 1.8, 7.0)
    steering: SteeringSettings = SteeringSettings(2.0, acceleration=1.1, jerk=2.5)
    hard_steering: SteeringSettings = SteeringSettings(0.9, acceleration=4.0, jerk=10.0)
    jerk: Positive = 4.0  # m/s³, unless it has to brake hard
    stop_braking: Positive = 1.6  # m/s², towards a stop line
    pull_out_room: NonNegative = 6.0  # m more behind what stands still, to steer round it from rest
    side_margin: Signed = 0.25  # m; what is nearer than this to its track is followed
    clearance: NonNegative = 0.8  # m that it keeps from what it passes, as far as its lane allows
    foresight: NonNegative = 2.5  # s for which it looks ahead at where the others are going
    others: OthersSettings = OthersSettings()
    road: RoadSettings = RoadSettings()
    motion: MotionSettings = MotionSettings()

    def __post_init__(self) -> None:
        check_ranges(self)
