"""What a stand-in serves, and how it is told to misbehave."""

from collections.abc import Mapping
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


@dataclass(frozen=True)
class Options:
    version: str
    towns: Mapping[str, Path]
    fault: Fault | None = None
    after: int = 0  # ticks that go well before the fault

    @property
    def old_wire(self) -> bool:
        """Whether to speak as 0.9.15 does."""
        return self.version.startswith("0.9.15")
