"""The limits, names and ranges that the parts of a scenario share."""

import math
from typing import Annotated, Literal

from epsilon.documents import Quantity, Range

MAX_ACTORS = 500
MAX_EVENTS = 200
MAX_DURATION = 7200.0  # s

Landmark = Literal[
    "none", "lane_end", "exit", "exit_only", "signal", "turn", "junction", "roundabout", "anywhere"
]
Way = Literal["left", "straight", "right", "back"]
ApproachControl = Literal["any", "priority", "give_way", "stop", "light"]
Ability = Literal["merging", "overtaking", "emergency_braking", "giving_way", "signs"]
LaneOffset = Annotated[int, Quantity("", -12, 12)]
LaneName = LaneOffset | Literal["oncoming", "crossing", "far_crossing", "parking", "cycle"]
Station = Annotated[Range, Quantity("m", -100_000.0, 100_000.0)]
Speeds = Annotated[Range, Quantity("m/s", 0.0, 70.0)]
Times = Annotated[Range, Quantity("s", 0.0, MAX_DURATION)]
Offset = Annotated[float, Quantity("m", -50.0, 50.0)]
Offsets = Annotated[Range, Quantity("m", -50.0, 50.0)]
Angles = Annotated[Range, Quantity("rad", -2 * math.pi, 2 * math.pi)]
Sizes = Annotated[Range, Quantity("m", 0.1, 30.0)]

Seed = Annotated[int, Quantity("", 0, 2**32 - 1)]

ZERO = Range(0.0, 0.0)
JUNCTIONS = ("signal", "turn", "junction", "roundabout")  # the landmarks that have other ways through them
