"""The planner's settings: one set for every scenario."""

from dataclasses import dataclass

from epsilon.planning.behavior.settings import BehaviorSettings
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.scene.settings import RoadSettings


@dataclass(frozen=True)
class PlannerSettings:
    safety: bool = True  # the RSS proper response and the backup plan; False is `no_safety`
    coupled: bool = True  # the others react to each policy; False is `decoupled`
    tree: bool = True  # policies may switch action once; False is `mpdm`
    cfb: bool = True  # conditional focused branching; False keeps only the likeliest intentions
    intention: str = "rules"  # or "network"
    weights: str | None = None  # a file for the network; None takes the shipped weights
    threads: int = 1  # across policies; the results are the same
    road: RoadSettings = RoadSettings()
    behavior: BehaviorSettings = BehaviorSettings()
    motion: MotionSettings = MotionSettings()
