"""Policy selection: the least expected cost, among the policies that leave a backup plan."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import Policy
from epsilon.planning.behavior.cfb import Branching
from epsilon.planning.behavior.contingency import Contingency
from epsilon.planning.behavior.dcp_tree import Policies
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.state import Outcome
from epsilon.planning.constants import STEP, STEPS
from epsilon.planning.stopwatch import Stopwatch

BUDGING = 0.1  # m


class Evaluated(NamedTuple):
    """P policies in the likeliest scenario."""

    policies: Policies
    outcomes: Table[Outcome]  # (P,)
    paths: Floats  # (P, STEPS + 1, 2), the ego's centre


@dataclass(eq=False)
class Choice:
    policies: Policies
    row: int
    outcome: Outcome  # in the likeliest scenario
    risk: float = 0.0  # what the other scenarios add to the expected cost
    branched: list[int] = field(default_factory=list)  # the road users that those are about
    vetoed: bool = False  # it leaves no backup plan
    is_settled: bool = False  # the three above are known

    @property
    def policy(self) -> Policy:
        return self.policies.members[self.row]


class Selection:
    """For one cycle. Branching and the contingency check can only add to a cost, so they are made for the
    cheapest policies alone, until one stays the cheapest.
    """

    def __init__(
        self,
        simulator: ForwardSimulator,
        branching: Branching | None,
        contingency: Contingency | None,
        watch: Stopwatch,
        postponing: float = 0.0,
    ) -> None:
        """`postponing` is what it costs a policy to stand for its first second."""
        self._postponing = postponing
        self._simulator, self._branching, self._contingency, self._watch = (
            simulator,
            branching,
            contingency,
            watch,
        )
        self.evaluated: list[Evaluated] = []
        self.settled: list[Choice] = []
        self._heap: list[tuple[float, int, Choice]] = []
        self._count = 0

    def evaluate(self, policies: Policies, bonus: float = 0.0) -> None:
        """Only a policy's first action is carried out, so the best policy of each speaks for it."""
        paths = np.empty((len(policies.members), STEPS + 1, 2))
        outcomes = self._simulator.simulate(self._simulator.likeliest, policies.schedules, paths)
        if self._postponing:
            stands = np.hypot(*(paths[:, round(1.0 / STEP)] - paths[:, 0]).T) < BUDGING
            for column in (outcomes["costs"]["progress"], outcomes["total"]):
                column += self._postponing * stands
        self.evaluated.append(Evaluated(policies, outcomes, paths))
        totals = outcomes["total"].tolist()
        for branch in policies.branches:
            row = min(branch, key=totals.__getitem__)
            self._push(totals[row] - bonus, Choice(policies, row, outcomes[row]))

    def best(self) -> Choice:
        least = math.inf
        while not self._heap[0][2].is_settled:
            cost, _, choice = heapq.heappop(self._heap)
            choice.is_settled = True
            if self._contingency is not None:
                choice.vetoed = not self._contingency.has_backup(choice.policy.first)
                cost += self._simulator.context.settings.safety.veto * choice.vetoed
            if self._branching is not None and cost < least:
                self._watch.lap("behavior")
                schedule = choice.policies.schedules[choice.row : choice.row + 1]
                choice.risk, choice.branched = self._branching.risk(
                    choice.policy, schedule, choice.outcome, least - cost
                )
                self._watch.lap("cfb")
            least = min(least, cost + choice.risk)
            self.settled.append(choice)
            self._push(cost + choice.risk, choice)
        return self._heap[0][2]

    def best_first(self) -> Iterator[Choice]:
        while self._heap:
            yield self.best()
            heapq.heappop(self._heap)

    def _push(self, cost: float, choice: Choice) -> None:
        self._count += 1
        heapq.heappush(self._heap, (cost, self._count, choice))
