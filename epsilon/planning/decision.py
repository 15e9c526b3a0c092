"""A chosen policy's rollout, as the caller needs it."""

import numpy as np

from epsilon.core.plan import Decision, Motion
from epsilon.planning.behavior.actions import Policy
from epsilon.planning.behavior.forward_simulation.simulator import Rollout
from epsilon.planning.behavior.selection import Choice
from epsilon.planning.constants import STEPS, TIMES
from epsilon.planning.scene.scene import Scene

# The paper's three costs, and the terms that each is made of.
PARTS = {
    "efficiency": ("progress", "comfort"),
    "safety": ("collision", "clearance", "rss", "courtesy", "right_of_way"),
    "navigation": ("lanes", "obstruction", "route", "switching"),
}


def decision_of(scene: Scene, policy: Policy, rollout: Rollout, choice: Choice | None) -> Decision:
    body, observed = rollout.ego["body"], slice(len(scene.observed))
    cars = {name: rollout.cars[name][:, observed] for name in ("x", "y", "cos", "sin", "speed")}
    costs = [
        sum(getattr(choice.outcome.costs, term) for term in terms) if choice else 0.0
        for terms in PARTS.values()
    ]
    return Decision(
        TIMES[: STEPS + 1].copy(),
        Motion(
            body["x"].copy(), body["y"].copy(), np.arctan2(body["sin"], body["cos"]), body["speed"].copy()
        ),
        scene.tracklets.id[observed],
        scene.tracklets.length[observed],
        scene.tracklets.width[observed],
        Motion(cars["x"], cars["y"], np.arctan2(cars["sin"], cars["cos"]), cars["speed"]),
        policy.names(),
        *map(float, costs),
    )
