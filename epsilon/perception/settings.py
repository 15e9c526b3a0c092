"""Every tunable number of noisy perception."""

import math
from dataclasses import dataclass, field, replace

from epsilon.core.errors import InputError
from epsilon.perception.grid import GridSettings

SCALED = (
    "position_noise",
    "speed_noise",
    "heading_noise",
    "size_noise",
    "miss_probability",
    "false_rate",
    "latency",
)


def _require(settings: object, least: float, greatest: float, *names: str) -> None:
    for name in names:
        value = getattr(settings, name)
        if not least <= value <= greatest:
            raise InputError(f"{name} must be from {least:g} to {greatest:g}, not {value:g}")


@dataclass(frozen=True)
class LaneSettings:
    range: float = 200.0  # m; a lane that comes this near is known whole
    noise: float = 0.05  # m, standard deviation in each direction
    wavelength: float = 100.0  # m, typical of the error
    correlation_time: float = 10.0  # s
    period: float = 1.0  # s between refreshes

    def __post_init__(self) -> None:
        _require(self, 10.0, 10_000.0, "range", "wavelength")
        _require(self, 0.0, 2.0, "noise")
        _require(self, 0.05, 3600.0, "correlation_time", "period")


@dataclass(frozen=True)
class TrackerSettings:
    """A drift is the standard deviation of the unforeseen change in one second."""

    confirm_hits: int = 4  # detections before a track is reported
    drop_misses: int = 5  # scans in a row that should have shown it, and did not
    coast_time: float = 3.0  # s for which a hidden road user is kept
    clear_view: float = 0.5  # the share of a track's box that must be in view for a miss to count
    gate: float = 4.5  # standard deviations between a track and its detection
    position_slack: float = 0.3  # m; the slacks widen the gate for manoeuvres that the model does not foresee
    speed_slack: float = 1.5  # m/s
    heading_slack: float = 0.2  # rad
    acceleration_drift: float = 1.0  # m/s²
    lateral_drift: float = 1.0  # m/s², across the path
    position_drift: float = 0.03  # m, at 1 m/s; it grows with the root of the speed
    walker_drift: float = 1.0  # m/s and rad: pedestrians start, stop and turn at once
    manoeuvre_time: float = 3.0  # s in which acceleration and curvature fade
    standing_speed: float = 0.5  # m/s; slower is reported as standing
    grid_period: float = 1.0  # s between refinements of the grid; a new obstacle is drawn at once
    doubt_hits: int = 7  # more detections, for a vehicle that appears out of nothing in plain view

    def __post_init__(self) -> None:
        _require(self, 0.0, 100.0, *vars(self))
        _require(self, 1.0, 100.0, "confirm_hits", "drop_misses", "gate")
        _require(self, 0.01, 100.0, "manoeuvre_time")
        _require(self, 0.0, 1.0, "clear_view")


@dataclass(frozen=True)
class NoisySettings:
    """Noises are standard deviations close to the ego."""

    range: float = 120.0  # m
    field_of_view: float = math.tau  # rad, centred on the heading
    occlusion: bool = True
    least_visible: float = 0.2  # the share of a box's angular width that a detection needs
    position_noise: float = 0.1  # m, in each direction
    speed_noise: float = 0.2  # m/s
    heading_noise: float = 0.02  # rad
    size_noise: float = 0.03  # as a share of length and width
    noise_growth: float = 0.015  # 1/m; noise is multiplied by 1 + this * distance
    miss_probability: float = 0.05  # for each visible box in each scan
    false_rate: float = 1.0  # false objects that appear in a second
    false_duration: float = 0.1  # s, their mean life
    latency: float = 0.1  # s, rounded up to whole ticks
    lanes: LaneSettings = LaneSettings()
    tracker: TrackerSettings = TrackerSettings()
    grid: GridSettings = field(default_factory=GridSettings)
    scale: float = 1.0  # a factor on all of SCALED and on the lanes' noise; 0 is ideal perception

    def __post_init__(self) -> None:
        _require(self, 1.0, 1000.0, "range")
        _require(self, 0.0, 1.0, "least_visible", "miss_probability", "heading_noise", "noise_growth")
        _require(self, 0.0, 0.3, "size_noise")
        _require(self, 0.0, 5.0, "position_noise", "speed_noise", "false_duration", "latency")
        _require(self, 0.0, 100.0, "false_rate")
        if not 0.0 < self.field_of_view <= 6.3:
            raise InputError(
                f"field_of_view is in radians, above 0 and up to 6.3, not {self.field_of_view:g}"
            )
        _require(self, 0.0, 10.0, "scale")
        try:
            self.scaled()
        except InputError as error:
            raise InputError(f"times the scale of {self.scale:g}, {error}") from None

    def scaled(self) -> "NoisySettings":
        """The same noise, at a scale of 1."""
        if self.scale == 1.0:
            return self
        lanes = replace(self.lanes, noise=self.scale * self.lanes.noise)
        return replace(
            self, scale=1.0, lanes=lanes, **{name: self.scale * getattr(self, name) for name in SCALED}
        )
