"""Why the planner chose as it did. Nothing drives by this: it is for people to look at."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from epsilon.core.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class PolicyReview:
    """P policies, best first."""

    actions: tuple[tuple[str, ...], ...]  # as in `Decision.policy`
    efficiency: Floats  # (P,), costs
    safety: Floats
    navigation: Floats
    feasible: Flags  # (P,), False after a collision, or without a backup plan
    paths: Floats  # (P, T, 2), the ego's centre in the likeliest scenario
    chosen: int  # its row; -1 in an emergency
    terms: Mapping[str, Floats] = field(default_factory=dict)  # (P,) each: what the three costs are made of
    reasons: tuple[str, ...] = ()  # why each is infeasible; empty for one that is not


@dataclass(frozen=True, eq=False)
class IntentionReview:
    """C candidate centre lines, of all cars together."""

    ids: Ints  # (C,), of the tracklet
    side: Ints  # (C,), a `Side`
    probability: Floats  # (C,)
    target: Floats  # (C, 2), a point of the centre line a little ahead of the car
    yields: Floats | None = None  # (C,), the probability that its driver would let the ego in
    parked: Floats | None = None  # (C,), that it is not waiting in a queue


@dataclass(frozen=True, eq=False)
class CorridorReview:
    """B boxes that bound the rear axle. s is measured from the ego's present place, time from now."""

    time: Floats  # (B, 2), s, start and end
    s: Floats  # (B, 2), m, least and greatest
    outline: Floats  # (B, K, 2), each box as a polygon in the world


@dataclass(frozen=True, eq=False)
class Reasoning:
    policies: PolicyReview
    intentions: IntentionReview
    corridor: CorridorReview  # no boxes in an emergency
    branched: Ints  # tracklets whose intentions CFB unfolded for the chosen policy
    dangerous: Ints  # tracklets that are RSS-dangerous now, by the planner's constants
    gap: Floats  # (K, 2), the target gap as a polygon; K is 0 without one
