"""Where the ego was meant to go: its route, its goal, and where it turned off."""

import contextlib
import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from epsilon.evaluation.recording import Recording
from epsilon.reporting.player.packing import Points, positions

GOAL_DEPTH = 2.0  # m that are drawn


def route_lanes(recording: Recording) -> list[int]:
    """Those of its first route that the recording has, in order."""
    route = next((mission.route for _, mission in recording.scene.missions if mission.route), ())
    return list(itertools.takewhile(recording.course.graph.__contains__, route))


def wrong_turn(recording: Recording) -> int | None:
    """The last tick in or beside the lanes of the route, if the ego ended elsewhere."""
    course = recording.course
    lanes = [each for lane in route_lanes(recording) for each in course.graph.abreast(lane)]
    on_route = np.isin(course.lane, lanes)
    return int(np.flatnonzero(on_route)[-1]) if on_route.any() and not on_route[-1] else None


def goal_outlines(
    recording: Recording, settings: Callable[[], Mapping[str, Any]]
) -> tuple[list[Points], bool]:
    """The goal's areas, and whether they are exact.

    A scenario gives the goal, and the range of the ego's start, from a point that is not recorded. Unless the
    ego arrived, the outline therefore covers the stretch of the route in which the goal must lie.
    """
    if reference := recording.setup.reference:
        return [np.array(area) @ (1.0, 1j) for goal in reference.goals for area in goal.areas], True
    graph, route, goal = recording.course.graph, route_lanes(recording), recording.setup.goal
    # Of lanes side by side, the route goes on from the last.
    chain = [a for a, b in itertools.pairwise(route) if b in graph[a].successors] + route[-1:]
    if goal is None or not chain:
        return [], True
    path, ego, arrival = graph.path(tuple(chain)), positions(recording.ego), recording.scene.finished
    if arrival is None:
        start = path.to_frenet(ego[0].real, ego[0].imag, 0.0, graph[chain[0]].length)[0]
        first, last = (start + goal - each for each in _starts(settings())[::-1])
    else:
        first = last = path.to_frenet(ego[arrival].real, ego[arrival].imag)[0]
    if first > path.length:
        return [], True
    s = np.linspace(first, min(last + GOAL_DEPTH, path.length), 2 + int(last - first))
    half = 0.5 * float(np.median(graph[chain[-1]].width))
    outline = np.concatenate((path.to_world(s, half), path.to_world(s[::-1], -half)))
    return [outline @ (1.0, 1j)], arrival is not None


def _starts(settings: Mapping[str, Any]) -> tuple[float, float]:
    """The least and the greatest `ego.s`."""
    with contextlib.suppress(LookupError, TypeError, ValueError):
        stated = np.array(settings["scenario"]["ego"]["s"], np.float64)
        return float(stated.min()), float(stated.max())
    return 0.0, 0.0
