"""A stretch of one episode, as plain data for the player."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.lane import Light, Side
from epsilon.core.plan import PlanStatus
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.clearance import clearances, nearest
from epsilon.evaluation.metrics.dynamics import dynamics
from epsilon.evaluation.metrics.safety import executed_costs
from epsilon.evaluation.metrics.surroundings import Surroundings
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.groups import incidents, number
from epsilon.reporting.player.packing import Points, line, positions, series
from epsilon.reporting.player.road import SIGHT, road_near
from epsilon.reporting.player.route import goal_outlines, route_lanes, wrong_turn
from epsilon.reporting.table import printable

FRAME_TICKS = 2  # between the actors' poses; the player interpolates
PLAN_FRAMES = 2  # between plans
PLAN_POINTS, PREDICTION_POINTS = 11, 6
PREDICTED_WITHIN = 70.0  # m of the ego


def moment_of(episode: Summary, recording: Recording) -> float:
    """The time of the wrong turn or the failure, else of the first near miss, else of the closest call."""
    if episode.get("failed_criterion") == "reaches_goal" and (tick := wrong_turn(recording)) is not None:
        return float(recording.time[tick])
    failed_at = number(episode, "failed_at")
    times = [miss["time"] for miss in incidents(episode, "near_misses")] if failed_at is None else [failed_at]
    if times:
        return float(times[0])
    others = Surroundings(recording)
    row = nearest(clearances(others), np.ones(len(others.tick), np.bool_))
    return float(recording.time[np.argmax(executed_costs(recording)) if row is None else others.tick[row]])


def make_clip(
    collection: Collection, episode: Summary, recording: Recording, start: float = 0.0, end: float = math.inf
) -> dict[str, Any] | None:
    """None if the episode is over before `start`."""
    ticks = np.flatnonzero((recording.time >= start - 1e-6) & (recording.time <= end + 1e-6))
    if not len(ticks):
        return None
    frames = np.union1d(ticks[::FRAME_TICKS], ticks[-1:])
    path = positions(recording.ego)
    signals = (recording.ego["speed"], dynamics(recording).acceleration, executed_costs(recording))
    road = road_near(recording.lanes, path[frames[::10]], route=route_lanes(recording))
    goal, exact = goal_outlines(recording, lambda: collection.settings(episode))
    shapes = {name: getattr(road, name) for name in ("surfaces", "reserved", "route", "solid", "broken")}
    return {
        "moment": moment_of(episode, recording),
        "time": series(recording.time[frames]),
        "signals": [series(values[frames]) for values in signals],
        "shapes": {name: list(map(line, each)) for name, each in (shapes | {"goal": goal}).items()},
        "goalIsExact": exact,
        "signs": road.signs,
        "stops": [(signal, line(ends)) for signal, ends in road.stops],
        "lights": _lights(recording, {signal for signal, _ in road.stops}, ticks),
        "tracks": list(_tracks(recording, frames, path)),
        "plans": _plans(recording, set(frames[::PLAN_FRAMES].tolist()), path),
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
    trace, row_ticks, places = recording.trace, recording.row_ticks, positions(recording.trace)
    rows = np.flatnonzero(np.isin(row_ticks, frames))
    rows = rows[np.abs(places[rows] - path[row_ticks[rows]]) < SIGHT]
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
                "path": line(places[own]),
                "heading": series(np.unwrap(trace["heading"][own])),
                "indicator": series(trace["indicator"][own]),
            }


def _plans(recording: Recording, ticks: set[int], path: Points) -> list[dict[str, Any]]:
    """Each with the predictions of the actors nearby that are expected to move."""

    def lines(name: str, prefix: str, most: int) -> Iterator[tuple[int, Points]]:
        for block in recording.blocks(name):
            for row, tick in enumerate(block.ticks.tolist()):
                if tick in ticks:
                    points = positions(block.row(row), prefix)
                    yield tick, points[np.linspace(0, len(points) - 1, min(most, len(points)), dtype=int)].T

    predictions = {}
    for tick, paths in lines("decision", "others.", PREDICTION_POINTS):
        if paths.size:
            near = np.abs(paths[:, 0] - path[tick]) < PREDICTED_WITHIN
            moving = np.abs(paths[:, -1] - paths[:, 0]) > 0.5
            predictions[tick] = line(paths[near & moving & np.isfinite(paths).all(axis=1)])
    # Anyone's planner may have made the points, so some may not be finite.
    return [
        {
            "time": _time(recording, tick),
            "path": line(own[np.isfinite(own)]),
            "predictions": predictions.get(tick, []),
        }
        for tick, own in lines("trajectory", "", PLAN_POINTS)
    ]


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
    misses = [each for each in incidents(episode, "near_misses") if each["text"] != episode.get("failure")]
    events = [
        {
            "time": round(each["time"], 2),
            "kind": kind,
            "text": printable(each["text"]),
            "actor": each["actor"],
        }
        for kind, found in (("failure", infractions), ("near-miss", misses))
        for each in found
        if start - 1e-6 <= each["time"] <= end + 1e-6
    ]
    return sorted(events, key=lambda event: event["time"])


def _time(recording: Recording, tick: int) -> float:
    return round(float(recording.time[tick]), 2)
