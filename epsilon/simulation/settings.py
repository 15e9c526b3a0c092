"""The traffic's settings. The planner never sees them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from epsilon.core.ranges import check_ranges
from epsilon.documents import Acceleration, Quantity, Share, Speed

HEADWAYS = {1: 2.0, 2: 1.5, 3: 1.0}  # s, by aggressiveness
COOPERATIVE_RANGES = {1: 2.55, 2: 2.00, 3: 1.75}  # m


Metres = Annotated[float, Quantity("m", 0.0, 300.0)]
Seconds = Annotated[float, Quantity("s", 0.0, 600.0)]
Period = Annotated[float, Quantity("s", 0.05, 600.0)]
Incentive = Annotated[float, Quantity("m/s2", 0.0, 12.0)]


@dataclass(frozen=True)
class DrivingSettings:
    """How all drivers follow, steer and change lanes."""

    spacing: Annotated[float, Quantity("m", 0.5, 10.0)] = 1.5  # between bumpers at rest
    acceleration: Acceleration = 2.0
    comfortable_braking: Acceleration = 3.0
    calm_braking: Acceleration = 2.0  # with which a watchful driver restores its headway
    emergency_braking: Acceleration = 8.0  # a watchful driver's hardest
    gentle_braking: Acceleration = 1.5  # before a curve or a lower limit
    lateral_acceleration: Acceleration = 2.0  # in curves
    sight: Metres = 160.0  # ahead and in the mirror
    margin: Metres = 0.25  # kept free on each side
    passing_margin: Metres = 0.7  # sought from what stands or comes towards it, where its lane has the room
    patience: Seconds = 4.0  # at rest, after which it squeezes by an ego that stands too
    ego_anticipation: Seconds = 1.0  # for which a watchful driver extends the ego's sideways motion
    pedestrian_anticipation: Seconds = 4.0
    alarm: Acceleration = 1.5  # of needed braking that wakes a late or inattentive driver
    lapse: Period = 1.5  # that a moment of inattention lasts
    rival_headway: Share = 0.5  # of its headway, that a competing driver keeps
    rival_haste: Speed = 3.0  # that it adds to its preferred speed
    rival_reach: Metres = 35.0  # behind the ego, within which it competes
    rival_patience: Seconds = 5.0  # for which it goes on after the ego's last sign
    politeness: Share = 0.2  # MOBIL's
    change_threshold: Incentive = 0.25  # MOBIL's
    whim: Incentive = 0.253  # noise on the incentive: just over the threshold, so a few gain nothing
    change_gap: Metres = 2.0  # the least to the new leader and follower
    change_headway: Seconds = 0.5  # on top of that
    change_duration: Period = 4.0
    change_pause: Seconds = 8.0  # from the start of one free lane change to the next
    change_interval: Period = 0.5  # between looks at the next lanes
    merge_distance: Metres = 250.0  # before its lane's end, from which a driver wants out
    merge_braking: Acceleration = 2.5  # that it may then ask of the new follower


@dataclass(frozen=True)
class JunctionSettings:
    """Which gaps drivers accept at junctions, and how long they wait."""

    lead: Seconds = 1.5  # by which a car must be gone before one with the right of way can arrive
    lag: Seconds = 1.0  # after the other has gone, that it may arrive
    notice: Seconds = 7.0  # before a junction, from which a car is seen to be coming
    early_braking: Acceleration = 1.5  # a stop is heeded from where this reaches it
    late_braking: Acceleration = 3.0  # a car that needs more to stop goes on, also at yellow
    patience: Seconds = 6.0  # of waiting, after which a car is let in, or goes before an ego that stands
    ego_chance: Seconds = 8.0  # for which general traffic holds back for an ego that has waited so long


@dataclass(frozen=True)
class TrafficSettings:
    """`headway` and `cooperative_range` follow `aggressiveness` unless they are given."""

    aggressiveness: Annotated[float, Quantity("", 1.0, 3.0)] = 1  # the paper's level, or between two
    headway: Annotated[float, Quantity("s", 0.1, 10.0)] | None = None
    # from a driver's centre line to the centre of a car that it follows
    cooperative_range: Annotated[float, Quantity("m", 0.0, 10.0)] | None = None
    driving: DrivingSettings = field(default_factory=DrivingSettings)
    junctions: JunctionSettings = field(default_factory=JunctionSettings)

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.aggressiveness in HEADWAYS:  # so that tables say level 2, and not 2.0
            object.__setattr__(self, "aggressiveness", int(self.aggressiveness))

    @property
    def effective_headway(self) -> float:
        return self._at_level(HEADWAYS) if self.headway is None else self.headway

    @property
    def effective_cooperative_range(self) -> float:
        given = self.cooperative_range
        return self._at_level(COOPERATIVE_RANGES) if given is None else given

    def _at_level(self, values: Mapping[int, float]) -> float:
        return float(np.interp(self.aggressiveness, list(values), list(values.values())))
