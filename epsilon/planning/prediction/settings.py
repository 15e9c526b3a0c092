"""How the planners imagine the other drivers. Compiled code takes these through `as_record`."""

from dataclasses import dataclass

from epsilon.core.idm import IdmSettings
from epsilon.core.ranges import NonNegative, Positive


@dataclass(frozen=True)
class SteeringSettings:
    """Pure pursuit, and the limits on what it adds to the lane's own curvature."""

    look_ahead_time: NonNegative  # s
    acceleration: Positive  # m/s², lateral
    jerk: Positive  # m/s³, lateral
    least_look_ahead: Positive = 5.0  # m
    curvature_rate: Positive = 0.16  # 1/(m s)


@dataclass(frozen=True)
class OthersSettings:
    idm: IdmSettings = IdmSettings(spacing=1.5, headway=0.6, comfortable_braking=2.5)
    steering: SteeringSettings = SteeringSettings(1.8, acceleration=2.0, jerk=4.0, curvature_rate=0.3)
    anticipation: NonNegative = 1.5  # s; a car wants the speed that its acceleration gives after this time
    curve_acceleration: Positive = 3.0  # m/s², lateral; they slow down for curves that need more
    lateral_preview: NonNegative = 1.0  # s; a car claims the room that it drifts into within this time
    drift_time: NonNegative = 2.0  # s for which a car that keeps its lane goes on drifting sideways
    drift_noise: NonNegative = 0.012  # rad between a car and its lane that are put down to the sensor
    wander: NonNegative = 0.2  # m/s sideways, likewise, for whoever goes along the road without a lane
