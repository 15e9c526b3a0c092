"""The performance of a scenario in our own language."""

import dataclasses
import functools

import numpy as np

from epsilon.core.lane import Light, Side
from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.drivers.idm import IdmDrivers
from epsilon.simulation.drivers.seat import Seat
from epsilon.simulation.drivers.situation import Situation
from epsilon.simulation.ground_truth import TICK, GroundTruth
from epsilon.simulation.navigation import Navigation
from epsilon.simulation.planned_car import PlannedCar
from epsilon.simulation.scenario import Actor, Scenario
from epsilon.simulation.script import Script
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.spawning.ego_start import place_ego
from epsilon.simulation.spawning.placement import find_placement
from epsilon.simulation.spawning.spawner import Spawner
from epsilon.simulation.traffic.agents import EGO_ROW
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.junctions import Place, RightOfWay
from epsilon.simulation.traffic.lights import Lights
from epsilon.simulation.traffic.setup import Traffic
from epsilon.simulation.traffic.surroundings import GeneralTraffic

JUNCTION_TICKS = 4  # between decisions on the right of way
RENEWAL_TICKS = 20  # between arrivals and departures of general traffic


def flow_vehicles(scenario: Scenario, road: RoadMap, traffic: TrafficSettings, seed: int) -> list[Actor]:
    """The vehicles that this seed makes of the scenario's flows, each written as an actor."""
    return OwnPlay(scenario, road, traffic, seed, VehicleGeometry()).flow_vehicles


class OwnPlay:
    """A `Play`."""

    def __init__(
        self, scenario: Scenario, road: RoadMap, traffic: TrafficSettings, seed: int, vehicle: VehicleGeometry
    ) -> None:
        self.vehicle, self.ego_indicator = vehicle, Side.NONE
        # A stream each, so that what the ego does to one part leaves the others' draws alone.
        placing, spawning, driving, scripting, routing, arrivals = np.random.default_rng(seed).spawn(6)
        placement = find_placement(scenario, road, placing)
        self._fleet = fleet = Fleet(road.graph, traffic, driving)
        self._lights = Lights(road.signals, scenario.lights, placement.signal, placing)
        start = place_ego(scenario.ego, placement, vehicle, placing)
        self._script = Script(scenario, placement, start.s, fleet, self._lights, scripting)
        self._navigation = Navigation.of_ego(scenario, placement, start, road.graph, routing)
        self._right_of_way = RightOfWay(fleet, traffic.junctions, JUNCTION_TICKS * TICK)
        self._mission = Mission(start.preferred_speed, automatic_changes=scenario.ego.automatic_changes)
        self._colours: dict[int, Light] = {}
        self._time, self._ticks = 0.0, 0

        self.ego_start = start.state
        fleet.see_car(EGO_ROW, self.ego_start, vehicle)
        spawner = Spawner(scenario, placement, fleet, road.traffic_side, spawning)
        self.flow_vehicles = spawner.fill()
        drivers, pilot = (traffic.drivers, traffic.pilot) if isinstance(traffic, Traffic) else (None, None)
        self._seat = Seat(functools.partial(drivers, road) if drivers else IdmDrivers)
        self._planned = [
            PlannedCar(actor, spec, fleet, pilot(road, actor, spec.style.planner or "") if pilot else None)
            for actor, spec in spawner.planned.items()
        ]
        self._general = scenario.surroundings and GeneralTraffic(scenario.surroundings, fleet, arrivals)
        if self._general:
            self._general.populate(self._navigation.lanes_ahead())
        self.cast = fleet.tracklets()

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...],
    ) -> GroundTruth:
        navigation, script = self._navigation, self._script
        self._fleet.see_actors(actors)
        self._fleet.see_car(EGO_ROW, ego, vehicle)
        navigation.update(time, ego, vehicle)
        script.run(time, ego)
        if self._mission.route is not navigation.route or self._mission.request != script.request:
            self._mission = dataclasses.replace(self._mission, route=navigation.route, request=script.request)
        self._time, self._colours = time, self._lights.at(time)
        for row, car in self._planned_cars():
            car.decide(row, time, self._colours)
        outcome = collisions, navigation.off_road, navigation.finished
        return GroundTruth(time, ego, vehicle, actors, self._mission, self._colours, *outcome)

    def advance(self) -> Tracklets:
        fleet, navigation = self._fleet, self._navigation
        fleet.agents[EGO_ROW].indicator = self.ego_indicator or self._script.request
        if self._ticks % JUNCTION_TICKS == 0:
            self._right_of_way.decide(self._colours, self._places())
        if len(rows := fleet.look(self._time)):
            self._seat.drive(Situation(fleet, rows, self._time, self._colours, self._places))
        fleet.advance(self._time)
        for row, car in self._planned_cars():
            car.move(row)
        if self._planned:
            fleet.remove([row for row, car in self._planned_cars() if car.navigation.finished])
        self._ticks += 1
        if self._general and self._ticks % RENEWAL_TICKS == 0:
            self._general.renew(navigation.lanes_ahead())
        return fleet.tracklets()

    def _places(self) -> dict[int, Place]:
        """Of the cars that planners drive, by row."""
        return {row: car.navigation.place for row, car in self._planned_cars()} | {
            EGO_ROW: self._navigation.place
        }

    def _planned_cars(self) -> list[tuple[int, PlannedCar]]:
        return [(row, car) for car in self._planned if (row := self._fleet.row_of(car.id)) is not None]
