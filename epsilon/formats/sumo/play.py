"""One drive in a SUMO simulation, tick by tick."""

import dataclasses
import functools
import itertools
import math
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.geometry import wrap_angle
from epsilon.core.lane import Light, Side
from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.formats.sumo.configuration import Configuration
from epsilon.formats.sumo.takeover import SumoSettings, take_over
from epsilon.road.frenet import curvature_at
from epsilon.road.polylines import distance_outside, spaced
from epsilon.road.sumo.signals import colour_of
from epsilon.simulation.ground_truth import EGO_ID, TICK, GroundTruth
from epsilon.simulation.navigation import VERGE, wheels
from epsilon.simulation.sumo import session
from epsilon.simulation.sumo.bodies import halfway, moved, read_body, read_shape
from epsilon.simulation.sumo.guests import Guests
from epsilon.simulation.traffic.overpasses import Overpasses

RADIUS = 160.0  # m around the ego, within which SUMO's road users are part of the episode
NEAR_ROUTE = 60.0  # m

_overpasses = functools.lru_cache(2)(Overpasses)


class SumoPlay:
    """A `Play`. If it `keeps_driver`, SUMO goes on driving the ego."""

    def __init__(
        self, configuration: Configuration, settings: SumoSettings, seed: int, keeps_driver: bool
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="epsilon-")
        self._map, folder = configuration.map, Path(self._folder.name)
        sumo, name, self._navigation = take_over(
            configuration.arguments(folder), self._map, settings, seed, folder
        )
        self._sumo, self._name, self._keeps_driver, graph = sumo, name, keeps_driver, self._map.road.graph
        self._guests, self._overpasses = Guests(sumo, graph), _overpasses(graph)
        self._shapes: dict[
            tuple[bool, str], Tracklet
        ] = {}  # of those in sight: whether it is a vehicle, and its id
        self._ids = itertools.count(1)
        sumo.vehicle.setSpeedFactor(name, 1.0)  # the judge holds both drivers to the limit
        for domain in (sumo.constants.CMD_GET_VEHICLE_VARIABLE, sumo.constants.CMD_GET_PERSON_VARIABLE):
            sumo.vehicle.subscribeContext(name, domain, RADIUS, [sumo.constants.VAR_POSITION])
        self._ego = body = read_body(sumo.vehicle, name, read_shape(sumo.vehicle, name, EGO_ID))
        self.vehicle = VehicleGeometry().resized(body.length, body.width)
        lane, s = self._navigation.lane, self._navigation.s
        curvature = curvature_at(graph.path((lane,)).points, s)
        steering = math.atan(curvature * self.vehicle.wheelbase)
        self.ego_start = EgoState(
            body.x, body.y, body.heading, body.speed, 0.0, steering, curvature * body.speed
        )
        self.ego_target: EgoState | None = None
        self.ego_indicator = Side.NONE
        limit = max(graph[each].speed_limit for each in self._navigation.route)
        self._mission = Mission(min(limit, sumo.vehicle.getMaxSpeed(name)), self._navigation.route)
        self._edges = self._edges_near_route(settings.distance)
        self._drop_strangers(sumo.vehicle.getIDList())
        self._bodies, self._is_halfway = self._read(), False
        self._lights = self._read_lights()
        self.cast = Tracklets.of(body for body in self._bodies.values() if body.id != EGO_ID)

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...],
    ) -> GroundTruth:
        navigation, size = self._navigation, (vehicle.length, vehicle.width)
        self._ego = Tracklet(EGO_ID, ego.x, ego.y, ego.heading, ego.speed, *size)
        navigation.update(time, ego, vehicle)
        off_road = navigation.off_road and not self._is_on_a_junction(ego)
        return GroundTruth(
            time, ego, vehicle, actors, self._mission, self._lights, collisions, off_road, navigation.finished
        )

    def advance(self) -> Tracklets:
        before, self._is_halfway = self._bodies, not self._is_halfway
        if self._is_halfway:
            self._step()
        else:
            self._lights = self._read_lights()
        bodies = halfway(before, self._bodies) if self._is_halfway else Tracklets.of(self._bodies.values())
        if self._keeps_driver:
            (own,) = bodies.select(bodies.id == EGO_ID).rows() or [moved(self._ego, TICK)]
            turning = wrap_angle(own.heading - self._ego.heading) / TICK
            self.ego_target = EgoState(own.x, own.y, own.heading, own.speed, own.acceleration, 0.0, turning)
        return bodies.select(bodies.id != EGO_ID)

    def _step(self) -> None:
        if not self._keeps_driver:
            body = dataclasses.replace(moved(self._ego, session.STEP), indicator=self.ego_indicator)
            self._guests.drive(self._name, body)
            self._guests.occupy("epsilon.ego", body, driven=True)
            self._guests.finish()
        self._sumo.simulationStep()
        self._drop_strangers(self._sumo.simulation.getDepartedIDList())
        self._bodies = self._read()

    def _edges_near_route(self, distance: float) -> set[str]:
        graph, edges = self._map.road.graph, self._map.network.edges.values()
        points = np.vstack([graph[lane].centre for lane in self._navigation.route])
        route = cKDTree(points[np.hypot(*(points - (self._ego.x, self._ego.y)).T) < distance + NEAR_ROUTE])
        return {
            edge.id
            for edge in edges
            if route.query(spaced(edge.lanes[0].shape[:, :2], 20.0))[0].min() < NEAR_ROUTE
        }

    def _drop_strangers(self, names: Iterable[str]) -> None:
        """A town's traffic takes most of the time, so vehicles that will never come near are taken out."""
        vehicle = self._sumo.vehicle
        in_sight = {self._name, *vehicle.getContextSubscriptionResults(self._name)}
        for name in names:
            onward = vehicle.getRoute(name)[max(vehicle.getRouteIndex(name), 0) :]
            if self._edges.isdisjoint(onward) and name not in in_sight and not self._guests.is_stand_in(name):
                vehicle.remove(name)

    def _read(self) -> dict[int, Tracklet]:
        """One that comes back into sight, or from under a bridge, gets a new id."""
        sumo, shapes, bodies = self._sumo, {}, {}
        self._overpasses.open_for(self._navigation.lanes_ahead())
        near, people = sumo.vehicle.getContextSubscriptionResults(self._name), set(sumo.person.getIDList())
        for name in sorted(near):
            domain, key = sumo.person if name in people else sumo.vehicle, (name not in people, name)
            if name != self._name and self._is_in_sight(domain, name):
                shapes[key] = self._shapes.get(key) or read_shape(domain, name, next(self._ids))
                bodies[shapes[key].id] = read_body(domain, name, shapes[key])
        if self._keeps_driver and self._name in near:
            bodies[EGO_ID] = read_body(sumo.vehicle, self._name, self._ego)
        self._shapes = shapes
        return bodies

    def _is_in_sight(self, domain: Any, name: str) -> bool:
        if self._guests.is_stand_in(name) or (domain is self._sumo.person and domain.getVehicle(name)):
            return False
        lane = self._map.lane_ids.get(domain.getLaneID(name), -1)
        return not self._overpasses.hides(lane, complex(*domain.getPosition(name)))

    def _read_lights(self) -> dict[int, Light]:
        state = functools.cache(self._sumo.trafficlight.getRedYellowGreenState)
        return {signal: colour_of(state(name), index) for signal, (name, index) in enumerate(self._map.heads)}

    def _is_on_a_junction(self, ego: EgoState) -> bool:
        """All of a junction is paved, also where no lane leads."""
        points = wheels(ego, self.vehicle)
        outside = self._map.road.graph.locator.distance_off_road(*points.T.copy())
        for outline in self._map.network.outlines.values():
            if math.dist(outline[0], points[0]) < RADIUS:
                outside = np.minimum(outside, distance_outside(outline, points))
        return bool(outside.max() <= VERGE)
