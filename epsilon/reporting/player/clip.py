"""A stretch of one episode, as plain data for the player."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.lane import Light, Side
from epsilon.core.plan import Decision, PlanStatus
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.dynamics import dynamics
from epsilon.evaluation.metrics.safety import executed_costs
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import incidents, number
from epsilon.reporting.player.packing import Points, line, series
from epsilon.reporting.player.road import SIGHT, road_near
from epsilon.reporting.table import printable

LONGEST = 40.0  # s of a clip
AFTERMATH = 8.0  # s of a longer episode that a clip shows after the moment that matters
FRAME_TICKS = 2  # between the actors' poses; the player interpolates
PLAN_FRAMES = 2  # between plans
PLAN_POINTS, PREDICTION_POINTS = 11, 6
PREDICTED_WITHIN = 70.0  # m of the ego


def moment_of(episode: Summary, recording: Recording) -> float:
    """The time of the failure, else of the first near miss, else of the greatest safety cost."""
    failed_at = number(episode, "failed_at")
    times = [miss["time"] for miss in incidents(episode, "near_misses")] if failed_at is None else [failed_at]
    return float(times[0] if times else recording.time[np.argmax(executed_costs(recording))])


def clip_start(recording: Recording, moment: float) -> float:
    return max(float(recording.time[0]), min(moment + AFTERMATH, float(recording.time[-1])) - LONGEST)


def make_clip(episode: Summary, recording: Recording, start: float) -> dict[str, Any] | None:
    """None if the episode is over before `start`."""
    ticks = np.flatnonzero(np.abs(recording.time - start - LONGEST / 2) <= LONGEST / 2 + 1e-6)
    if not len(ticks):
        return None
    frames = np.union1d(ticks[::FRAME_TICKS], ticks[-1:])
    path = recording.ego["x"] + 1j * recording.ego["y"]
    signals = (recording.ego["speed"], dynamics(recording).acceleration, executed_costs(recording))
    road = road_near(recording.lanes, path[frames[::10]])
    return {
        "time": series(recording.time[frames]),
        "signals": [series(values[frames]) for values in signals],
        "road": road,
        "lights": _lights(recording, {stop["signal"] for stop in road["stops"]}, ticks),
        "tracks": list(_tracks(recording, frames, path)),
        "plans": list(_plans(recording, frames[::PLAN_FRAMES], path)),
        "choices": list(_choices(recording, ticks)),
        "events": _events(episode, *recording.time[ticks[[0, -1]]].tolist()),
    }


def _lights(recording: Recording, signals: set[int | None], ticks: Ints) -> list[tuple[float, int, str]]:
    """Time, signal and new colour, in order of time."""
    first = [(ticks[0], signal, light) for signal, light in recording.scene.lights_at(ticks[0]).items()]
    later = [change for change in recording.scene.lights if ticks[0] < change[0] <= ticks[-1]]
    return [
        (_time(recording, tick), signal, Light(light).name.lower())
        for tick, signal, light in first + later
        if signal in signals
    ]


def _tracks(recording: Recording, frames: Ints, path: Points) -> Iterator[dict[str, Any]]:
    """A track is an actor's poses in consecutive frames, while it is in sight and keeps its size."""
    trace, row_ticks = recording.trace, recording.row_ticks
    rows = np.flatnonzero(np.isin(row_ticks, frames))
    rows = rows[np.abs(trace["x"][rows] + 1j * trace["y"][rows] - path[row_ticks[rows]]) < SIGHT]
    rows = rows[np.argsort(trace["id"][rows], kind="stable")]
    frame = np.searchsorted(frames, row_ticks[rows])
    changes = [np.diff(trace[name][rows]) != 0 for name in ("id", "length", "width")]
    breaks = np.flatnonzero(np.any([np.diff(frame) != 1, *changes], axis=0)) + 1
    for own, own_frames in zip(np.split(rows, breaks), np.split(frame, breaks), strict=True):
        if len(own):
            yield {
                "id": int(trace["id"][own[0]]),
                "kind": ActorKind(trace["kind"][own[0]]).name.lower(),
                "size": series([trace[name][own[0]] for name in ("length", "width")]),
                "first": int(own_frames[0]),
                "path": line(trace["x"][own] + 1j * trace["y"][own]),
                "heading": series(np.unwrap(trace["heading"][own])),
                "indicator": series(trace["indicator"][own]),
            }


def _plans(recording: Recording, ticks: Ints, path: Points) -> Iterator[dict[str, Any]]:
    for tick in ticks.tolist():
        if (plan := recording.frame(tick).plan) is not None:
            yield {
                "time": _time(recording, tick),
                "path": line(_thinned(plan.trajectory.x + 1j * plan.trajectory.y, PLAN_POINTS)),
                "predictions": [] if plan.decision is None else _predictions(plan.decision, path[tick]),
            }


def _predictions(decision: Decision, ego: complex) -> list[list[list[int]]]:
    """Of the actors nearby that are expected to move."""
    paths = _thinned(decision.others.x + 1j * decision.others.y, PREDICTION_POINTS).T
    return [
        line(path)
        for path in paths
        if len(path) and abs(path[0] - ego) < PREDICTED_WITHIN and abs(path[-1] - path[0]) > 0.5
    ]


def _thinned(points: Points, most: int) -> Points:
    kept: Ints = np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(np.int64)
    return points[kept]


def _choices(recording: Recording, ticks: Ints) -> Iterator[dict[str, Any]]:
    """Each time that the planner's choice changed."""
    cycles = recording.cycles
    rows = np.flatnonzero(np.isin(cycles["tick"], ticks)).tolist()
    columns = [cycles[name] for name in ("policy", "changing", "status", "held_up_by")]
    for choice, spell in itertools.groupby(rows, lambda row: [column[row].item() for column in columns]):
        yield {"time": _time(recording, cycles["tick"][next(spell)]), **_choice(*choice)}


def _choice(policy: str, changing: int, status: str, held_up_by: str) -> dict[str, str]:
    """`action` is what the car does now. A planner that has no policies tells only of its lane changes."""
    actions = policy.split() or ["keep" if changing == Side.NONE else Side(changing).name.lower()]
    if status == PlanStatus.EMERGENCY.value:
        actions = ["emergency"]
    text = ", then ".join(action for action, _ in itertools.groupby(actions))
    text += " (a fallback)" if status == PlanStatus.FALLBACK.value else ""
    text += f"; held up: {held_up_by}" if held_up_by else ""
    return {"action": printable(actions[0]), "text": printable(text)}


def _events(episode: Summary, start: float, end: float) -> list[dict[str, Any]]:
    infractions = incidents(episode)
    if episode.get("failure") and not any(episode["failure"].startswith(e["text"]) for e in infractions):
        infractions.append({"time": episode["failed_at"], "text": episode["failure"], "actor": None})
    events = [
        {
            "time": round(each["time"], 2),
            "kind": kind,
            "text": printable(each["text"]),
            "actor": each["actor"],
        }
        for kind, found in (("failure", infractions), ("near-miss", incidents(episode, "near_misses")))
        for each in found
        if start - 1e-6 <= each["time"] <= end + 1e-6
    ]
    return sorted(events, key=lambda event: event["time"])


def _time(recording: Recording, tick: int) -> float:
    return round(float(recording.time[tick]), 2)
