"""The verdict on an episode: its status, infractions, near misses, failures and driving score."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics import clearance, criteria
from epsilon.evaluation.metrics.collisions import collisions
from epsilon.evaluation.metrics.dynamics import distance_driven
from epsilon.evaluation.metrics.evidence import FINDERS, Evidence
from epsilon.evaluation.metrics.incident import Incident
from epsilon.evaluation.metrics.manoeuvres import spells
from epsilon.evaluation.metrics.rules import imposed
from epsilon.evaluation.metrics.surroundings import STANDING, Surroundings, actor_name
from epsilon.evaluation.recording.recording import Recording
from epsilon.simulation.ground_truth import TICK


class Rule(NamedTuple):
    criterion: str  # as `failed_criterion` names it
    penalty: float  # a factor on the driving score


# The first six penalties are those of CARLA's Leaderboard 2.0. The rest take its 0.7 for a blocked scenario.
RULES = {
    "collision_pedestrian": Rule("no_collision", 0.5),
    "collision_vehicle": Rule("no_collision", 0.6),
    "collision_static": Rule("no_collision", 0.65),
    "red_light": Rule("obeys_lights", 0.7),
    "stop_sign": Rule("obeys_stop_signs", 0.8),
    "emergency_vehicle": Rule("lets_by", 0.7),
    "blocked": Rule("not_blocked", 0.7),
    "wrong_way": Rule("keeps_direction", 0.7),
    "off_lanes": Rule("on_road", 0.7),
    "speeding": Rule("obeys_speed_limit", 0.7),
    "give_way": Rule("gives_way", 0.7),
    "close_pass": Rule("passes_with_room", 0.7),
    "blocked_junction": Rule("keeps_junction_clear", 0.7),
    "jumped_queue": Rule("waits_in_turn", 0.7),
    "blocked_oncoming": Rule("keeps_oncoming_lane_clear", 0.7),
}
UNFULFILLED = 0.5  # the penalty for missing a criterion of the scenario, or for a crash that ends the episode
_FORFEITED = ("driving_score", "score", "completion", "travel_efficiency")  # 0 if the planner left no drive
_COLLISIONS = {ActorKind.PEDESTRIAN: "collision_pedestrian", ActorKind.OBSTACLE: "collision_static"}


@dataclass(frozen=True)
class Failure:
    criterion: str
    time: float  # s; the episode's end for a criterion that is judged there
    text: str


@dataclass(frozen=True)
class Verdict:
    """The lists are in order of time, but a crash is the first failure. An episode with none succeeds."""

    failures: list[Failure]
    infractions: list[Incident] = field(default_factory=list)
    near_misses: list[Incident] = field(default_factory=list)
    figures: dict[str, float | None] = field(default_factory=dict)  # by their names in the summary


def status(recording: Recording) -> str:
    scene = recording.scene
    if scene.collisions:
        return "collision"
    if scene.off_road:
        return "off_road"
    return "error" if scene.error is not None or not len(recording) else "completed"


def has_figures(recording: Recording) -> bool:
    """A drive that ended in an error is judged only if the error is the planner's."""
    return status(recording) != "error" or (recording.scene.planner_failed and len(recording) > 0)


def judge(recording: Recording) -> Verdict:
    if not has_figures(recording):
        end = float(recording.time[-1]) if len(recording) else 0.0
        failure = Failure("error", end, recording.scene.error or "nothing was recorded")
        return Verdict(
            [failure], figures=dict.fromkeys(_FORFEITED if recording.scene.planner_failed else (), 0.0)
        )
    evidence = Evidence(recording)
    others, gaps = evidence.others, evidence.gaps
    braking = imposed.hardest_seconds(others, evidence.forced)
    unmet = list(criteria.unmet_criteria(others, evidence.reasons.queues, gaps, braking))
    infractions = _in_order(
        _collisions(recording),
        *(find(evidence) for find in FINDERS.values()),
        _emergency_vehicles(others, unmet),
    )
    near_misses = _in_order(
        clearance.close_calls(others, gaps),
        clearance.tailgating(others),
        imposed.hard_braking(others, braking),
    )
    done = criteria.completion(others, unmet) if len(recording) > 1 else 0.0
    penalty = _penalty(recording, infractions, unmet)
    figures = {
        "driving_score": 100.0 * done * penalty,
        "completion": done,
        "penalty": penalty,
        **clearance.least_clearances(others, gaps),
        "min_headway": clearance.min_headway(others),
        "imposed_braking": max((each.braking for each in braking), default=0.0),
    }
    return Verdict(_failures(recording, infractions, unmet), infractions, near_misses, figures)


