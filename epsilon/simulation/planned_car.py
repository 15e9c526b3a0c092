"""Another car that a planner drives. It has the ego's physics, and sees the world from its own seat."""

import math
from collections.abc import Mapping

import numpy as np

from epsilon.core.lane import Light, Side
from epsilon.core.observation import Mission
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry
from epsilon.road.frenet import curvature_at
from epsilon.simulation.contact import touching
from epsilon.simulation.ground_truth import EGO_ID, TICK, GroundTruth
from epsilon.simulation.navigation import Navigation
from epsilon.simulation.plant import Plant, PlantSettings
from epsilon.simulation.traffic.actor_spec import ActorSpec
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.setup import Pilot

ROUTE_BEYOND = 400.0  # m after its own way through a junction


class PlannedCar:
    """In its ground truth it has the id 0, and the ego has the id that this car has in the ego's."""

    def __init__(self, actor_id: int, spec: ActorSpec, fleet: Fleet, pilot: Pilot | None) -> None:
        body, graph = spec.body, fleet.router.graph
        self.id, self._fleet, self._pilot = actor_id, fleet, pilot
        self._vehicle = VehicleGeometry().resized(body.length, body.width)
        curvature = curvature_at(graph.path(spec.lanes[:1]).points, spec.s)
        steering = math.atan(curvature * self._vehicle.wheelbase)
        self._state = EgoState(
            body.x, body.y, body.heading, body.speed, 0.0, steering, body.speed * curvature
        )
        self._plant = Plant(PlantSettings(), self._vehicle, self._state)
        route = (*spec.lanes[:-1], *graph.chain(spec.lanes[-1], ROUTE_BEYOND)) if spec.way else ()
        self.navigation = Navigation(graph, spec.lanes[0], spec.s, tuple(dict.fromkeys(route)))
        self._mission = Mission(spec.preferred_speed or Mission.preferred_speed, self.navigation.route)
        self._command = Command(0.0, 0.0)

    def decide(self, row: int, time: float, lights: Mapping[int, Light]) -> None:
        everybody, navigation = self._fleet.tracklets(with_ego=True), self.navigation
        everybody.id[everybody.id == EGO_ID] = self.id
        others = everybody.select(np.arange(len(everybody)) != row)
        navigation.update(time, self._state, self._vehicle)
        outcome = touching(self._state, self._vehicle, others), navigation.off_road, navigation.finished
        truth = GroundTruth(
            time,
            self._state,
            self._vehicle,
            others,
            self._mission,
            lights,
            *outcome,
            Side(self._command.indicator),
        )
        self._command = self._pilot(truth) if self._pilot else Command(0.0, 0.0)

    def move(self, row: int) -> None:
        self._state = self._plant.step(self._command, TICK)
        self._fleet.see_car(row, self._state, self._vehicle)
        self._fleet.agents[row].indicator = self._command.indicator
