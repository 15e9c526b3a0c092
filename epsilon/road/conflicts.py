"""Where lanes cross or join."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind

CLEARANCE = 2.5  # m between centre lines; two cars cannot pass each other on less
CYCLE_CLEARANCE = 1.8  # m; likewise for a car and a cyclist
HEADROOM = 3.0  # m; lanes that differ in height by more pass over each other
END_ZONE = 0.5  # m; lanes that are only this near their ends when they meet do not share any road


@dataclass(frozen=True)
class Conflict:
    first: int  # lane ids
    second: int
    first_span: tuple[float, float]  # m along that lane, from where to where it is too near the other
    second_span: tuple[float, float]


def find_conflicts(lanes: Iterable[Lane], heights: Mapping[int, Floats] | None = None) -> list[Conflict]:
    """Among junction lanes, and lanes with a successor in common. Lanes that only part are no conflict."""
    everything = [lane for lane in lanes if not lane.parking]
    arrivals = [successor for lane in everything for successor in lane.successors]
    joins = {lane for lane, count in zip(*np.unique(arrivals, return_counts=True), strict=True) if count > 1}
    candidates = [lane for lane in everything if lane.junction or joins.intersection(lane.successors)]
    if not candidates:
        return []
    low = np.array([lane.centre.min(axis=0) for lane in candidates]) - CLEARANCE
    high = np.array([lane.centre.max(axis=0) for lane in candidates])
    found = []
    for k, first in enumerate(candidates):
        nearby = ((low[k] < high[k + 1 :]) & (low[k + 1 :] < high[k])).all(axis=1)
        for second in itertools.compress(candidates[k + 1 :], nearby):
            if (conflict := _conflict(first, second, heights or {})) is not None:
                found.append(conflict)
    return found


def _conflict(first: Lane, second: Lane, heights: Mapping[int, Floats]) -> Conflict | None:
    joining = not set(first.successors).isdisjoint(second.successors)
    if not joining and (not (first.junction and second.junction) or second.id in (first.left, first.right)):
        return None
    if first.id in second.successors or second.id in first.successors:
        return None
    distance = np.linalg.norm(first.centre[:, None] - second.centre, axis=-1)
    has_cycle_lane = (ActorKind.CYCLIST,) in (first.reserved_for, second.reserved_for)
    near = distance < (CYCLE_CLEARANCE if has_cycle_lane else CLEARANCE)
    if first.id in heights and second.id in heights:
        near &= np.abs(heights[first.id][:, None] - heights[second.id]) < HEADROOM
    if not near.any() or (distance[0, 0] < END_ZONE and not joining):
        return None
    if not joining and min(distance[0, -1], distance[-1, 0]) < CLEARANCE and _in_line(first, second):
        return None
    own, other = first.stations[near.any(axis=1)], second.stations[near.any(axis=0)]
    return Conflict(first.id, second.id, (float(own[0]), float(own[-1])), (float(other[0]), float(other[-1])))


def _in_line(first: Lane, second: Lane) -> bool:
    """Whether one lane begins where the other ends, and runs the same way there."""
    for before, after in ((first, second), (second, first)):
        leaving, entering = before.centre[-1] - before.centre[-2], after.centre[1] - after.centre[0]
        if np.linalg.norm(after.centre[0] - before.centre[-1]) < CLEARANCE and leaving @ entering > 0.0:
            return True
    return False
