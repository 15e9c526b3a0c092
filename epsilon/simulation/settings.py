"""The traffic's settings. The planner never sees them."""

from dataclasses import dataclass

from epsilon.core.errors import InputError

HEADWAYS = {1: 2.0, 2: 1.5, 3: 1.0}  # s, by aggressiveness
COOPERATIVE_RANGES = {1: 2.55, 2: 2.00, 3: 1.75}  # m


@dataclass(frozen=True)
class TrafficSettings:
    """`headway` and `cooperative_range` follow `aggressiveness` unless they are given."""

    aggressiveness: int = 1
    headway: float | None = None  # s
    cooperative_range: float | None = None  # m from a driver's centre line to the centre of a car it follows

    def __post_init__(self) -> None:
        if self.aggressiveness not in HEADWAYS:
            raise InputError(f"aggressiveness must be 1, 2 or 3, not {self.aggressiveness}")
        if not 0.1 <= self.effective_headway <= 10.0:
            raise InputError(f"headway must be from 0.1 to 10 s, not {self.headway}")
        if not 0.0 <= self.effective_cooperative_range <= 10.0:
            raise InputError(f"cooperative_range must be from 0 to 10 m, not {self.cooperative_range}")

    @property
    def effective_headway(self) -> float:
        return HEADWAYS[self.aggressiveness] if self.headway is None else self.headway

    @property
    def effective_cooperative_range(self) -> float:
        given = self.cooperative_range
        return COOPERATIVE_RANGES[self.aggressiveness] if given is None else given
