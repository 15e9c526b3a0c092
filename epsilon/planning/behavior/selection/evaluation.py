"""Policy evaluation, lines 5 to 12 of the paper's Algorithm 1: each policy's cost over its scenarios."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Tables
from epsilon.planning.behavior.branching.cfb import UNBRANCHED, Branching, Deviation, branch
from epsilon.planning.behavior.branching.dcp_tree import Policies
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.traffic import Traffic
from epsilon.planning.behavior.settings import CfbSettings
from epsilon.planning.behavior.state.ego import EgoStep
from epsilon.planning.constants import STEP, STEPS
from epsilon.planning.intention.hypotheses import likeliest
from epsilon.planning.stopwatch import Stopwatch

COSTS = ("efficiency", "safety", "navigation")
EFFICIENCY, SAFETY, NAVIGATION = range(len(COSTS))


@dataclass(frozen=True, eq=False)
class Evaluation:
    policies: Policies  # P
    ego: Tables[EgoStep]  # (P, STEPS + 1), in the likeliest scenario
    branchings: list[Branching]
    costs: Floats  # (P, 3): efficiency, safety and navigation, weighted over each policy's scenarios
    collides: Flags  # (P,), in the likeliest scenario
    hazard: Floats  # (P,), the part of the safety cost that is due to collisions and hard braking


class Evaluator:
    """Serves one cycle. Policies that CFB gives the same scenario are simulated together."""

    def __init__(self, simulator: ForwardSimulator, settings: CfbSettings | None, watch: Stopwatch) -> None:
        self.simulator, self._settings, self._watch = simulator, settings, watch
        self._usual = likeliest(simulator.belief.drivers, len(simulator.scene.tracklets))
        self._scenarios: dict[Deviation, Traffic] = {}

    def scenario(self, deviation: Deviation = ()) -> Traffic:
        if deviation not in self._scenarios:
            rows = self._usual.copy()
            for row in deviation:
                rows[self.simulator.belief.drivers[row].car] = row
            self._scenarios[deviation] = self.simulator.scenario(rows)
        return self._scenarios[deviation]

    def evaluate(self, policies: Policies) -> Evaluation:
        ego = self.simulator.simulate(self.scenario(), policies.schedules).ego
        self._watch.lap("behavior")
        branchings = self._branch(ego)
        costs, hazard = costs_of(ego), ego["hazard"][:, -1].copy()
        if branchings.count(UNBRANCHED) < len(branchings):
            self._weigh_scenarios(policies, ego, branchings, costs, hazard)
        self._watch.lap("cfb")
        return Evaluation(policies, ego, branchings, costs, ego["collided"][:, -1], hazard)

    def _weigh_scenarios(
        self,
        policies: Policies,
        ego: Tables[EgoStep],
        branchings: list[Branching],
        costs: Floats,
        hazard: Floats,
    ) -> None:
        """Turn the likeliest scenario's `costs` and `hazard` into means over each policy's scenarios."""
        weights = np.array([branching.scenarios[()] for branching in branchings])
        costs *= weights[:, None]
        hazard *= weights
        for deviation in sorted({each for branching in branchings for each in branching.scenarios} - {()}):
            weights = np.array([branching.scenarios.get(deviation, 0.0) for branching in branchings])
            rows = np.flatnonzero(weights)
            other = self._surprised(deviation, policies.schedules[rows], ego, rows)
            costs[rows] += weights[rows, None] * costs_of(other)
            hazard[rows] += weights[rows] * other["hazard"][:, -1]

    def _surprised(
        self, deviation: Deviation, schedules: Ints, likeliest: Tables[EgoStep], rows: Ints
    ) -> Tables[EgoStep]:
        """Rollouts in a less likely scenario. Until it can tell, the ego drives as in the likeliest.

        That is the trajectory which it is really given. An ego that knew the scenario from the start would
        make every policy look safe in it.
        """
        detection_time = self.simulator.context.settings.branching.detection_time
        given = cast(Any, likeliest).take(rows, 0).take(range(round(detection_time / STEP) + 1), 1)
        return self.simulator.simulate(
            self.scenario(deviation), schedules, given=cast("Tables[EgoStep]", given)
        ).ego

    def _branch(self, ego: Tables[EgoStep]) -> list[Branching]:
        if self._settings is None:
            return [UNBRANCHED] * len(ego)
        simulator, scene, belief = self.simulator, self.simulator.scene, self.simulator.belief
        road, present, open_loop = scene.reference.road, simulator.present, simulator.open_loop
        return branch(
            self._settings, simulator.context, road, belief.drivers, self._usual, present, open_loop, ego
        )


def costs_of(ego: Tables[EgoStep]) -> Floats:
    """(P, 3) the sums at the end of each rollout."""
    costs = np.empty((len(ego), len(COSTS)))
    _read_costs(ego, costs)
    return costs


@compiled
def _read_costs(ego: Tables[EgoStep], costs: Floats) -> None:
    for row in range(len(ego)):
        last = ego[row][STEPS]
        costs[row, EFFICIENCY], costs[row, SAFETY] = last.efficiency, last.safety
        costs[row, NAVIGATION] = last.navigation
