"""The DCP-tree: the policies that are worth a rollout. Each changes its action at most once."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

from epsilon.core.records import Table
from epsilon.planning.behavior.actions import (
    CENTRE,
    EDGE,
    STRADDLE,
    Lateral,
    Pace,
    Policy,
    Schedule,
    SemanticAction,
    schedules_of,
)

PREPARING = (1.0, 2.0, 3.5, 5.5)  # s for which the ego may adjust its speed, or wait, before it goes
PASSING = (2.0, 3.5, 5.0, 6.5, 8.0)  # s for which it may be beside its lane before it returns
PASSING_PACES = (Pace.MODERATE, Pace.AGGRESSIVE, Pace.CONSERVATIVE)


class Options(NamedTuple):
    """What the road offers in this cycle."""

    ongoing: Lateral
    lanes: tuple[Lateral, ...]  # to drive in, the ego's own among them
    detours: tuple[Lateral, ...]  # to pass something in, and to come back from
    shifts: tuple[Lateral, ...]
    paces: tuple[Pace, ...]
    is_hindered: bool = False  # something slow, or oncoming, is in or near its lane


class Policies(NamedTuple):
    members: tuple[Policy, ...]
    schedules: Table[Schedule]
    branches: tuple[range, ...]  # the rows of the policies with each first action

    @classmethod
    def of(cls, policies: Iterator[Policy]) -> "Policies":
        """In the order of a walk through the tree, so that a common beginning is simulated once."""
        members = tuple(sorted(set(policies), key=_place_in_tree))
        starts = [k for k, policy in enumerate(members) if k == 0 or policy.first != members[k - 1].first]
        return cls(members, schedules_of(members), tuple(map(range, starts, [*starts[1:], len(members)])))


def _place_in_tree(policy: Policy) -> tuple[SemanticAction, int, float, SemanticAction]:
    return policy.first, policy.side, policy.switch or math.inf, policy.second


@functools.lru_cache(512)
def dcp_tree(options: Options, switches: bool) -> Policies:
    """Without `switches` each policy is one action, as in MPDM."""
    return Policies.of(_policies(options, switches))


def _policies(options: Options, switches: bool) -> Iterator[Policy]:
    for lateral in (options.ongoing, *options.lanes, *options.detours, *options.shifts):
        paces = options.paces if lateral in (options.ongoing, *options.lanes) else PASSING_PACES
        yield from (Policy.steady(SemanticAction(lateral, pace)) for pace in paces)
    if switches:
        yield from _prepared(options)
        yield from _returning(options)


def _prepared(options: Options) -> Iterator[Policy]:
    """First a speed, or a wait. Then the move."""
    for switch in PREPARING:
        for pace in options.paces:
            first = SemanticAction(options.ongoing, pace)
            targets = options.lanes + options.detours * (pace in (Pace.MODERATE, Pace.CONSERVATIVE))
            seconds = [SemanticAction(lateral) for lateral in targets]
            yield from (Policy(first, second, switch) for second in seconds if second != first)
        yield Policy(SemanticAction(options.ongoing), SemanticAction(options.ongoing, Pace.STOPPING), switch)
        if switch in PREPARING[1:]:  # into a short gap, which it has to keep up with
            for pace in (Pace.MODERATE, Pace.CONSERVATIVE):
                brisk = [
                    SemanticAction(lateral, Pace.AGGRESSIVE) for lateral in options.lanes if lateral.lane
                ]
                yield from (Policy(SemanticAction(options.ongoing, pace), then, switch) for then in brisk)
        for lateral in (*options.lanes, *options.detours):
            for edge in (Lateral(0, shift * lateral.lane) for shift in (EDGE, STRADDLE)):
                if edge in options.shifts + options.detours and switch in PREPARING[::2]:
                    for pace in (Pace.MODERATE, Pace.CONSERVATIVE):
                        yield Policy(
                            SemanticAction(edge, pace), SemanticAction(lateral, Pace.AGGRESSIVE), switch
                        )


def _returning(options: Options) -> Iterator[Policy]:
    beside = [lateral for lateral in options.lanes if abs(lateral.lane) == 1 and options.is_hindered]
    for lateral in (*options.detours, *options.shifts, *beside):
        is_detour = lateral in options.detours
        for switch in PASSING if is_detour else PASSING[1::2]:
            for pace in PASSING_PACES if is_detour else PASSING_PACES[:1]:
                yield Policy(SemanticAction(lateral, pace), SemanticAction(CENTRE), switch)
    for lateral in options.shifts if options.is_hindered else ():
        opposite = SemanticAction(Lateral(0, -lateral.shift))
        slowly = SemanticAction(lateral, Pace.CONSERVATIVE)
        yield from (
            Policy(SemanticAction(lateral), then, switch)
            for switch in PREPARING
            for then in (opposite, slowly)
        )


@functools.lru_cache(64)
def evasive_policies(laterals: tuple[Lateral, ...]) -> Policies:
    """For when no policy of the tree is safe."""
    actions = [SemanticAction(lateral, pace) for lateral in laterals for pace in (Pace.EVASIVE, Pace.BRAKING)]
    returning = [Policy(action, SemanticAction(), switch) for action in actions for switch in PREPARING[::2]]
    return Policies.of(iter([*map(Policy.steady, actions), *returning]))


@functools.lru_cache(256)
def fallbacks(first: SemanticAction, after: float) -> Table[Schedule]:
    """What the ego can still do once it has carried out `first` for `after` seconds."""
    seconds = [
        first,
        SemanticAction(),
        SemanticAction(first.lateral, Pace.STOPPING),
        SemanticAction(CENTRE, Pace.BRAKING),
        SemanticAction(first.lateral, Pace.BRAKING),
    ]
    return schedules_of([Policy(first, second, after) for second in dict.fromkeys(seconds)])
