"""A cycle's reasoning, for the HUD and the recording."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.reasoning import CorridorReview, IntentionReview, PolicyReview, Reasoning
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.traffic import Traffic
from epsilon.planning.behavior.safety.rss import is_dangerous
from epsilon.planning.behavior.selection.ranking import Choice, Selection
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.scene.carriageway import lane_at

OPEN_END = 25.0  # m drawn of a gap that no car bounds


def explain(
    simulator: ForwardSimulator,
    traffic: Traffic,
    selection: Selection,
    choice: Choice | None,
    corridor: CorridorReview,
) -> Reasoning:
    scene, ego, cars = simulator.scene, simulator.first[0].body, traffic.background[0]
    rss = simulator.context.settings.cost.rss
    near = np.flatnonzero(np.abs(cars["lat"] - ego.lat) < 6.0)
    dangerous = [i for i in near if is_dangerous(rss, ego, cars[i], traffic.drivers[i])]
    critical = choice.evaluation.branchings[choice.row].critical if choice else ()
    return Reasoning(
        policies=_policies(selection, choice),
        intentions=_intentions(simulator),
        corridor=corridor,
        branched=scene.tracklets.id[list(critical)],
        dangerous=scene.tracklets.id[dangerous],
        gap=_gap(simulator, traffic, choice) if choice else np.empty((0, 2)),
    )


def _policies(selection: Selection, choice: Choice | None) -> PolicyReview:
    evaluation = choice.evaluation if choice else selection.evaluations[0]
    feasible = ~evaluation.collides
    feasible[[veto.row for veto in selection.vetoed if veto.evaluation is evaluation]] = False
    order = np.lexsort((evaluation.costs.sum(axis=1), ~feasible))
    body = evaluation.ego["body"]
    efficiency, safety, navigation = evaluation.costs[order].T
    return PolicyReview(
        actions=tuple(evaluation.policies.members[row].names() for row in order),
        efficiency=efficiency,
        safety=safety,
        navigation=navigation,
        feasible=feasible[order],
        paths=np.stack((body["x"][order], body["y"][order]), axis=-1),
        chosen=order.tolist().index(choice.row) if choice else -1,
    )


def _intentions(simulator: ForwardSimulator) -> IntentionReview:
    scene, belief = simulator.scene, simulator.belief
    rows = np.flatnonzero(belief.drivers["count"])
    ahead = belief.drivers["s"][rows] + np.maximum(1.5 * belief.drivers["speed"][rows], 8.0)
    samples = belief.drivers["first"][rows] + np.clip(ahead, 0, belief.drivers["count"][rows] - 1).astype(int)
    points = belief.candidates.points
    return IntentionReview(
        ids=scene.tracklets.id[belief.drivers["car"][rows]],
        side=belief.drivers["side"][rows],
        probability=belief.drivers["probability"][rows],
        target=np.column_stack((points["x"][samples], points["y"][samples])),
    )


def _gap(simulator: ForwardSimulator, traffic: Traffic, choice: Choice) -> Floats:
    """The present outline of the first gap that the policy tracks."""
    states, cars, side = choice.evaluation.ego[choice.row], traffic.background[0], choice.policy.side
    tracking = np.flatnonzero((states["front"] != NOBODY) | (states["rear"] != NOBODY))
    if not side or not len(tracking):
        return np.empty((0, 2))
    scene, front, rear = simulator.scene, states[tracking[0]].front, states[tracking[0]].rear
    end = cars[front].lon - cars[front].half_lon if front != NOBODY else np.inf
    start = cars[rear].lon + cars[rear].half_lon if rear != NOBODY else -np.inf
    middle = min(max(scene.s, start), end)
    s = np.linspace(max(start, middle - OPEN_END), min(end, middle + OPEN_END), 6)
    section = lane_at(scene.reference.road, scene.s, side)
    edges = np.repeat((section.centre - section.half_width, section.centre + section.half_width), len(s))
    return scene.reference.path.to_world(np.concatenate((s, s[::-1])), edges)
