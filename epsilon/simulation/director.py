"""The director plays a scenario on any backend: it is told where everyone is, and says where they go next."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.lane import Light
from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import TICK, GroundTruth
from epsilon.simulation.imported import ImportedScenario, MovesEgo, Play
from epsilon.simulation.navigation import Navigation
from epsilon.simulation.scenario import Actor, Scenario
from epsilon.simulation.script import Script
from epsilon.simulation.settings import TrafficSettings
from epsilon.simulation.spawning.ego_start import place_ego
from epsilon.simulation.spawning.placement import find_placement
from epsilon.simulation.spawning.spawner import Spawner
from epsilon.simulation.traffic.agents import driver_settings
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.junctions import RightOfWay
from epsilon.simulation.traffic.lights import Lights
from epsilon.simulation.traffic.surroundings import GeneralTraffic

JUNCTION_TICKS = 4  # between decisions on the right of way
RENEWAL_TICKS = 20  # between arrivals and departures of general traffic


@dataclass(frozen=True)
class ActorUpdate:
    targets: Tracklets  # every actor one tick from now, newcomers included
    spawned: tuple[int, ...]  # ids among the targets that are new
    removed: tuple[int, ...]  # ids that are no longer among them
    ego: EgoState | None = None  # if set, the scenario drives the ego: put it there, whatever the command


class Director:
    """Put the ego at `ego_start` and the actors at `cast`; then, each tick, `observe` and `direct`.

    Without a `vehicle`, the ego has the size that the scenario declares. Raises `InputError` if the scenario
    does not fit the map.
    """

    def __init__(
        self,
        scenario: Scenario,
        road: RoadMap,
        traffic: TrafficSettings,
        seed: int,
        vehicle: VehicleGeometry | None = None,
    ) -> None:
        if seed < 0:
            raise InputError(f"the seed must be at least 0, not {seed}")
        seed = seed if scenario.seed is None else scenario.seed
        self._play: Play
        if isinstance(scenario, ImportedScenario):
            self._play = scenario.play(road, seed, vehicle)
        else:
            self._play = _OwnPlay(scenario, road, traffic, seed, vehicle or VehicleGeometry())
        self.vehicle, self.ego_start, self.cast = self._play.vehicle, self._play.ego_start, self._play.cast
        self._mover = self._play if isinstance(self._play, MovesEgo) else None
        self._present = set(self.cast.id.tolist())

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...] = (),
    ) -> GroundTruth:
        """The backend's present state, completed with the mission, the lights and the ego's progress."""
        return self._play.observe(time, ego, vehicle, actors, collisions)

    def direct(self) -> ActorUpdate:
        targets = self._play.advance()
        before, after = self._present, set(targets.id.tolist())
        self._present = after
        ego = self._mover.ego_target if self._mover else None
        return ActorUpdate(targets, tuple(sorted(after - before)), tuple(sorted(before - after)), ego)


def flow_vehicles(scenario: Scenario, road: RoadMap, traffic: TrafficSettings, seed: int) -> list[Actor]:
    """The vehicles that this seed makes of the scenario's flows, each written as an actor."""
    return _OwnPlay(scenario, road, traffic, seed, VehicleGeometry()).flow_vehicles


class _OwnPlay:
    """The `Play` of a scenario in our own language."""

    def __init__(
        self, scenario: Scenario, road: RoadMap, traffic: TrafficSettings, seed: int, vehicle: VehicleGeometry
    ) -> None:
        self.vehicle = vehicle
        # A stream each, so that what the ego does to one part leaves the others' draws alone.
        placing, spawning, driving, scripting, routing, arrivals = np.random.default_rng(seed).spawn(6)
        placement = find_placement(scenario, road, placing)
        self._fleet = fleet = Fleet(road.graph, driver_settings(traffic), driving)
        self._lights = Lights(road.signals, scenario.lights, placement.signal, placing)
        start = place_ego(scenario.ego, placement, vehicle, placing)
        self._script = Script(scenario, placement, start.s, fleet, self._lights, scripting)
        self._navigation = Navigation(scenario, placement, start, road.graph, routing)
        self._right_of_way = RightOfWay(fleet, traffic.junctions, JUNCTION_TICKS * TICK)
        self._mission = Mission(start.preferred_speed, automatic_changes=scenario.ego.automatic_changes)
        self._colours: dict[int, Light] = {}
        self._time, self._ticks = 0.0, 0

        self.ego_start = start.state
        fleet.see_ego(self.ego_start, vehicle, self._script.request)
        self.flow_vehicles = Spawner(scenario, placement, fleet, spawning).fill()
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
        self._fleet.see_ego(ego, vehicle, script.request)
        navigation.update(time, ego, vehicle)
        script.run(time, ego)
        if self._mission.route is not navigation.route or self._mission.request != script.request:
            self._mission = dataclasses.replace(self._mission, route=navigation.route, request=script.request)
        self._time, self._colours = time, self._lights.at(time)
        return GroundTruth(
            time,
            ego,
            vehicle,
            actors,
            self._mission,
            self._colours,
            collisions,
            navigation.off_road,
            navigation.finished,
        )

    def advance(self) -> Tracklets:
        fleet, navigation = self._fleet, self._navigation
        if self._ticks % JUNCTION_TICKS == 0:
            self._right_of_way.decide(self._colours, navigation.lanes_ahead(), navigation.lane, navigation.s)
        fleet.advance(self._time)
        self._ticks += 1
        if self._general and self._ticks % RENEWAL_TICKS == 0:
            self._general.renew(navigation.lanes_ahead())
        return fleet.tracklets()
