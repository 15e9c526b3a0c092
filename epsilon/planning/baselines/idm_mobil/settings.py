"""The tunable numbers of the IDM and MOBIL baseline."""

from dataclasses import dataclass

from epsilon.core.idm import IdmSettings
from epsilon.core.mobil import MobilSettings
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.prediction.settings import OthersSettings, SteeringSettings
from epsilon.planning.scene.settings import RoadSettings
from epsilon.planning.settings import check_numbers


@dataclass(frozen=True)
class IdmMobilSettings:
    mobil: MobilSettings = MobilSettings(politeness=0.1, threshold=0.2, safe_braking=4.0)
    necessity: float = 10.0  # m/s² of bias for the driver's request, or out of a lane at its last moment
    route_range: float = 300.0  # m before that moment at which the bias starts to rise
    settling_time: float = 3.0  # s after one lane change before the next
    crossing_time: float = 1.5  # s for which the marking must stay open to start a change
    notice_time: float = 0.7  # s for which the new follower closes in before it brakes
    idm: IdmSettings = IdmSettings(2.0, 1.1, 1.7, 1.8, 7.0)
    steering: SteeringSettings = SteeringSettings(2.0, acceleration=1.1, jerk=2.5)
    hard_steering: SteeringSettings = SteeringSettings(0.9, acceleration=4.0, jerk=10.0)
    jerk: float = 4.0  # m/s³, unless it has to brake hard
    stop_braking: float = 1.6  # m/s², towards a stop line
    pull_out_room: float = 6.0  # m more behind what stands still, to steer round it from rest
    side_margin: float = 0.25  # m; what is nearer than this to its track is followed
    clearance: float = 0.8  # m that it keeps from what it passes, as far as its lane allows
    foresight: float = 2.5  # s for which it looks ahead at where the others are going
    others: OthersSettings = OthersSettings()
    road: RoadSettings = RoadSettings()
    motion: MotionSettings = MotionSettings()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_numbers(value, name)
