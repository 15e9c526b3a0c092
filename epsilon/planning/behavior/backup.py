"""The second level of the safety mechanism (section V-E): a lane change needs a way back."""

import numpy as np

from epsilon.planning.behavior.actions import STEP, STEPS, STYLES, Action
from epsilon.planning.behavior.evaluation import Evaluation, Evaluator
from epsilon.planning.behavior.rollout import OWN_LANE


def has_backup(evaluator: Evaluator, evaluation: Evaluation, row: int) -> bool:
    """Whether the policy can be cancelled at the last moment, although nobody in the target lane yields."""
    simulator = evaluator.simulator
    if evaluation.policies.members[row].side == 0 and simulator.task.ongoing_lane == 0:
        return True
    crossed = np.flatnonzero(evaluation.ego[row]["lane"])
    lead = round(simulator.task.settings.safety.cancel_lead / STEP)
    cancel = max(crossed[0] - lead, 1) if len(crossed) else STEPS
    for style in STYLES if cancel < STEPS else STYLES[:1]:
        schedule = evaluation.policies.schedules[row : row + 1].copy()
        schedule[0, cancel:] = Action(0, style).code
        if not simulator.simulate(evaluator.scenario(), schedule, OWN_LANE).ego[0][STEPS].collided:
            return True
    return False
