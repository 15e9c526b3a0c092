"""What a stand-in serves, and how it is told to misbehave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path


class Fault(str, Enum):
    HANG = "hang"  # answers nothing more
    DIE = "die"
    SILENCE = "silence"  # answers calls, but streams nothing
    NO_WHEEL_POSITIONS = "no-wheel-positions"
    MIRRORED_STEERING = "mirrored-steering"
    NO_DRIVE = "no-drive"  # the throttle does nothing
    DIE_LOADING = "die-loading"
    OTHER_ROAD = "other-road"  # another server overwrites the file of every generated road
    OTHER_ROAD_ONCE = "other-road-once"
    REFUSED_CONTROLS = "refused-controls"
    REFUSED_SPAWNS = "refused-spawns"


@dataclass(frozen=True)
class Options:
    version: str
    towns: Mapping[str, Path]
    fault: Fault | None = None
    after: int = 0  # ticks that go well before the fault
    large: bool = False  # towns behave as CARLA's large maps do
    parked_cars: Sequence[Sequence[float]] = ()  # the x and y of those that are baked into every town
    stop_signs: Sequence[Sequence[float]] = ()  # and of signs that its OpenDRIVE file does not have

    @property
    def old_wire(self) -> bool:
        """Whether to speak as 0.9.15 does."""
        return self.version.startswith("0.9.15")
