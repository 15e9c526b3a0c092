"""The domain-specific closed-loop policy tree (section V-B)."""

import functools
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.planning.behavior.actions import EVASIVE, STOPPING, STYLES, Policy, SemanticAction
from epsilon.planning.constants import DEPTH


@dataclass(frozen=True, eq=False)
class Policies:
    """P policies, ordered so that each shares the longest possible beginning with the one before."""

    members: tuple[Policy, ...]
    schedules: Ints  # (P, STEPS), action codes

    @classmethod
    def of(cls, members: list[Policy], first_layer: int) -> "Policies":
        return cls(tuple(members), np.array([policy.schedule(first_layer) for policy in members]))

    @functools.cached_property
    def sides(self) -> tuple[int, ...]:
        """The side of each one's lane change; 0 for none."""
        return tuple(policy.side for policy in self.members)

    def __len__(self) -> int:
        return len(self.members)


@functools.cache
def dcp_tree(ongoing: SemanticAction, lanes: tuple[int, ...], first_layer: int) -> Policies:
    """Every path from the ongoing action with at most one change of action: 33 for nine actions."""
    others = [
        action
        for action in _actions(lanes)
        if action != ongoing and action.lane * ongoing.lane >= 0  # never from left straight to right
    ]
    branches = [Policy(ongoing, action, layer) for layer in range(DEPTH - 1, 0, -1) for action in others]
    return Policies.of([Policy.steady(ongoing), *branches], first_layer)


@functools.cache
def steady_policies(lanes: tuple[int, ...]) -> Policies:
    """One action for the whole horizon, starting now. A firm stop is among them."""
    actions = (*_actions(lanes), SemanticAction(0, STOPPING))
    return Policies.of([Policy.steady(action) for action in actions], 1)


@functools.cache
def evasive_policies(lanes: tuple[int, ...]) -> Policies:
    """Hard steering into each of these lanes."""
    swerves = [SemanticAction(lane, EVASIVE) for lane in lanes]
    return Policies.of([Policy.steady(swerve) for swerve in swerves], 1)


def _actions(lanes: tuple[int, ...]) -> list[SemanticAction]:
    return [SemanticAction(lane, style) for lane in lanes for style in STYLES]
