"""The lane graph: which lanes follow and flank each other, and which lane a car is in."""

import cmath
import functools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Side
from epsilon.road.locator import Locator
from epsilon.road.path import Path
from epsilon.road.turning import can_turn

Chain = tuple[int, ...]  # lane ids, each a successor of the one before

PATHS_KEPT = 512


class LaneGraph:
    """References to lanes that are not in the graph are ignored, so any part of a map is a graph too.

    With a `turning_radius` in metres, so are links into turns that are too tight for such a car.
    """

    def __init__(
        self, lanes: Iterable[Lane], heights: Mapping[int, Floats] | None = None, turning_radius: float = 0.0
    ) -> None:
        self.lanes = tuple(lanes)
        self._heights = heights or {}
        self._by_id = {lane.id: lane for lane in self.lanes}
        if len(self._by_id) < len(self.lanes):
            raise InputError("two lanes have the same id")
        self._successors = {
            lane.id: [other for other in lane.successors if other in self._by_id] for lane in self.lanes
        }
        self._predecessors: dict[int, list[int]] = {lane.id: [] for lane in self.lanes}
        self._turns: dict[int, float] = {}
        self._paths: dict[Chain, Path] = {}
        if turning_radius:
            self._successors = {lane.id: self._ways_on(lane, turning_radius) for lane in self.lanes}
        for lane_id, successors in self._successors.items():
            for successor in successors:
                self._predecessors[successor].append(lane_id)

    def _ways_on(self, lane: Lane, radius: float) -> list[int]:
        """Half a turning circle of road is looked at: a longer turn is never too tight as a whole."""
        chains = (self.chain(way, math.pi * radius - self[way].length) for way in self._successors[lane.id])
        return [chain[0] for chain in chains if can_turn(lane, [self[each] for each in chain], radius)]

    def __getitem__(self, lane_id: int) -> Lane:
        return self._by_id[lane_id]

    def __contains__(self, lane_id: object) -> bool:
        return lane_id in self._by_id

    def __iter__(self) -> Iterator[Lane]:
        return iter(self.lanes)

    def __len__(self) -> int:
        return len(self.lanes)

    @functools.cached_property
    def driving_lanes(self) -> tuple[Lane, ...]:
        """Those open to cars. Parking and reserved lanes can be left, but no link of these leads there."""
        return tuple(lane for lane in self.lanes if lane.open_to())

    @functools.cached_property
    def locator(self) -> Locator:
        return Locator(self.lanes)

    def successors(self, lane_id: int) -> list[int]:
        return self._successors[lane_id].copy()

    def predecessors(self, lane_id: int) -> list[int]:
        return self._predecessors[lane_id]

    def neighbour(self, lane_id: int, side: int) -> int | None:
        neighbour = self[lane_id].neighbour(side)
        return neighbour if neighbour in self else None

    def height(self, lane_id: int, s: Floats | float) -> Floats:
        """Metres above the map's zero, at `s` metres along the lane. 0 on a map without heights."""
        stations = self[lane_id].stations
        return np.asarray(np.interp(s, stations, self._heights.get(lane_id, np.zeros_like(stations))))

    def abreast(self, lane_id: int) -> list[int]:
        """The lane, and all that can be reached from it sideways, whether or not a change is permitted."""
        lanes = [lane_id]
        for known in lanes:
            beside = (self.neighbour(known, side) for side in (Side.LEFT, Side.RIGHT))
            lanes += [other for other in beside if other is not None and other not in lanes]
        return lanes

    def turn(self, lane_id: int) -> float:
        """Radians by which the lane turns from start to end, positive to the left."""
        if lane_id not in self._turns:
            centre = self[lane_id].centre
            start, second = (complex(*point) for point in centre[:2].tolist())
            before, end = (complex(*point) for point in centre[-2:].tolist())
            self._turns[lane_id] = cmath.phase((end - before) / (second - start))
        return self._turns[lane_id]

    def chain(self, lane_id: int, ahead: float, behind: float = 0.0, prefer: Collection[int] = ()) -> Chain:
        """The lane, with `ahead` metres after its end and `behind` before its start where the road has them.

        At a fork it takes a lane in `prefer`, else the straightest.
        """

        def rank(option: int) -> tuple[bool, float]:
            return option not in prefer, abs(self.turn(option))

        def walk(links: Mapping[int, list[int]], distance: float) -> list[int]:
            found, current = [], lane_id
            while distance > 0.0 and (options := links[current]):
                current = min(options, key=rank) if len(options) > 1 else options[0]
                found.append(current)
                distance -= self._by_id[current].length
            return found

        return (*reversed(walk(self._predecessors, behind)), lane_id, *walk(self._successors, ahead))

    def path(self, chain: Chain) -> Path:
        """The chain as one smooth line. Recent ones are kept."""
        path = self._paths.pop(chain, None) or Path([self[lane_id] for lane_id in chain])
        self._paths[chain] = path
        if len(self._paths) > PATHS_KEPT:
            del self._paths[next(iter(self._paths))]
        return path
