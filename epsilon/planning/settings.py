"""The planner's settings: one set for every scenario."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, Literal

from epsilon.core.errors import InputError
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.intention.candidates import CandidateSettings
from epsilon.planning.intention.rules import RuleSettings
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.scene.settings import RoadSettings

MOST_THREADS = 64
GREATEST_SETTING = 1e6
_SIGNED = ("side_margin",)
_DIVISORS = (
    "acceleration",
    "braking",
    "jerk",
    "rate",
    "look_ahead",
    "discount",
    "radius",
    "spread",
    "memory",
    "patience",
    "beyond",
    "time_margin",
    "least",
    "yields",
)


@dataclass(frozen=True)
class PlannerSettings:
    safety: bool = True  # the RSS proper response and the backup plan; False is `no_safety`
    coupled: bool = True  # the others react to each policy; False is `decoupled`
    tree: bool = True  # policies may switch action once; False is `mpdm`
    cfb: bool = True  # conditional focused branching; False keeps only the likeliest intentions
    intention: Literal["rules", "network"] = "rules"
    weights: str | None = None  # a file for the network; None takes the shipped weights
    threads: int = 1  # across policies; the results are the same
    road: RoadSettings = RoadSettings()
    behavior: BehaviorSettings = BehaviorSettings()
    motion: MotionSettings = MotionSettings()
    candidates: CandidateSettings = CandidateSettings()
    rules: RuleSettings = RuleSettings()

    def __post_init__(self) -> None:
        if not 1 <= self.threads <= MOST_THREADS:
            raise InputError(f"threads must be from 1 to {MOST_THREADS}")
        for name in ("candidates", "rules", "road", "behavior"):
            check_numbers(getattr(self, name), name)
        if max(self.behavior.cost.discount, self.behavior.cost.safety_discount) > 1.0:
            raise InputError("behavior.cost: a discount must be at most 1")
        if self.behavior.belief.yields >= 1.0 or not 5.0 <= self.behavior.actions.horizon <= 10.0:
            raise InputError(
                "behavior.belief.yields must be below 1, and behavior.actions.horizon from 5 to 10 s"
            )


def check_numbers(settings: Any, key: str) -> None:
    """Refuse what the formulas cannot take: a negative size, or 0 for a number that they divide by."""
    if dataclasses.is_dataclass(settings):
        for name, value in vars(settings).items():
            check_numbers(value, f"{key}.{name}")
    elif not (math.isfinite(settings) and abs(settings) <= GREATEST_SETTING):
        raise InputError(f"{key} must be a finite number of at most {GREATEST_SETTING:g}")
    elif key.endswith(_DIVISORS) and settings <= 0.0:
        raise InputError(f"{key} must be above 0")
    elif settings < 0.0 and not key.endswith(_SIGNED):
        raise InputError(f"{key} must be at least 0")
