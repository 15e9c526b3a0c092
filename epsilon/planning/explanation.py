"""A cycle's reasoning, for the HUD and the recording."""

import functools

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.core.reasoning import CorridorReview, IntentionReview, PolicyReview, Reasoning
from epsilon.core.records import Table
from epsilon.planning.behavior.actions import Policy
from epsilon.planning.behavior.forward_simulation.cost import danger, is_in_line
from epsilon.planning.behavior.forward_simulation.simulator import ForwardSimulator
from epsilon.planning.behavior.forward_simulation.state import Context
from epsilon.planning.behavior.selection import Choice, Selection
from epsilon.planning.constants import NOBODY, PARALLEL, STEPS
from epsilon.planning.decision import PARTS
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.prediction.body import Body
from epsilon.planning.scene.carriageway import OWN
from epsilon.planning.scene.scene import Scene
from epsilon.road.frenet import PathPoint

TARGET_TIME = 1.5  # s ahead of a car at which its intention is drawn, but
LEAST_TARGET = 8.0  # m at least
OPEN_END = 25.0  # m drawn of a gap that no car bounds


_names = functools.lru_cache(4096)(Policy.names)


def explain(
    scene: Scene,
    simulator: ForwardSimulator,
    selection: Selection,
    choice: Choice | None,
    corridor: CorridorReview,
) -> Reasoning:
    cars = simulator.likeliest.traffic.background[0]
    dangerous = np.empty(len(cars), np.bool_)
    _find_dangerous(simulator.context, simulator.space.states[0].body, cars, dangerous)
    return Reasoning(
        policies=_policies(scene, selection, choice),
        intentions=_intentions(scene, simulator),
        corridor=corridor,
        branched=scene.tracklets.id[sorted(set(choice.branched if choice else ()))],
        dangerous=scene.tracklets.id[dangerous],
        gap=_gap(scene, simulator, choice) if choice and choice.policy.side else np.empty((0, 2)),
    )


@compiled
def _find_dangerous(context: Context, ego: Body, cars: Table[Body], dangerous: Flags) -> None:
    for i in range(len(cars)):
        dangerous[i] = is_in_line(context, ego, cars[i]) and danger(context, ego, cars[i]) > 0.0


def _policies(scene: Scene, selection: Selection, chosen: Choice | None) -> PolicyReview:
    vetoed = {each.policy.first for each in selection.settled if each.vetoed}
    risks = {each.policy.first: each.risk for each in selection.settled}
    policies: list[Policy] = []
    reasons: list[str] = []
    first = -1
    for evaluated, outcomes, _ in selection.evaluated:
        if chosen and evaluated is chosen.policies:
            first = len(policies) + chosen.row
        crashes = zip(
            evaluated.members, outcomes["crash"].tolist(), outcomes["crash_time"].tolist(), strict=True
        )
        reasons += [_reason(scene, row, time, policy.first in vetoed) for policy, row, time in crashes]
        policies += evaluated.members
    terms = {
        name: np.concatenate([each.outcomes["costs"][name] for each in selection.evaluated])
        for part in PARTS.values()
        for name in part
    }
    terms["branching"] = np.array([risks.get(policy.first, 0.0) for policy in policies])
    feasible = np.array([not reason for reason in reasons])
    order = np.lexsort((np.sum(list(terms.values()), axis=0), ~feasible, np.arange(len(policies)) != first))
    terms = {name: costs[order] for name, costs in terms.items()}
    efficiency, safety, navigation = (
        np.sum([terms[name] for name in part], axis=0) for part in PARTS.values()
    )
    return PolicyReview(
        actions=tuple(_names(policies[k]) for k in order.tolist()),
        efficiency=efficiency,
        safety=safety + terms["branching"],
        navigation=navigation,
        feasible=feasible[order],
        paths=np.concatenate([each.paths for each in selection.evaluated])[order],
        chosen=0 if chosen else -1,
        terms=terms,
        reasons=tuple(reasons[k] for k in order.tolist()),
    )


def _reason(scene: Scene, crash: int, time: float, vetoed: bool) -> str:
    if crash != NOBODY:
        other = "an obstacle" if scene.tracklets.id[crash] < 0 else f"road user {scene.tracklets.id[crash]}"
        return f"collides with {other} after {time:.1f} s"
    return "leaves no backup plan" * vetoed


def _intentions(scene: Scene, simulator: ForwardSimulator) -> IntentionReview:
    drivers = simulator.predictor.drivers
    rows, target = np.flatnonzero(drivers["count"]), np.empty((len(drivers), 2))
    _place_targets(simulator.likeliest.traffic.lines, drivers, rows, target)
    return IntentionReview(
        ids=scene.tracklets.id[drivers["car"][rows]],
        side=drivers["side"][rows],
        probability=drivers["probability"][rows],
        target=target[: len(rows)],
        yields=drivers["yields"][rows],
        parked=drivers["parked"][rows],
    )


@compiled
def _place_targets(lines: Table[PathPoint], drivers: Table[Driver], rows: Ints, target: Floats) -> None:
    """A point a little ahead on the line of each of these drivers."""
    for k, row in enumerate(rows):
        driver = drivers[row]
        ahead = driver.s + max(TARGET_TIME * driver.speed, LEAST_TARGET)
        point = lines[driver.first + int(clamp(ahead, 0.0, driver.count - 1.0))]
        target[k, 0], target[k, 1] = point.x, point.y


def _gap(scene: Scene, simulator: ForwardSimulator, choice: Choice) -> Floats:
    """The present outline of the gap that the ego is beside, or in, at the end of its decision."""
    rollout, section = (
        simulator.record(choice.policy),
        scene.reference.road.abreast(scene.s)[OWN + choice.policy.side],
    )
    now, later = rollout.cars[0], rollout.cars[STEPS]
    in_lane = (np.abs(now["lat"] - section.centre) < section.half_width) & (now["alignment"] > PARALLEL)
    ahead = later["lon"] > rollout.ego[STEPS].body.lon
    end = (now["lon"] - now["half_lon"])[in_lane & ahead].min(initial=np.inf)
    start = (now["lon"] + now["half_lon"])[in_lane & ~ahead].max(initial=-np.inf)
    if not in_lane.any() or end < start:
        return np.empty((0, 2))
    middle = min(max(scene.s, start), end)
    s = np.linspace(max(start, middle - OPEN_END), min(end, middle + OPEN_END), 6)
    edges = np.repeat((section.centre - section.half_width, section.centre + section.half_width), len(s))
    return scene.reference.path.to_world(np.concatenate((s, s[::-1])), edges)
