"""Where one road passes over another. The world is flat, so general traffic uses only the ego's level."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from epsilon.road.conflicts import CLEARANCE, HEADROOM
from epsilon.road.graph import LaneGraph
from epsilon.simulation.topology import is_stray
from epsilon.simulation.traffic.itinerary import Itinerary

SAMPLING = 2.0  # m
CROSSING_SINE = 0.4  # of the least angle between two levels
OVERPASS_SIZE = 80.0  # m


@dataclass
class _Overpass:
    position: complex
    axis: complex  # the direction of level 0, where the map has no heights to tell the lower one
    levels: tuple[dict[int, list[float]], ...] = field(default_factory=lambda: ({}, {}))  # lane: its s there
    closed: int = 1


class Overpasses:
    def __init__(self, graph: LaneGraph) -> None:
        self._overpasses: list[_Overpass] = []
        samples = []
        for lane in (lane for lane in graph if not is_stray(graph, lane)):
            s = np.arange(0.0, lane.length, SAMPLING)
            line = np.interp(s, lane.stations, lane.centre[:, 0] + 1j * lane.centre[:, 1])
            steps = np.diff(line)
            own = np.full(len(steps), lane.id), np.full(len(steps), lane.junction)
            samples.append((*own, s[1:], line[1:], steps, graph.height(lane.id, s[1:])))
        ids, junction, s, position, step, z = (
            np.concatenate(column) for column in zip(*samples, strict=True)
        )
        direction = step / np.abs(step)
        tree = cKDTree(np.column_stack((position.real, position.imag)))
        a, b = tree.query_pairs(CLEARANCE, output_type="ndarray").T
        stacked = np.abs(z[a] - z[b]) > HEADROOM
        # A map without heights shows a bridge only as roads that cross outside a junction.
        crossing = ~(junction[a] & junction[b]) & (np.abs((direction[a] / direction[b]).imag) > CROSSING_SINE)
        crossing &= np.abs(position[a] - position[b]) < 0.75 * SAMPLING
        for first, second, is_stacked in sorted(
            np.column_stack((a, b, stacked))[stacked | crossing].tolist()
        ):
            overpass = self._near(position[first], direction[first])
            across = np.abs((direction[[first, second]] / overpass.axis).imag)
            swapped = z[first] > z[second] if is_stacked else across[0] > across[1]
            for level, k in enumerate((second, first) if swapped else (first, second)):
                overpass.levels[level].setdefault(int(ids[k]), []).append(float(s[k]))

    def open_for(self, ego_lanes: Iterable[int]) -> None:
        """At each overpass, close the level that these lanes do not reach first."""
        for lane in reversed(list(ego_lanes)):
            for overpass in self._overpasses:
                for level in (0, 1):
                    if lane in overpass.levels[level]:
                        overpass.closed = 1 - level

    def closed_between(self, itinerary: Itinerary, start: float, end: float) -> bool:
        return any(
            start < lane_start + s < end
            for overpass in self._overpasses
            for lane, lane_start in zip(itinerary.chain, itinerary.starts, strict=True)
            for s in overpass.levels[overpass.closed].get(lane, ())
        )

    def hides(self, lane: int, position: complex) -> bool:
        """Whether that place on that lane is at an overpass, on the level that is closed."""
        return any(
            lane in overpass.levels[overpass.closed] and abs(position - overpass.position) < OVERPASS_SIZE
            for overpass in self._overpasses
        )

    def _near(self, position: complex, axis: complex) -> _Overpass:
        for overpass in self._overpasses:
            if abs(overpass.position - position) < OVERPASS_SIZE:
                return overpass
        self._overpasses.append(_Overpass(position, axis))
        return self._overpasses[-1]