def longest_hold_up(recording: Recording) -> tuple[str, float]:
    """What the planner mostly blamed in its longest spell without progress, and that spell's seconds."""
    reasons = recording.cycles["held_up_by"]
    start, end = max(spells(reasons != ""), key=lambda spell: spell[1] - spell[0], default=(0, 0))
    commonest = Counter(reasons[start:end].tolist()).most_common(1)
    return commonest[0][0] if commonest else "", round((end - start) * TICK, 6)


def _in_order(*found: Iterable[Incident]) -> list[Incident]:
    return sorted((incident for each in found for incident in each), key=lambda incident: incident.tick)


def _collisions(recording: Recording) -> Iterator[Incident]:
    for hit in collisions(recording):
        text = f"collided with {actor_name(hit.kind, hit.actor)}, {'at' if hit.at_fault else 'not at'} fault"
        yield Incident(_COLLISIONS.get(hit.kind, "collision_vehicle"), hit.tick, text, hit.actor)


def _emergency_vehicles(others: Surroundings, unmet: list[Incident]) -> Iterator[Incident]:
    """Only a scenario knows whether there was room to let one by, so this follows its `lets_by`."""
    sirens = np.unique(others.id[others.kind == ActorKind.EMERGENCY]).tolist()
    for missed in unmet:
        if missed.kind == "lets_by" and missed.actor in sirens and status(others.recording) == "completed":
            yield dataclasses.replace(missed, kind="emergency_vehicle")


def _penalty(recording: Recording, infractions: list[Incident], unmet: list[Incident]) -> float:
    cut_short = status(recording) != "completed" or recording.scene.stopped
    factors, driven = [UNFULFILLED if unmet or cut_short else 1.0], max(distance_driven(recording), 1e-9)
    if recording.scene.planner_failed:  # or giving up just before a collision would pay
        factors.append(RULES["collision_pedestrian"].penalty)
    for each in infractions:
        # As in the Leaderboard, a collision is free while the ego stands, and a stretch costs its share.
        if not (each.kind.startswith("collision") and abs(recording.ego["speed"][each.tick]) < STANDING):
            factors.append(min(RULES[each.kind].penalty, max(1.0 - each.distance / driven, 0.0)))
    return math.prod(factors)


def _failures(recording: Recording, infractions: list[Incident], unmet: list[Incident]) -> list[Failure]:
    found = [(RULES[each.kind].criterion, each.tick, each.text) for each in infractions]
    if len(recording) == 1 and not recording.scene.stopped:
        found.append(("runs_to_end", 0, "the episode was over before it began"))
    if recording.scene.stopped:
        found.append(("runs_to_end", len(recording) - 1, "was stopped before its end"))
    found += [(each.kind, each.tick, each.text) for each in unmet]
    reason, seconds = longest_hold_up(recording)
    why = f"; held up for {seconds:.1f} s: {reason}" if reason and status(recording) == "completed" else ""
    stalled = ("not_blocked", "max_standstill", "keeps_up", *criteria.TASKS)
    # A crash is what a reader must see first, whatever led up to it.
    crashes = {tick for tick, _ in recording.scene.collisions} | set(recording.scene.off_road)
    found.sort(
        key=lambda each: (not (each[0] in ("no_collision", "on_road") and each[1] in crashes), each[1])
    )
    if recording.scene.planner_failed:
        found.insert(0, ("error", len(recording) - 1, recording.scene.error or ""))
    return [
        Failure(criterion, float(recording.time[tick]), text + why * (criterion in stalled))
        for criterion, tick, text in dict.fromkeys(found)
    ]
