"""The right of way on a recording's map, from its signs, its lights and its geometry."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from epsilon.core.lane import Lane, Light, Side
from epsilon.formats.recorded.log import LightCycle, Log
from epsilon.road.controls import Control, SignalPlacement, governed
from epsilon.road.graph import LaneGraph
from epsilon.road.junctions import are_parting
from epsilon.road.right_of_way import right_of_way
from epsilon.road.roadmap import Signal
from epsilon.road.surveyed import changed

CYCLE_SAMPLES = np.arange(0.0, 300.0, 0.5)  # s; longer than a real cycle


def with_right_of_way(
    lanes: Sequence[Lane], log: Log, traffic_side: Side
) -> tuple[list[Lane], tuple[Signal, ...]]:
    """The lanes with their `yields_to`, and the map's lights."""
    graph = LaneGraph(lanes)
    signs = [SignalPlacement(Control.GIVE_WAY, lane, graph[lane].length, "") for lane in log.give_way]
    signals: dict[int, Signal] = {}
    cycles: dict[int, LightCycle] = {}  # by the lane that it governs
    for lane in lanes:
        for line in lane.stop_lines:
            if line.signal is None:
                signs.append(SignalPlacement(Control.STOP, lane.id, line.s, ""))
                continue
            pose = graph.path((lane.id,)).pose(line.s)
            signals[line.signal] = Signal(line.signal, str(line.signal), *pose, line.signal, 0)
            light = SignalPlacement(Control.LIGHT, lane.id, line.s, "")
            cycles |= dict.fromkeys(governed(graph, light), log.lights[line.signal])
    yields = right_of_way(graph, signs, (), traffic_side)
    ruled = []
    for lane in lanes:
        rivals = (each for each in yields.get(lane.id, ()) if not are_parting(graph, lane.id, each))
        ruled.append(changed(lane, yields_to=[each for each in rivals if _meet(cycles, lane.id, each)]))
    return ruled, tuple(signals.values())


def _meet(cycles: Mapping[int, LightCycle], one: int, other: int) -> bool:
    """Lanes whose lights never let both go need no rule."""
    if one not in cycles or other not in cycles:
        return True
    return not _green_times(cycles[one]).isdisjoint(_green_times(cycles[other]))


@functools.lru_cache(64)
def _green_times(cycle: LightCycle) -> frozenset[float]:
    """Those of a dark light count too."""
    return frozenset(time for time in CYCLE_SAMPLES.tolist() if cycle.at(time) in (Light.GREEN, Light.DARK))
