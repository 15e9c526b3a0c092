"""What is carried from one cycle to the next: the ongoing policy."""

from epsilon.planning.behavior.actions import CENTRE, Lateral, Policy, SemanticAction
from epsilon.planning.scene.carriageway import OWN


def carried_on(policy: Policy, elapsed: float, crossed: int) -> Policy:
    """The same policy `elapsed` seconds later, seen from the lane that the ego may have `crossed` into."""
    first, second = (_seen_from(action, crossed) for action in (policy.first, policy.second))
    switch = policy.switch - elapsed
    return Policy(first, second, switch) if switch > 0.03 else Policy.steady(second)


def _seen_from(action: SemanticAction, crossed: int) -> SemanticAction:
    if not crossed:
        return action
    lane = action.lateral.lane - crossed
    return action._replace(lateral=Lateral(lane) if action.lateral.lane and abs(lane) <= OWN else CENTRE)
