"""What an episode counts as in the tables when the planner itself failed in it.

Its own figures cover only the time before the failure, so they would reward a planner that gives up before
each danger.
"""

from collections import ChainMap
from collections.abc import Iterable, Sequence
from typing import Any

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import conditions_of, finished, incidents, number, planner_failed
from epsilon.reporting.metrics import LOWER, Metric

NOTE = (
    "An episode in which the planner itself failed counts as an at-fault collision, and in each other "
    "column as the scenario's worst episode."
)


def charged(episodes: Sequence[Summary], metrics: Iterable[Metric]) -> list[Summary]:
    """The episodes, with the figures of each planner's failure replaced as `NOTE` says."""
    failed = [episode for episode in episodes if planner_failed(episode)]
    if not failed:
        return list(episodes)
    metrics = [metric for metric in metrics if metric.better]
    whole = [episode for episode in episodes if finished(episode) and not planner_failed(episode)]
    by_scenario: dict[Any, list[Summary]] = {}
    measured: dict[str, set[str]] = {}  # by planner: one that predicts nothing must not get a safety cost
    for episode in whole:
        by_scenario.setdefault(_scenario(episode), []).append(episode)
    for episode in whole + failed:
        known = (metric.key for metric in metrics if number(episode, metric.key) is not None)
        measured.setdefault(episode["planner"], set()).update(known)
    anywhere = _worst(whole, metrics)
    worst = {name: _worst(members, metrics) for name, members in by_scenario.items()}

    def charge(episode: Summary) -> Summary:
        scenario = worst.get(_scenario(episode), anywhere)
        own = [metric for metric in metrics if metric.key in measured[episode["planner"]]]
        figures = dict.fromkeys(metric.key for metric in metrics) | _worst([episode, scenario], own)
        # Where no drive was whole, nothing says what the rest of this one would have cost.
        figures |= {metric.key: None for metric in own if scenario[metric.key] is None}
        return ChainMap(figures | _as_collision(episode, figures), episode)  # type: ignore[arg-type]

    return [charge(episode) if planner_failed(episode) else episode for episode in episodes]


def _scenario(episode: Summary) -> Any:
    return conditions_of(episode)["scenario"]


def _worst(episodes: Sequence[Summary], metrics: Iterable[Metric]) -> dict[str, Any]:
    worst: dict[str, Any] = {}
    for metric in metrics:
        values = [value for episode in episodes if (value := number(episode, metric.key)) is not None]
        worst[metric.key] = (max if metric.better == LOWER else min)(values, default=None)
    by_kind: dict[str, list[Any]] = {}
    for found in map(incidents, episodes):
        for kind in {each["kind"] for each in found}:
            by_kind[kind] = max(by_kind.get(kind, []), [e for e in found if e["kind"] == kind], key=len)
    worst["infractions"] = [each for found in by_kind.values() for each in found]
    worst["checks"] = {name: False for episode in episodes for name in episode.get("checks", ())}
    return worst


def _as_collision(episode: Summary, figures: Summary) -> dict[str, Any]:
    own, worst = number(episode, "driving_score") or 0.0, figures["driving_score"]
    return {
        "status": "collision",
        "success": False,
        "at_fault": True,
        "collisions": 1,
        "infraction_count": max(len(incidents(episode)) + 1, figures["infraction_count"] or 0),
        "driving_score": own if worst is None else min(own, worst),
        "score": 0.0,
    }
