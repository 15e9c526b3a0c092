"""Centre lines stored end to end in one array, so that compiled code can reach any of them."""

import numpy as np

from epsilon.core.records import Table, table
from epsilon.road.frenet import PathPoint
from epsilon.road.graph import Chain, LaneGraph
from epsilon.road.path import Path

SPARE = 100.0  # m built beyond what is asked for, so that a path serves the next few lanes too


class PathPool:
    """Only ever appended to: `points` of an earlier cycle stay valid."""

    def __init__(self, graph: LaneGraph) -> None:
        self._graph = graph
        self._buffer = table(PathPoint, 4096)
        self.points = self._buffer[:0]
        self.paths: dict[int, Path] = {}  # by the index of their first point
        self._through: dict[
            int, list[tuple[Chain, int, int]]
        ] = {}  # by lane: chain, place in it, first point

    def holding(self, chain: Chain) -> tuple[int, int]:
        """A path that runs through all of `chain`: its first point, and how many lanes it has before."""
        for stored, place, first in self._through.get(chain[0], ()):
            if stored[place : place + len(chain)] == chain:
                return first, place
        return self._add(chain + self._graph.chain(chain[-1], SPARE)[1:]), 0

    def _add(self, chain: Chain) -> int:
        path = self._graph.path(chain)
        first = len(self.points)
        end = first + len(path.points)
        if end > len(self._buffer):
            self._buffer = table(PathPoint, 2 * end)
            _copy(self.points, self._buffer[:first])
        _copy(path.points, self._buffer[first:end])
        self.points = self._buffer[:end]
        self.paths[first] = path
        for place, lane in enumerate(chain):
            self._through.setdefault(lane, []).append((chain, place, first))
        return first


def _copy(points: Table[PathPoint], target: Table[PathPoint]) -> None:
    """As bytes, since numpy copies records field by field."""
    np.asarray(target).view(np.uint8)[:] = np.asarray(points).view(np.uint8)
