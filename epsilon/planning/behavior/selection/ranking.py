"""Policy selection, line 13 of the paper's Algorithm 1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.plan import Backup
from epsilon.core.records import Tables
from epsilon.planning.behavior.actions import Policy
from epsilon.planning.behavior.forward_simulation.rollout import OWN_LANE
from epsilon.planning.behavior.safety.backup import backup_plans
from epsilon.planning.behavior.selection.evaluation import NAVIGATION, Evaluation, Evaluator
from epsilon.planning.behavior.settings import CostSettings
from epsilon.planning.behavior.state.ego import EgoStep
from epsilon.planning.constants import STEPS


@dataclass(frozen=True, eq=False)
class Choice:
    evaluation: Evaluation
    row: int
    backup: Backup

    @property
    def policy(self) -> Policy:
        return self.evaluation.policies.members[self.row]

    @property
    def schedule(self) -> Ints:
        return np.asarray(self.evaluation.policies.schedules[self.row])

    @property
    def states(self) -> Tables[EgoStep]:
        """(1, STEPS + 1) the ego in the likeliest scenario."""
        return cast("Tables[EgoStep]", cast(Any, self.evaluation.ego)[self.row : self.row + 1])

    @property
    def costs(self) -> Floats:
        return np.asarray(self.evaluation.costs[self.row])

    @property
    def struck(self) -> bool:
        return bool(self.evaluation.ego[self.row][STEPS].struck)

    @property
    def hazard(self) -> float:
        return float(self.evaluation.hazard[self.row])


class Selection:
    """Ranks the policies of one cycle. Backup plans are simulated only for those that get their turn."""

    def __init__(self, evaluator: Evaluator, previous: Policy, costs: CostSettings, safety: bool) -> None:
        self._evaluator, self._previous, self._costs, self._safety = evaluator, previous, costs, safety
        self.evaluations: list[Evaluation] = []
        self.vetoed: list[Choice] = []  # for want of a backup plan, best first in each evaluation
        self._least_cost: dict[int, float] = {}  # without a collision, by the side of the lane change

    def ranked(self, evaluation: Evaluation) -> Iterator[Choice]:
        """The feasible policies, cheapest first."""
        self.evaluations.append(evaluation)
        members = evaluation.policies.members
        if self._previous in members:
            evaluation.costs[members.index(self._previous), NAVIGATION] -= self._costs.consistency
        totals = [
            efficiency + safety + navigation for efficiency, safety, navigation in evaluation.costs.tolist()
        ]
        collides, sides = evaluation.collides.tolist(), evaluation.policies.sides
        rows = sorted((row for row in range(len(totals)) if not collides[row]), key=totals.__getitem__)
        least = {sides[row]: totals[row] for row in reversed(rows)}
        for side, cost in least.items():
            self._least_cost[side] = min(cost, self._least_cost.get(side, math.inf))
        return self._feasible(evaluation, rows)

    @property
    def least_hazard(self) -> float:
        """Of the policies that have been ranked so far."""
        return min(float(evaluation.hazard.min()) for evaluation in self.evaluations)

    def advantage(self, side: int) -> float:
        """By how much the best policy so far with a change to `side` costs less than the best without."""
        changing = self._least_cost.get(side, math.inf)
        return self._least_cost.get(0, math.inf) - changing if changing < math.inf else -math.inf

    def _feasible(self, evaluation: Evaluation, rows: list[int]) -> Iterator[Choice]:
        members = evaluation.policies.members
        for row in rows:
            if not self._safety or has_backup(self._evaluator, evaluation, row):
                yield Choice(evaluation, row, self._backup_state(members[row]))
            else:
                self.vetoed.append(Choice(evaluation, row, Backup.VETO))

    def last_resorts(self) -> list[Choice]:
        """Past the point of no return, a change without a backup plan is still better than an emergency."""
        return sorted(self.vetoed, key=lambda choice: float(choice.costs.sum()))

    def _backup_state(self, policy: Policy) -> Backup:
        if not self._safety:
            return Backup.NOT_NEEDED
        changing = self._previous.first.lane
        if changing and self.vetoed and policy.second.lane != changing:
            return Backup.TRIGGERED
        if policy.side:
            return Backup.READY
        return Backup.VETO if self.vetoed else Backup.NOT_NEEDED


def has_backup(evaluator: Evaluator, evaluation: Evaluation, row: int) -> bool:
    """Whether the policy can be cancelled at the last moment, although nobody in the target lane yields."""
    simulator, policies = evaluator.simulator, evaluation.policies
    if policies.members[row].side == 0 and simulator.context.ongoing_lane == 0:
        return True
    return any(
        not simulator.simulate(evaluator.scenario(), backup[None], OWN_LANE).ego[0][STEPS].collided
        for backup in backup_plans(
            simulator.context.settings.safety, policies.schedules[row], evaluation.ego[row]
        )
    )
