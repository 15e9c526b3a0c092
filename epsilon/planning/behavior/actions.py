"""Semantic actions, and policies as the action in force at each step of a rollout."""

import functools
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.compiled import inlined
from epsilon.planning.constants import DEPTH, LAYER_STEPS, STEPS

AGGRESSIVE, MODERATE, CONSERVATIVE, STOPPING, EVASIVE = range(5)
STYLES = (AGGRESSIVE, MODERATE, CONSERVATIVE)  # the other two are last resorts, outside the tree
STYLE_NAMES = ("aggressive", "moderate", "conservative", "stopping", "evasive")
STYLE_COUNT = len(STYLE_NAMES)
LANE_NAMES = {-1: "right", 0: "keep", 1: "left"}


class SemanticAction(NamedTuple):
    lane: int  # the centre line to pursue: a `Side` of the lane that the ego is in now
    style: int

    @property
    def code(self) -> int:
        return (self.lane + 1) * STYLE_COUNT + self.style

    def __str__(self) -> str:
        return f"{LANE_NAMES[self.lane]}/{STYLE_NAMES[self.style]}"


CRUISE = SemanticAction(0, MODERATE)


@inlined
def decode(code: int) -> tuple[int, int]:
    """The lane and style of `Action.code`."""
    return code // STYLE_COUNT - 1, code % STYLE_COUNT


class Policy(NamedTuple):
    """`first` until layer `switch`, and `second` from there on."""

    first: SemanticAction
    second: SemanticAction
    switch: int

    @classmethod
    def steady(cls, action: SemanticAction) -> "Policy":
        return cls(action, action, DEPTH)

    @property
    def side(self) -> int:
        """The side of its lane change, if it has one."""
        return self.first.lane or self.second.lane

    def action(self, layer: int) -> SemanticAction:
        return self.first if layer < self.switch else self.second

    def names(self) -> tuple[str, ...]:
        return _names(self)

    def schedule(self, first_layer: int) -> Ints:
        """(STEPS,) action codes. The first layer has `first_layer` steps left; the last takes up the rest."""
        codes = np.full(STEPS, self.second.code, np.int64)
        codes[: first_layer + (self.switch - 1) * LAYER_STEPS] = self.first.code
        return codes


@functools.cache
def _names(policy: Policy) -> tuple[str, ...]:
    return tuple(str(policy.action(layer)) for layer in range(DEPTH))
