"""Whether a vehicle that stands is waiting in traffic, or is parked."""

import numpy as np

from epsilon.core.arrays import Flags, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.core.tracklets import Tracklets, is_vehicle
from epsilon.planning.constants import STANDING
from epsilon.planning.intention.hypotheses import Driver
from epsilon.road.frenet import PathPoint, point_at, to_frenet
from epsilon.road.graph import LaneGraph

DRIVING = 1.5  # m/s; a sensor's noise does not give a parked car this speed
MEMORY = 20.0  # s for which a car that has driven is expected to drive on
PROBE_SPACING = 5.0  # m between the places on a car's way at which a junction is looked for
IN_LANE = 0.9  # m from a lane's middle; a car that is further off has pulled over


class QueueMemory:
    """One object serves one episode."""

    def __init__(self, junction_range: float) -> None:
        self._range = junction_range
        self._last_driving: dict[int, float] = {}  # s, by tracklet
        self._graph: LaneGraph | None = None

    def mark_waiting(
        self,
        time: float,
        graph: LaneGraph,
        tracklets: Tracklets,
        lines: Table[PathPoint],
        drivers: Table[Driver],
    ) -> None:
        """A car waits if it was driving a little while ago, or stands in a lane shortly before a junction."""
        if graph is not self._graph:
            self._graph, self._junctions = (
                graph,
                np.array([lane.id for lane in graph if lane.junction], np.int64),
            )
        known, drove = self._last_driving, []
        for key, speed in zip(tracklets.id.tolist(), tracklets.speed.tolist(), strict=True):
            if speed > DRIVING:
                known[key] = time
            drove.append(key in known and time - known[key] < MEMORY)
        if len(known) > 4 * len(tracklets) + 100:
            self._last_driving = known = {key: last for key, last in known.items() if time - last < MEMORY}
        _mark(np.array(drove, np.bool_), self._junctions, self._range, lines, drivers)


@compiled
def _mark(
    drove: Flags, junctions: Ints, reach: float, lines: Table[PathPoint], drivers: Table[Driver]
) -> None:
    for k in range(len(drivers)):
        driver = drivers[k]
        driver.waiting = is_vehicle(driver.kind) and drove[driver.car]
        if driver.waiting or driver.count == 0 or driver.speed > STANDING or len(junctions) == 0:
            continue
        line = lines[driver.first : driver.first + driver.count]
        if abs(to_frenet(line, driver.x, driver.y, driver.s)[1]) < IN_LANE:
            for probe in range(int(reach / PROBE_SPACING) + 1):
                driver.waiting |= _is_among(point_at(line, driver.s + probe * PROBE_SPACING).lane, junctions)


@compiled
def _is_among(lane: int, lanes: Ints) -> bool:
    found = False
    for k in range(len(lanes)):
        found |= lanes[k] == lane
    return found
