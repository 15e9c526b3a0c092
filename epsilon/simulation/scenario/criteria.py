"""What the ego must achieve."""

from dataclasses import dataclass
from typing import Annotated

from epsilon.documents import Acceleration, Duration, Length, Quantity, Speed
from epsilon.simulation.scenario.vocabulary import MAX_DURATION


@dataclass(frozen=True)
class Criteria:
    """What success needs, besides that the ego commits no infraction."""

    passes: tuple[str, ...] = ()  # by the end, the ego's rear is past the front of each of these actors
    stops_behind: str | None = None  # at the end, the ego stands behind this actor
    reaches_goal: bool = False  # the ego reaches `ego.goal`
    min_distance: Length = 0.0  # driven, unless the goal or the road's end came first
    min_lane_changes: Annotated[int, Quantity("", 0, 1000)] = 0  # completed
    max_standstill: Duration | None = None  # the longest stop; more is a deadlock
    # asks nothing of the ego; it limits the measures of efficiency and safety to this time
    scored_for: Annotated[float, Quantity("s", 0.05, MAX_DURATION)] | None = None
    min_clearance: Length = 0.0  # from the ego's box to that of any other actor
    min_vulnerable_clearance: Length = 0.0  # to that of a pedestrian or a cyclist
    clearance_speed: Speed = 3.0  # the two clearances are needed only while the ego is faster than this
    lets_by: tuple[str, ...] = ()  # by the end, the rear of each of these actors is past the ego's front
    gives_way_to: tuple[str, ...] = ()  # these actors get to where their way crosses the ego's before it does
    max_imposed_braking: Acceleration | None = None  # the hardest that the ego may make another driver brake
