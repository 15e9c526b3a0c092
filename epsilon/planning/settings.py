"""The planner's settings: one set for every scenario."""

from dataclasses import dataclass
from typing import Annotated, Literal

from epsilon.core.ranges import Quantity, check_ranges
from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.intention.candidates import CandidateSettings
from epsilon.planning.intention.rules import RuleSettings
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.scene.settings import RoadSettings


@dataclass(frozen=True)
class PlannerSettings:
    safety: bool = True  # the RSS proper response and the backup plan; False is `no_safety`
    coupled: bool = True  # the others react to each policy; False is `decoupled`
    tree: bool = True  # policies may switch action once; False is `mpdm`
    cfb: bool = True  # conditional focused branching; False keeps only the likeliest intentions
    intention: Literal["rules", "network"] = "rules"
    weights: str | None = None  # a file for the network; None takes the shipped weights
    threads: Annotated[int, Quantity("", 1, 64)] = 1  # across policies; the results are the same
    road: RoadSettings = RoadSettings()
    behavior: BehaviorSettings = BehaviorSettings()
    motion: MotionSettings = MotionSettings()
    candidates: CandidateSettings = CandidateSettings()
    rules: RuleSettings = RuleSettings()

    def __post_init__(self) -> None:
        check_ranges(self)
