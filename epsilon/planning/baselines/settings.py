"""The tunable numbers of the IDM and MOBIL baseline."""

from dataclasses import dataclass

from epsilon.core.mobil import MobilSettings
from epsilon.planning.behavior.settings import EgoSettings, OthersSettings
from epsilon.planning.motion.settings import MotionSettings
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
    # The rest is as in EPSILON. Of the ego's styles, only the moderate one is used.
    ego: EgoSettings = EgoSettings()
    others: OthersSettings = OthersSettings()
    road: RoadSettings = RoadSettings()
    motion: MotionSettings = MotionSettings()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_numbers(value, name)
