"""Our road users inside SUMO, which puts each vehicle in one lane and knows nothing of indicators."""

import cmath
import contextlib
import dataclasses
import math
from typing import Any

import numpy as np

from epsilon.core.tracklets import Tracklet
from epsilon.road.graph import LaneGraph
from epsilon.road.locator import NO_LANE
from epsilon.simulation.sumo.bodies import front_of
from epsilon.simulation.sumo.session import STEP

ON_ROUTE, ANYWHERE = 3, 2  # values of moveToXY's keepRoute
INTRUDES = 0.55  # m by which a corner must be inside a lane to be in the way of its traffic
OFF_ROUTE = 6.0  # m
STAND_IN = "epsilon.stand_in"


class Guests:
    """Call `drive` and `occupy` for each body, and then `finish`, before each of SUMO's steps."""

    def __init__(self, sumo: Any, graph: LaneGraph) -> None:
        self._sumo, self._graph = sumo, graph
        self._stand_ins: dict[str, tuple[float, ...]] = {}  # where each was last put
        self._used: set[str] = set()
        sumo.vehicletype.copy("DEFAULT_VEHTYPE", STAND_IN)
        sumo.vehicletype.setVehicleClass(STAND_IN, "ignoring")
        sumo.route.add(STAND_IN, [next(edge for edge in sumo.edge.getIDList() if not edge.startswith(":"))])

    def drive(self, name: str, body: Tracklet) -> None:
        """Move a vehicle that has a route.

        Its indicator becomes a request to change lanes, which others answer.
        """
        vehicle = self._sumo.vehicle
        edge = vehicle.getRoadID(name)  # asked after the first move of a new vehicle, this crashes SUMO
        try:
            vehicle.moveToXY(name, "", -1, *front_of(body), ON_ROUTE, OFF_ROUTE)
        except self._sumo.TraCIException:
            vehicle.moveToXY(name, "", -1, *front_of(body), ANYWHERE)
        if body.indicator and edge and not edge.startswith(":"):
            with contextlib.suppress(self._sumo.TraCIException):  # there is no such lane
                vehicle.changeLaneRelative(name, int(body.indicator), STEP)

    def occupy(self, name: str, body: Tracklet, driven: bool) -> None:
        """Put a stand-in into each lane that the body reaches into, other than the one that it is `driven`
        in.
        """
        corners = np.array([0, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) * 0.5
        local = body.length * corners.real + 1j * body.width * corners.imag
        local[0] = 0.5 * body.length * driven
        points = complex(body.x, body.y) + local * cmath.rect(1.0, body.heading)
        headings = np.array([body.heading if driven else math.nan, *[math.nan] * 4])
        found = np.asarray(self._graph.locator.locate(points.real.copy(), points.imag.copy(), headings))
        matches = [each for each in found[["lane", "s", "outside"]].tolist() if each[0] != NO_LANE]
        own = self._graph.chain(matches[0][0], body.length, body.length) if driven and matches else ()
        lanes: dict[int, float] = {}
        for lane, s, outside in matches:
            if outside < -INTRUDES and lane not in own and not (driven and self._graph[lane].junction):
                lanes.setdefault(lane, s)
        for k, lane in enumerate(lanes):
            path = self._graph.path((lane,))
            x, y, heading = path.pose(path.to_frenet(body.x, body.y)[0])
            length = abs(body.length * math.cos(body.heading - heading)) + abs(
                body.width * math.sin(body.heading - heading)
            )
            self._put(f"{name}.{k}", dataclasses.replace(body, x=x, y=y, heading=heading, length=length))

    def finish(self) -> None:
        for name in sorted(self._stand_ins.keys() - self._used):
            del self._stand_ins[name]
            with contextlib.suppress(self._sumo.TraCIException):
                self._sumo.vehicle.remove(name)
        self._used = set()

    def is_stand_in(self, name: str) -> bool:
        return name in self._stand_ins

    def _put(self, name: str, body: Tracklet) -> None:
        vehicle, place = self._sumo.vehicle, front_of(body)
        if name not in self._stand_ins:
            vehicle.add(name, STAND_IN, STAND_IN)
            vehicle.setLength(name, body.length)
        vehicle.moveToXY(name, "", -1, *place, ANYWHERE)
        self._stand_ins[name] = place
        self._used.add(name)
