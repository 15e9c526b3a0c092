"""Every tunable number of noisy perception."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated

from epsilon.core.errors import InputError
from epsilon.core.ranges import Quantity, Share, check_ranges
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

UpTo100 = Annotated[float, Quantity("", 0.0, 100.0)]


@dataclass(frozen=True)
class LaneSettings:
    # a lane that comes this near is known whole
    range: Annotated[float, Quantity("m", 10.0, 10_000.0)] = 200.0
    noise: Annotated[float, Quantity("m", 0.0, 2.0)] = 0.05  # standard deviation in each direction
    wavelength: Annotated[float, Quantity("m", 10.0, 10_000.0)] = 100.0  # typical of the error
    correlation_time: Annotated[float, Quantity("s", 0.05, 3600.0)] = 10.0
    period: Annotated[float, Quantity("s", 0.05, 3600.0)] = 1.0  # between refreshes


@dataclass(frozen=True)
class TrackerSettings:
    """A drift is the standard deviation of the unforeseen change in one second."""

    confirm_hits: Annotated[int, Quantity("", 1, 100)] = 4  # detections before a track is reported
    # scans in a row that should have shown it, and did not
    drop_misses: Annotated[int, Quantity("", 1, 100)] = 5
    coast_time: UpTo100 = 3.0  # s for which a hidden road user is kept
    clear_view: Share = 0.5  # the share of a track's box that must be in view for a miss to count
    # standard deviations between a track and its detection
    gate: Annotated[float, Quantity("", 1.0, 100.0)] = 4.5
    # m; the slacks widen the gate for manoeuvres that the model does not foresee
    position_slack: UpTo100 = 0.3
    speed_slack: UpTo100 = 1.5  # m/s
    heading_slack: UpTo100 = 0.2  # rad
    acceleration_drift: UpTo100 = 1.0  # m/s²
    lateral_drift: UpTo100 = 1.0  # m/s², across the path
    position_drift: UpTo100 = 0.03  # m, at 1 m/s; it grows with the root of the speed
    walker_drift: UpTo100 = 1.0  # m/s and rad: pedestrians start, stop and turn at once
    # in which acceleration and curvature fade
    manoeuvre_time: Annotated[float, Quantity("s", 0.01, 100.0)] = 3.0
    standing_speed: Annotated[float, Quantity("m/s", 0.0, 100.0)] = 0.5  # slower is reported as standing
    grid_period: UpTo100 = 1.0  # s between refinements of the grid; a new obstacle is drawn at once
    # more detections, for a vehicle that appears out of nothing in plain view
    doubt_hits: Annotated[int, Quantity("", 0, 100)] = 7


@dataclass(frozen=True)
class NoisySettings:
    """Noises are standard deviations close to the ego."""

    range: Annotated[float, Quantity("m", 1.0, 1000.0)] = 120.0
    # centred on the heading
    field_of_view: Annotated[float, Quantity("rad", 0.0, 6.3, above=True)] = math.tau
    occlusion: bool = True
    least_visible: Share = 0.2  # the share of a box's angular width that a detection needs
    position_noise: Annotated[float, Quantity("m", 0.0, 5.0)] = 0.1  # in each direction
    speed_noise: Annotated[float, Quantity("m/s", 0.0, 5.0)] = 0.2
    heading_noise: Annotated[float, Quantity("rad", 0.0, 1.0)] = 0.02
    size_noise: Annotated[float, Quantity("", 0.0, 0.3)] = 0.03  # as a share of length and width
    noise_growth: Share = 0.015  # 1/m; noise is multiplied by 1 + this * distance
    miss_probability: Share = 0.05  # for each visible box in each scan
    false_rate: UpTo100 = 1.0  # false objects that appear in a second
    false_duration: Annotated[float, Quantity("s", 0.0, 5.0)] = 0.1  # their mean life
    latency: Annotated[float, Quantity("s", 0.0, 5.0)] = 0.1  # rounded up to whole ticks
    lanes: LaneSettings = LaneSettings()
    tracker: TrackerSettings = TrackerSettings()
    grid: GridSettings = field(default_factory=GridSettings)
    # a factor on all of SCALED and on the lanes' noise; 0 is ideal perception
    scale: Annotated[float, Quantity("", 0.0, 10.0)] = 1.0

    def __post_init__(self) -> None:
        check_ranges(self)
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
