"""Which episodes a report's page holds, and which other planner plays beside each."""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, finished, incidents, number, planner_of
from epsilon.reporting.paired import REFERENCE

MOST_FAILURES = 48
MOST_SUCCESSES = 5  # of the nearest, and as many of the riskiest
FEW = 48  # episodes, all of which are taken


def worth_watching(groups: Sequence[Group]) -> list[Summary]:
    """Failures of as many planners and groups as there is room for, and the closest calls.

    Those come after the first failures, so that they still get in if the page's room runs out.
    """
    by_planner: dict[str, list[list[Summary]]] = {}
    for group in groups:
        failed = sorted((episode for episode in group.episodes if not episode["success"]), key=_mildness)
        by_planner.setdefault(planner_of(group.conditions), []).append(failed)
    failures = list(itertools.islice(_in_turn(map(_in_turn, by_planner.values())), MOST_FAILURES))
    episodes = [episode for group in groups for episode in group.episodes]
    succeeded = [episode for episode in episodes if episode["success"]]
    calls = [
        each for key in (_clearance, _mildness) for each in heapq.nsmallest(MOST_SUCCESSES, succeeded, key)
    ]
    chosen = [*failures[: MOST_FAILURES // 4], *calls, *failures, *(episodes if len(episodes) <= FEW else ())]
    return list({id(episode): episode for episode in chosen}.values())


def worst_first(episodes: Iterable[Summary]) -> list[Summary]:
    return sorted(episodes, key=lambda e: (e["success"], number(e, "driving_score") or 0.0, _clearance(e)))


def rival_of(episode: Summary, peers: Iterable[Summary]) -> Summary | None:
    """Of the other planners that met the same traffic, the one that did best. `epsilon` wins a tie."""
    return max(
        (other for other in peers if other is not episode and finished(other)),
        key=lambda other: (number(other, "driving_score") or 0.0, other["planner"] == REFERENCE),
        default=None,
    )


def _in_turn(queues: Iterable[Iterable[Summary]]) -> Iterator[Summary]:
    """The first of each queue, then the second of each, and so on. Within a turn the worst comes first."""
    for turn in itertools.zip_longest(*queues):
        yield from sorted(filter(None, turn), key=_mildness)


def _clearance(episode: Summary) -> float:
    found = (number(episode, key) for key in ("min_clearance", "min_vulnerable_clearance"))
    return min((each for each in found if each is not None), default=math.inf)


def _mildness(episode: Summary) -> tuple[bool, bool, int, float]:
    cost = number(episode, "executed_safety_cost") or 0.0
    crashed = episode["status"] != "completed"
    return not episode.get("at_fault"), not crashed, -len(incidents(episode, "near_misses")), -cost
