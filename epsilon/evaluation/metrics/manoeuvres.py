"""Lane changes, backup plans and emergency stops: the paper's road-test counts."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsilon.core.lane import Side
from epsilon.core.plan import Backup, PlanStatus
from epsilon.evaluation.recording.recording import Recording
from epsilon.road.graph import LaneGraph
from epsilon.simulation.ground_truth import TICK

SETTLED = 0.25  # lane widths from the centre line
BACKUP_AFTERMATH = 2.0  # s after a backup plan that must pass without incident


@dataclass(frozen=True)
class LaneChange:
    tick: int  # at which the planner began it; if it never said, at which the ego crossed the marking
    side: Side
    completed: bool


def spells(values: NDArray[Any]) -> list[tuple[int, int]]:
    """Start and end (exclusive) of each run of one value other than 0."""
    edges = np.flatnonzero(np.diff(values.astype(np.int64), prepend=0, append=0)).tolist()
    return [(start, end) for start, end in pairwise(edges) if values[start]]


def cycle_spells(recording: Recording, values: NDArray[Any]) -> list[tuple[int, int]]:
    """As `spells`, of a value for each cycle: the first and last tick."""
    ticks = recording.cycles["tick"]
    return [(int(ticks[start]), int(ticks[end - 1])) for start, end in spells(values)]


def max_lane_offset(recording: Recording) -> float:
    """The farthest that the ego's centre was from its lane's centre line, outside junctions."""
    course = recording.course
    return float(np.nanmax(np.abs(course.placed["d"]), where=~course.in_junction, initial=0.0))


def lane_changes(recording: Recording) -> list[LaneChange]:
    """Every change that was begun. Only ground truth decides whether it was completed."""
    changing, ticks = recording.cycles["changing"], recording.cycles["tick"]
    begun = [(int(ticks[start]), Side(changing[start])) for start, _ in spells(changing)]
    crossings, changes = _completed_crossings(recording) + _centre_line_crossings(recording), []
    for (tick, side), (until, _) in pairwise([*begun, (len(recording), Side.NONE)]):
        own = [crossing for crossing in crossings if tick <= crossing[0] <= until and crossing[1] == side]
        changes.append(LaneChange(tick, side, bool(own)))
        if own:
            crossings.remove(own[0])
    changes += [LaneChange(tick, side, True) for tick, side in crossings]
    return sorted(changes, key=lambda change: change.tick)


def _completed_crossings(recording: Recording) -> list[tuple[int, Side]]:
    """When the ego's centre entered a neighbouring lane, of those times that it went on to settle."""
    course = recording.course
    settled = np.abs(course.placed["d"]) <= SETTLED * course.road["width"]
    switches = (np.flatnonzero(np.diff(course.lane)) + 1).tolist()
    completed: list[tuple[int, Side]] = []
    pending: list[tuple[int, Side]] = []
    for tick, until in pairwise([*switches, len(recording)]):
        side = _side_of(course.graph, int(course.lane[tick - 1]), int(course.lane[tick]))
        if pending and pending[-1][1] == -side:
            pending.pop()
        elif side != Side.NONE:
            pending.append((tick, side))
        if settled[tick:until].any():
            completed, pending = completed + pending, []
    return completed


def _centre_line_crossings(recording: Recording) -> list[tuple[int, Side]]:
    """The same for the oncoming lane and the way back, which do not change the ego's lane."""
    course = recording.course
    side, width = course.oncoming()
    beyond = side * course.placed["d"] - 0.5 * course.road["width"]  # m past the centre line
    settled_out = (side != 0) & (beyond >= (0.5 - SETTLED) * width)
    settled_in = np.abs(course.placed["d"]) <= SETTLED * course.road["width"]
    completed, out = [], Side(side[0] * settled_out[0])
    for start, end in spells(np.where((side != 0) & (beyond > 0.0), 2, 1)):
        if not out and settled_out[start:end].any():
            out = Side(side[start])
            completed.append((start, out))
        elif out and settled_in[start:end].any():
            completed.append((start, Side(-out)))
            out = Side.NONE
    return completed


def _side_of(graph: LaneGraph, old: int, new: int) -> Side:
    """The side on which `new` lies, also where the ego crosses a join in the same tick."""
    onward = graph.successors(old)
    for side in (Side.LEFT, Side.RIGHT):
        beside = graph.neighbour(old, side)
        further = [graph.neighbour(lane, side) for lane in onward]
        further += [] if beside is None else graph.successors(beside)
        if new == beside or (new not in onward and new in further):
            return side
    return Side.NONE


def emergency_stops(recording: Recording) -> list[tuple[int, int]]:
    return cycle_spells(recording, recording.cycles["status"] == PlanStatus.EMERGENCY.value)


def backup_plans(recording: Recording) -> list[tuple[int, int]]:
    return cycle_spells(recording, recording.cycles["backup"] == Backup.TRIGGERED.value)


def manoeuvre_counts(recording: Recording) -> dict[str, int]:
    """A backup plan succeeds if no collision, leaving the road or emergency stop comes with it."""
    changes, backups, stops = lane_changes(recording), backup_plans(recording), emergency_stops(recording)
    crashes = [*recording.scene.off_road, *(tick for tick, _ in recording.scene.collisions)]
    incidents = stops + [(tick, tick) for tick in crashes]
    aftermath = round(BACKUP_AFTERMATH / TICK)
    return {
        "lane_changes_triggered": len(changes),
        "lane_changes_completed": sum(change.completed for change in changes),
        "backup_plans_triggered": len(backups),
        "backup_plans_succeeded": sum(
            not any(start <= last and first <= end + aftermath for first, last in incidents)
            for start, end in backups
        ),
        "emergency_stops": len(stops),
    }
