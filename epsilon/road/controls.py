"""From lights and signs posted on lanes to stop lines, phases and the junction lanes that each governs."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from epsilon.road.graph import LaneGraph
from epsilon.road.roadmap import Signal

REACH = 40.0  # m; a light or sign governs a junction that begins within this distance
SAME_LINE = 10.0  # m; lights or signs that follow each other more closely share one stop line
SETBACK = 1.0  # m from a stop line that the map does not place to the junction
SAME_AXIS = math.cos(math.radians(30.0))


class Control(IntEnum):
    """In order of precedence."""

    LIGHT = 0
    GIVE_WAY = 1
    STOP = 2


@dataclass(frozen=True)
class SignalPlacement:
    control: Control
    lane: int
    s: float  # m along the lane
    name: str  # the map's own id
    controller: str | None = None  # lights with one controller switch together


def before_junctions(
    graph: LaneGraph, signal_placements: Iterable[SignalPlacement], junctions: Mapping[int, str]
) -> list[SignalPlacement]:
    """With the lights and stop signs on junction lanes moved to the lanes that lead into them, as CARLA does.

    Where the ways on from one lane have lights that switch apart, each keeps its line, at its very start.
    `junctions` names the junction of each lane that is in one.
    """
    entries = {
        posting: [] if posting.control == Control.GIVE_WAY else _entries(graph, posting.lane, junctions)
        for posting in signal_placements
    }
    controllers = defaultdict(set)
    for posting, found in entries.items():
        for approach, _ in found if posting.controller else ():
            controllers[approach].add(posting.controller)
    moved = []
    for posting, found in entries.items():
        places = [
            (first, 0.0) if len(controllers[lane]) > 1 else (lane, max(graph[lane].length - SETBACK, 0.0))
            for lane, first in found
        ]
        moved += [dataclasses.replace(posting, lane=lane, s=s) for lane, s in places] or [posting]
    return moved


def _entries(graph: LaneGraph, lane: int, junctions: Mapping[int, str]) -> list[tuple[int, int]]:
    """The ways into a junction lane: the last lane before its junction, and the first one in it."""
    found, inside = [], [lane] if lane in junctions else []
    for known in inside:
        for before in graph.predecessors(known):
            if junctions.get(before) != junctions[lane]:
                found.append((before, known))
            elif before not in inside:
                inside.append(before)
    return found


def distinct(graph: LaneGraph, signal_placements: Iterable[SignalPlacement]) -> list[SignalPlacement]:
    """Without repeats: a second head of one light, or a sign that only counts when the light is off."""
    kept: dict[int, list[SignalPlacement]] = defaultdict(list)
    for posting in sorted(signal_placements, key=lambda p: (p.control, graph[p.lane].junction, p.s)):
        offsets = {lane: -graph[lane].length for lane in graph.predecessors(posting.lane)}
        offsets |= dict.fromkeys(graph.successors(posting.lane), graph[posting.lane].length)
        offsets[posting.lane] = 0.0
        if not any(
            abs(offset + other.s - posting.s) < SAME_LINE
            for lane, offset in offsets.items()
            for other in kept[lane]
        ):
            kept[posting.lane].append(posting)
    return [posting for lane in sorted(kept) for posting in kept[lane]]


def governed(graph: LaneGraph, posting: SignalPlacement) -> list[int]:
    """The lanes of the junction that a light or sign stands before, or in."""
    distance = {posting.lane: -posting.s}
    reached = [posting.lane]
    for lane in reached:
        onward = distance[lane] + graph[lane].length
        for successor in graph.successors(lane):
            if successor not in distance and (
                graph[successor].junction if graph[lane].junction else onward < REACH
            ):
                distance[successor] = onward
                reached.append(successor)
    return [lane for lane in reached if graph[lane].junction]


def signals_of(
    graph: LaneGraph, signal_placements: Sequence[SignalPlacement], junctions: Mapping[int, str]
) -> tuple[Signal, ...]:
    """`junctions` names the junction of each lane that is in one."""
    groups: dict[tuple[str, str], dict[str, SignalPlacement]] = defaultdict(dict)
    lights = {posting.name: posting for posting in signal_placements if posting.control == Control.LIGHT}
    for name, light in lights.items():
        lanes = governed(graph, light)
        groups[("junction", junctions[lanes[0]]) if lanes else ("alone", light.controller or name)][name] = (
            light
        )
    signals: list[Signal] = []
    for junction, group in enumerate(groups.values()):
        poses = [_pose(graph, light) for light in group.values()]
        phases = _phases([light.controller for light in group.values()], [pose[2] for pose in poses])
        for name, pose, phase in zip(group, poses, phases, strict=True):
            signals.append(Signal(len(signals), name, *pose, junction, phase))
    return tuple(signals)


def _pose(graph: LaneGraph, posting: SignalPlacement) -> tuple[float, float, float]:
    lane = graph[posting.lane]
    x, y = (float(np.interp(posting.s, lane.stations, axis)) for axis in lane.centre.T)
    segment = min(int(np.searchsorted(lane.stations, posting.s)), len(lane.stations) - 2)
    dx, dy = lane.centre[segment + 1] - lane.centre[segment]
    return x, y, math.atan2(dy, dx)


def _phases(controllers: Sequence[str | None], headings: Sequence[float]) -> list[int]:
    """A phase for each controller. Without controllers, lights that face along one axis share a phase."""
    if None not in controllers:
        order = list(dict.fromkeys(controllers))
        return [order.index(controller) for controller in controllers]
    axes: list[float] = []
    phases = []
    for heading in headings:
        phase = next(
            (k for k, axis in enumerate(axes) if abs(math.cos(heading - axis)) > SAME_AXIS), len(axes)
        )
        if phase == len(axes):
            axes.append(heading)
        phases.append(phase)
    return phases
