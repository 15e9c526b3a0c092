"""A cycle's reasoning, for the HUD and the recording."""

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.reasoning import CorridorReview, IntentionReview, PolicyReview, Reasoning
from epsilon.core.records import Table
from epsilon.core.rss import RssSettings
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.traffic import Traffic
from epsilon.planning.behavior.safety.rss import is_dangerous
from epsilon.planning.behavior.selection.ranking import Choice, Selection
from epsilon.planning.behavior.state.body import Body
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.carriageway import lane_at
from epsilon.road.frenet import PathPoint

BESIDE = 6.0  # m to the side, beyond which no car is shown as dangerous
TARGET_TIME = 1.5  # s ahead of a car at which its intention is drawn, but
LEAST_TARGET = 8.0  # m at least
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
    dangerous = np.empty(len(cars), np.bool_)
    _find_dangerous(rss, ego, cars, traffic.drivers, dangerous)
    critical = choice.evaluation.branchings[choice.row].critical if choice else ()
    return Reasoning(
        policies=_policies(selection, choice),
        intentions=_intentions(simulator),
        corridor=corridor,
        branched=scene.tracklets.id[list(critical)],
        dangerous=scene.tracklets.id[dangerous],
        gap=_gap(simulator, traffic, choice) if choice else np.empty((0, 2)),
    )


@compiled
def _find_dangerous(
    rss: RssSettings, ego: Body, cars: Table[Body], drivers: Table[Driver], dangerous: Flags
) -> None:
    for i in range(len(cars)):
        dangerous[i] = abs(cars[i].lat - ego.lat) < BESIDE and is_dangerous(rss, ego, cars[i], drivers[i])


def _policies(selection: Selection, choice: Choice | None) -> PolicyReview:
    evaluation = choice.evaluation if choice else selection.evaluations[0]
    feasible = ~evaluation.collides
    feasible[[veto.row for veto in selection.vetoed if veto.evaluation is evaluation]] = False
    order = np.lexsort((evaluation.costs.sum(axis=1), ~feasible))
    body = evaluation.ego["body"]
    efficiency, safety, navigation = evaluation.costs[order].T
    return PolicyReview(
        actions=tuple(evaluation.policies.members[row].names() for row in order.tolist()),
        efficiency=efficiency,
        safety=safety,
        navigation=navigation,
        feasible=feasible[order],
        paths=np.stack((body["x"][order], body["y"][order]), axis=-1),
        chosen=order.tolist().index(choice.row) if choice else -1,
    )


def _intentions(simulator: ForwardSimulator) -> IntentionReview:
    drivers = simulator.belief.drivers
    rows, target = np.flatnonzero(drivers["count"]), np.empty((len(drivers), 2))
    _place_targets(simulator.belief.candidates.points, drivers, rows, target)
    return IntentionReview(
        ids=simulator.scene.tracklets.id[drivers["car"][rows]],
        side=drivers["side"][rows],
        probability=drivers["probability"][rows],
        target=target[: len(rows)],
    )


@compiled
def _place_targets(lines: Table[PathPoint], drivers: Table[Driver], rows: Ints, target: Floats) -> None:
    """A point a little ahead on the line of each of these drivers."""
    for k, row in enumerate(rows):
        driver = drivers[row]
        ahead = driver.s + max(TARGET_TIME * driver.speed, LEAST_TARGET)
        point = lines[driver.first + int(clamp(ahead, 0.0, driver.count - 1.0))]
        target[k, 0], target[k, 1] = point.x, point.y


def _gap(simulator: ForwardSimulator, traffic: Traffic, choice: Choice) -> Floats:
    """The present outline of the first gap that the policy tracks."""
    states, cars, side = choice.evaluation.ego[choice.row], traffic.background[0], choice.policy.side
    gaps = zip(states["front"].tolist(), states["rear"].tolist(), strict=True)
    front, rear = next((gap for gap in gaps if gap != (NOBODY, NOBODY)), (NOBODY, NOBODY))
    if not side or front == rear == NOBODY:
        return np.empty((0, 2))
    scene = simulator.scene
    end = cars[front].lon - cars[front].half_lon if front != NOBODY else np.inf
    start = cars[rear].lon + cars[rear].half_lon if rear != NOBODY else -np.inf
    middle = min(max(scene.s, start), end)
    s = np.linspace(max(start, middle - OPEN_END), min(end, middle + OPEN_END), 6)
    section = lane_at(scene.reference.road, scene.s, side)
    edges = np.repeat((section.centre - section.half_width, section.centre + section.half_width), len(s))
    return scene.reference.path.to_world(np.concatenate((s, s[::-1])), edges)
