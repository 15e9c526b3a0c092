"""The centre lines that are open to a car in a given lane, worked out once for each lane."""

import math
from dataclasses import dataclass

from epsilon.core.lane import Side
from epsilon.core.records import table
from epsilon.planning.intention.pool import PathPool
from epsilon.road.graph import Chain, LaneGraph

AHEAD = 200.0  # m of centre line after the lane's end
BEHIND = 25.0  # m before its start, to compare with where the car came from
OWN_BRANCHES = 4
NEIGHBOUR_BRANCHES = 2
SET_SIZE = OWN_BRANCHES + 2 * NEIGHBOUR_BRANCHES
REACH_STEP = 10.0  # m; a lane has one set of lines for each such step of reach past its end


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
        self._numbers: dict[tuple[int, int], int] = {}
        self.pool = PathPool(graph)
        self.options = table(CentreLine, 32 * SET_SIZE)

    def number(self, lane: int, horizon: float) -> int:
        """The set with every fork up to `horizon` metres from the start of the lane."""
        steps = max(math.ceil((horizon - self._lengths[lane]) / REACH_STEP), 0)
        if (lane, steps) not in self._numbers:
            self._add(lane, steps)
        return self._numbers[lane, steps]

    def _add(self, lane: int, steps: int) -> None:
        number = len(self._numbers)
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
        self._numbers[lane, steps] = number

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
