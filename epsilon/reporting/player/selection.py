"""Which episodes the player shows, and which other planner beside each."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import Group, finished, incidents, number, planner_of
from epsilon.reporting.paired import REFERENCE, task_of

MOST_FAILURES = 24
MOST_SUCCESSES = 4


def worth_watching(groups: Sequence[Group]) -> list[Summary]:
    """Failures of as many planners and groups as there is room for, then the riskiest successes."""
    by_planner: dict[str, list[list[Summary]]] = {}
    for group in groups:
        failed = sorted((episode for episode in group.episodes if not episode["success"]), key=_mildness)
        by_planner.setdefault(planner_of(group.conditions), []).append(failed)
    failures = itertools.islice(_in_turn(map(_in_turn, by_planner.values())), MOST_FAILURES)
    succeeded = (episode for group in groups for episode in group.episodes if episode["success"])
    return [*failures, *sorted(succeeded, key=_mildness)[:MOST_SUCCESSES]]


def rival_of(episode: Summary, episodes: Iterable[Summary]) -> Summary | None:
    """Of the other planners that met the same traffic, the one that did best. `epsilon` wins a tie."""
    same_seed = (other for other in episodes if other["seed"] == episode["seed"] and other is not episode)
    task = task_of(episode)
    return max(
        (other for other in same_seed if finished(other) and task_of(other) == task),
        key=lambda other: (number(other, "driving_score") or 0.0, other["planner"] == REFERENCE),
        default=None,
    )


def _in_turn(queues: Iterable[Iterable[Summary]]) -> Iterator[Summary]:
    """The first of each queue, then the second of each, and so on. Within a turn the worst comes first."""
    for turn in itertools.zip_longest(*queues):
        yield from sorted(filter(None, turn), key=_mildness)


def _mildness(episode: Summary) -> tuple[bool, bool, int, float]:
    cost = number(episode, "executed_safety_cost") or 0.0
    crashed = episode["status"] != "completed"
    return not episode.get("at_fault"), not crashed, -len(incidents(episode, "near_misses")), -cost
