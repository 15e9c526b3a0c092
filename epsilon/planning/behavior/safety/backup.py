"""The second level of the safety mechanism (section V-E): a lane change needs a way back."""

from collections.abc import Iterator

from epsilon.core.arrays import Ints
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import STYLES, SemanticAction
from epsilon.planning.behavior.settings import SafetySettings
from epsilon.planning.behavior.state.ego import EgoStep
from epsilon.planning.constants import STEP, STEPS


def backup_plans(settings: SafetySettings, schedule: Ints, ego: Table[EgoStep]) -> Iterator[Ints]:
    """Schedules that cancel the change at the last moment. `ego` is the rollout of `schedule` (STEPS,)."""
    crossed = next((step for step, lane in enumerate(ego["lane"].tolist()) if lane), None)
    cancel = STEPS if crossed is None else max(crossed - round(settings.cancel_lead / STEP), 1)
    for style in STYLES if cancel < STEPS else STYLES[:1]:
        backup = schedule.copy()
        backup[cancel:] = SemanticAction(0, style).code
        yield backup
    if cancel < STEPS:  # a change that works although nobody yields needs no way back
        yield schedule
