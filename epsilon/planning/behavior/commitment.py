"""What is carried from one cycle to the next: the ongoing policy, and how long it has been put off."""

from epsilon.planning.behavior.actions import CENTRE, Lateral, Policy, SemanticAction
from epsilon.planning.scene.carriageway import OWN

IMPATIENCE = 0.25  # of cost for each second by which the ego has put off setting off
LONGEST_DELAY = 10.0  # s; beyond that it grows no more, so that it never outweighs a danger
UNDER_WAY = 2.0  # m/s


class Postponement:
    """Waiting pushes a cost beyond the horizon, so "wait, then go" can win in every cycle, and for ever.

    The longer the ego has put off its own plan, the more it costs to go on standing.
    """

    def __init__(self) -> None:
        self._delay = 0.0  # s

    @property
    def cost(self) -> float:
        return IMPATIENCE * self._delay

    def update(self, ongoing: Policy, chosen: Policy, speed: float) -> None:
        if speed > UNDER_WAY or chosen.second != ongoing.second:
            self._delay = 0.0
        else:
            self._delay = min(self._delay + max(chosen.switch - ongoing.switch, 0.0), LONGEST_DELAY)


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
