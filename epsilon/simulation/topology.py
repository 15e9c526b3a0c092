"""Questions about lanes that both spawning and traffic ask."""

import numpy as np

from epsilon.core.lane import Lane, Side
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

DRIVABLE_WIDTH = 2.4  # m
STRAIGHT = 0.5  # rad; a junction lane that turns less goes straight on
STRAY_LENGTH = 30.0  # m


def place_on(path: Path, s: float) -> tuple[int, float]:
    """The index among the path's lanes of the one at `s`, and the distance along that lane."""
    index = max(int(np.searchsorted(path.starts, s, "right")) - 1, 0)
    return index, s - float(path.starts[index])


def sideways(graph: LaneGraph, lane: int, count: int) -> int | None:
    """The lane `count` lanes to the left."""
    found: int | None = lane
    for _ in range(abs(count)):
        found = None if found is None else graph.neighbour(found, 1 if count > 0 else -1)
    return found


def way_on(graph: LaneGraph, lane: int) -> Side:
    """The side on which the road goes on beside a lane that ends; NONE at the end of the road."""
    for count in (1, -1, 2, -2, 3, -3):
        other = sideways(graph, lane, count)
        if other is not None and graph.successors(other):
            return Side.LEFT if count > 0 else Side.RIGHT
    return Side.NONE


def is_stray(graph: LaneGraph, lane: Lane) -> bool:
    """A short piece that joins nothing. Town03 has some, right across a junction."""
    return lane.length < STRAY_LENGTH and not graph.successors(lane.id) and not graph.predecessors(lane.id)
