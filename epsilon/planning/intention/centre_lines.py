"""The centre lines that are open to a car in a given lane, worked out once for each lane."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.bisection import count_below
from epsilon.core.compiled import compiled
from epsilon.core.lane import Side
from epsilon.core.records import Table, table
from epsilon.planning.intention.pool import PathPool
from epsilon.road.graph import Chain, LaneGraph
from epsilon.road.locator import LaneMatch

AHEAD = 200.0  # m of centre line after the lane's end
BEHIND = 25.0  # m before its start, to compare with where the car came from
OWN_BRANCHES = 4
NEIGHBOUR_BRANCHES = 2
SET_SIZE = OWN_BRANCHES + 2 * NEIGHBOUR_BRANCHES
REACH_STEP = 10.0  # m; a lane has one set of lines for each such step of reach past its end
NO_SET = -1


@dataclass
class CentreLine:
    first: int  # in the pool of points
    count: int  # 0 for an empty place in the set
    start: float  # m; a car at s in the set's lane is near start + scale * s on this line
    scale: float
    side: int


class CentreLines:
    """Set k is `options[k * SET_SIZE : (k + 1) * SET_SIZE]`."""

    def __init__(self, graph: LaneGraph) -> None:
        self._graph = graph
        self._lengths = {lane.id: lane.length for lane in graph}
        self._ids = np.array(sorted(self._lengths), np.int64)
        self._ends = np.array([self._lengths[lane] for lane in self._ids.tolist()], np.float64)
        self._numbers = np.full((len(self._ids), 1), NO_SET)  # by lane, and by steps of reach past its end
        self._count = 0
        self.pool = PathPool(graph)
        self.options = table(CentreLine, 32 * SET_SIZE)

    def numbers(self, matches: Table[LaneMatch], horizons: Floats) -> Ints:
        """For each match, the set with every fork up to its horizon, in metres from the start of its lane.

        A negative horizon gives `NO_SET`.
        """
        found = np.empty(len(matches), np.int64)
        while True:
            row, steps = _look_up(self._ids, self._ends, self._numbers, matches, horizons, found)
            if row < 0:
                return found
            if (more := steps + 1 - self._numbers.shape[1]) > 0:
                self._numbers = np.pad(self._numbers, ((0, 0), (0, more)), constant_values=NO_SET)
            self._numbers[row, steps] = self._add(int(self._ids[row]), steps)

    def _add(self, lane: int, steps: int) -> int:
        number, self._count = self._count, self._count + 1
        place = number * SET_SIZE
        if place == len(self.options):
            full, self.options = self.options, table(CentreLine, 2 * place)
            self.options[:place] = full
        for side in (Side.NONE, Side.LEFT, Side.RIGHT):
            root = self._graph.neighbour(lane, side) if side else lane
            if root is None:
                continue
            for stem in self._stems(root, steps * REACH_STEP, NEIGHBOUR_BRANCHES if side else OWN_BRANCHES):
                option = self.options[place]
                option.first, option.count, option.start = self._centre_line(stem)
                option.scale, option.side = self._lengths[root] / self._lengths[lane], int(side)
                place += 1
        return number

    def _stems(self, root: int, reach: float, most: int) -> list[Chain]:
        """Ways on from `root`, each up to its last turn off the straightest. Nearer forks come first."""
        stems: list[Chain] = [(root,)]
        growing: list[tuple[float, Chain]] = [(0.0, (root,))]
        while growing and len(stems) < most:
            distance, chain = growing.pop(growing.index(min(growing)))
            if distance >= reach:
                break
            onward = sorted(self._graph.successors(chain[-1]), key=lambda lane: abs(self._graph.turn(lane)))
            stems += [(*chain, lane) for lane in onward[1:]]
            growing += [(distance + self._lengths[lane], (*chain, lane)) for lane in onward]
        return stems[:most]

    def _centre_line(self, stem: Chain) -> tuple[int, int, float]:
        """First point, number of points and the s of the stem's start, for the stem extended both ways."""
        before = self._graph.chain(stem[0], 0.0, BEHIND)[:-1]
        after = self._graph.chain(stem[-1], AHEAD - sum(self._lengths[lane] for lane in stem[1:]))[1:]
        first, skipped = self.pool.holding(before + stem + after)
        path = self.pool.paths[first]
        return first, len(path.points), float(path.starts[skipped + len(before)])


@compiled
def _look_up(
    ids: Ints, ends: Floats, numbers: Ints, matches: Table[LaneMatch], horizons: Floats, found: Ints
) -> tuple[int, int]:
    """Fill in `found`, up to the first set that `numbers` lacks. Returns its place there, or (-1, -1)."""
    for k in range(len(matches)):
        found[k] = NO_SET
        if horizons[k] >= 0.0:
            row = count_below(ids, matches[k].lane)
            steps = max(math.ceil((horizons[k] - ends[row]) / REACH_STEP), 0)
            if steps >= numbers.shape[1] or numbers[row, steps] == NO_SET:
                return row, steps
            found[k] = numbers[row, steps]
    return -1, -1
