"""An episode's status, and the criteria that it failed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import Light
from epsilon.core.records import Table
from epsilon.documents import fold
from epsilon.evaluation.metrics.collisions import collisions
from epsilon.evaluation.metrics.dynamics import distance_driven
from epsilon.evaluation.metrics.manoeuvres import lane_changes, spells
from epsilon.evaluation.metrics.safety import DETOUR
from epsilon.evaluation.recording.localisation import Bodies, Placed, place_all
from epsilon.evaluation.recording.recording import Recording

STANDING = 0.1  # m/s


@dataclass(frozen=True)
class Failure:
    criterion: str
    time: float  # s; the episode's end for a criterion that is judged there
    text: str


def status(recording: Recording) -> str:
    scene = recording.scene
    if scene.collisions:
        return "collision"
    if scene.off_road:
        return "off_road"
    return "error" if scene.error is not None or not len(recording) else "completed"


def failures(recording: Recording) -> list[Failure]:
    """In order of time. An episode succeeds if there are none."""
    if status(recording) == "error":
        return [Failure("error", _end(recording), recording.scene.error or "nothing was recorded")]
    found = (failure for check in _CHECKS for failure in check(recording))
    return sorted(found, key=lambda failure: failure.time)


def _end(recording: Recording) -> float:
    return float(recording.time[-1]) if len(recording) else 0.0


def _no_collision(recording: Recording) -> Iterator[Failure]:
    for hit in collisions(recording):
        other = "scenery" if hit.actor < 0 else f"{hit.kind.name.lower()} {hit.actor}"
        fault = "at fault" if hit.at_fault else "not at fault"
        yield Failure("no_collision", float(recording.time[hit.tick]), f"collided with {other}, {fault}")


def _on_road(recording: Recording) -> Iterator[Failure]:
    for tick in recording.scene.off_road[:1]:
        yield Failure("on_road", float(recording.time[tick]), "left the road")


def _not_stopped(recording: Recording) -> Iterator[Failure]:
    if recording.scene.stopped:
        yield Failure("runs_to_end", _end(recording), "was stopped before its end")


def _obeys_lights(recording: Recording) -> Iterator[Failure]:
    ego, course = recording.ego, recording.course
    forward = np.exp(1j * ego["heading"])
    bumper = ego["x"] + 1j * ego["y"] + 0.5 * recording.vehicle.length * forward
    runs = set()
    for lane in (course.graph[lane_id] for lane_id in np.unique(course.lane).tolist()):
        for line in (line for line in lane.stop_lines if line.signal is not None):
            x, y, heading = course.graph.path((lane.id,)).pose(line.s)
            direction = np.exp(1j * heading)
            beyond = (bumper - complex(x, y)) / direction
            inside = np.abs(beyond.imag) <= 0.5 * np.interp(line.s, lane.stations, lane.width)
            crosses = (beyond.real[:-1] <= 0.0) & (beyond.real[1:] > 0.0) & inside[1:]
            for tick in np.flatnonzero(crosses & ((forward / direction).real[1:] > 0.5)).tolist():
                if recording.scene.lights_at(tick).get(line.signal or 0) == Light.RED:
                    runs.add(tick + 1)
    for tick in sorted(runs):
        yield Failure("obeys_lights", float(recording.time[tick]), "ran a red light")


def _passes(recording: Recording) -> Iterator[Failure]:
    for name in recording.setup.criteria.passes:
        if not _lead(recording, name) > 0.0:
            yield Failure("passes", _end(recording), f"did not get past {name}")


def _stops_behind(recording: Recording) -> Iterator[Failure]:
    name = recording.setup.criteria.stops_behind
    if name is not None:
        if abs(recording.ego["speed"][-1]) > STANDING:
            yield Failure("stops_behind", _end(recording), f"had not stopped behind {name}")
        elif not _lead(recording, name, behind=True) > 0.0:
            yield Failure("stops_behind", _end(recording), f"stopped, but not behind {name}")


def _lead(recording: Recording, name: str, behind: bool = False) -> float:
    """The bumper gap by which the ego ends ahead of (or behind) an actor; NaN if it never appears.

    It is measured along the road when the two were last near each other, since far apart they share none.
    """
    trace, course = recording.trace, recording.course
    ids = {fold(known): actor for known, actor in recording.setup.actor_ids.items()}
    rows = np.flatnonzero(trace["id"] == ids.get(fold(name), -1))
    if not len(rows):
        return np.nan
    ticks = recording.row_ticks[rows]
    distance = np.hypot(trace["x"][rows] - course.ego.x[ticks], trace["y"][rows] - course.ego.y[ticks])
    near = np.nanmin(distance) + recording.vehicle.length + trace["length"][rows]
    last = np.flatnonzero(distance <= near)[-1:]
    actor = Bodies.of({field: trace[field][rows[last]] for field in Bodies._fields})
    ego, other = course.placed[ticks[last]], course.placed[ticks[last]]
    place_all(course.points, actor, other, DETOUR * distance[last] + recording.vehicle.length)
    return _gap(other, ego) if behind else _gap(ego, other)


def _gap(leader: Table[Placed], follower: Table[Placed]) -> float:
    return float((leader["s"] - leader["half_length"] - follower["s"] - follower["half_length"])[0])


def _reaches_goal(recording: Recording) -> Iterator[Failure]:
    if recording.setup.criteria.reaches_goal and recording.scene.finished is None:
        yield Failure("reaches_goal", _end(recording), "did not reach the goal")


def _min_distance(recording: Recording) -> Iterator[Failure]:
    least, driven = recording.setup.criteria.min_distance, distance_driven(recording)
    if driven < least and recording.scene.finished is None:
        yield Failure("min_distance", _end(recording), f"drove {driven:.1f} m of {least:g} m")


def _min_lane_changes(recording: Recording) -> Iterator[Failure]:
    least = recording.setup.criteria.min_lane_changes
    if least and (made := sum(change.completed for change in lane_changes(recording))) < least:
        yield Failure("min_lane_changes", _end(recording), f"completed {made} of {least} lane changes")


def _max_standstill(recording: Recording) -> Iterator[Failure]:
    longest, time = recording.setup.criteria.max_standstill, recording.time
    if longest is not None:
        for start, end in spells(np.abs(recording.ego["speed"]) <= STANDING):
            if (stood := time[end - 1] - time[start]) > longest:
                text = f"stood for {stood:.1f} s, over the {longest:g} s allowed"
                yield Failure("max_standstill", float(time[start] + longest), text)


_CHECKS: tuple[Callable[[Recording], Iterator[Failure]], ...] = (
    _no_collision,
    _on_road,
    _not_stopped,
    _obeys_lights,
    _passes,
    _stops_behind,
    _reaches_goal,
    _min_distance,
    _min_lane_changes,
    _max_standstill,
)
