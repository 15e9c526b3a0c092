"""One performance of a script: the world, its storyboard, and who drives the ego."""

import functools
import math

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.formats.openscenario.mission import route_along
from epsilon.formats.openscenario.script import Script
from epsilon.formats.openscenario.storyboard.entity_conditions import STANDING
from epsilon.formats.openscenario.storyboard.machine import Machine
from epsilon.formats.openscenario.world.curve import Curve
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.pose import Pose
from epsilon.formats.openscenario.world.roads import Roads
from epsilon.formats.openscenario.world.signals import Signals
from epsilon.formats.openscenario.world.world import World
from epsilon.road.opendrive.network import Network
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import TICK, GroundTruth
from epsilon.simulation.navigation import ROAD_END, VERGE, wheels
from epsilon.simulation.scenario import LightTimes
from epsilon.simulation.traffic.lights import Lights

AFTERMATH = 10.0  # s after the stories of a ScenarioRunner file, which may end just before their collision
CLEAR = 20.0  # m by which the ego has left a target behind
LOOK_TICKS = 4  # between looks at where the ego is on the map


class Player:
    """A `Play`. With `as_written`, the file drives the ego throughout, and the planner never does."""

    def __init__(self, script: Script, road: RoadMap, seed: int, as_written: bool) -> None:
        self._script, self._road, self._as_written = script, road, as_written or script.reverses
        lights, dice = np.random.default_rng(seed).spawn(2)
        self._lights = Lights(road.signals, LightTimes(), None, lights)
        values = {("parameter", name): value for name, value in script.parameters.items()}
        values |= {("variable", name): value for name, value in script.variables.items()}
        signals = Signals(road, script.signal_controllers, script.carla)
        self.world = world = World(
            _roads(road.opendrive or ""), signals, script.bodies, script.ego.name, values, dice
        )
        self._machine = Machine(script.storyboard, world)
        for check in script.checks:
            check(world)
        signals.cycle(0.0)
        self._machine.begin()
        self._ids: dict[tuple[str, int], int] = {}
        self._way: Curve | None = None
        self._mission, self._last_tick = Mission(), math.inf
        self._evaluate()
        if not world.ego.present:
            raise InputError(f"{script.files[0]}: nothing places the ego, {script.ego.name}, at the start")
        self.vehicle, self.ego_start, self.cast = script.ego.vehicle, self._ego_state(), self._actors()
        self.ego_target: EgoState | None = None

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...],
    ) -> GroundTruth:
        world, script = self.world, self._script
        if world.planner_drives and world.ticks:
            self._see(world.ego, ego)
        if world.ticks:
            self._evaluate()
        looks = world.planner_drives and world.ticks % LOOK_TICKS == 0
        if script.carla and self._machine.complete:  # by the standard, only the stop trigger ends a scenario
            self._last_tick = min(self._last_tick, world.ticks + round(AFTERMATH / TICK))
        over = self._machine.stopped or world.ticks >= self._last_tick
        finished = over or (looks and (self._is_at_road_end() or self._is_past_all()))
        off_road = looks and not finished and self._is_off_road(ego, vehicle)
        lights = world.signals.lights
        hidden = tuple(
            self._id(each) for each in world.entities.values() if each.in_scene and not each.sensed
        )
        outcome = collisions, off_road, finished
        return GroundTruth(time, ego, vehicle, actors, self._mission, lights, *outcome, hidden=hidden)

    def advance(self) -> Tracklets:
        self._machine.advance()
        self.ego_target = None if self.world.planner_drives else self._ego_state()
        return self._actors()

    def _is_at_road_end(self) -> bool:
        """Whether the ego has stopped for it, or is about to run past it."""
        ego = self.world.ego
        if ego.place is None:
            return False
        front = ego.body.ahead + 0.5 * ego.body.length + ego.speed * LOOK_TICKS * TICK
        reach = ROAD_END if ego.speed < STANDING < ego.odometer else front
        return self.world.roads.follow(ego.place, ego.direction * reach, ego.route, along_s=True).blocked

    def _is_past_all(self) -> bool:
        """NCAP's files expect braking, and some never stop for an ego that has steered round its target."""
        ego = self.world.ego
        others = [each for each in self.world.entities.values() if each is not ego]
        behind = (
            each.present and ego.pose.sees(each.pose)[0] < -CLEAR and each.speed < ego.speed
            for each in others
        )
        return self._script.protocol == "NCAP" and bool(others) and all(behind)

    def _is_off_road(self, ego: EgoState, vehicle: VehicleGeometry) -> bool:
        """The lane graph is quicker, but does not see to the edges of a test track's very wide lanes."""
        points, roads = wheels(ego, vehicle), self.world.roads
        doubtful = points[self._road.graph.locator.distance_off_road(*points.T) > VERGE]
        places = (roads.locate(Pose(x, y, ego.heading), ()) for x, y in doubtful.tolist())
        return any(place is None or not roads.is_drivable(place) for place in places)

    def _evaluate(self) -> None:
        world, script = self.world, self._script
        usual = self._lights.at(world.time)
        world.signals.show(usual)
        self._machine.evaluate()
        world.signals.show(usual)
        world.planner_drives = not self._as_written and (world.handed_over or not script.hands_over)
        self._update_mission()

    def _update_mission(self) -> None:
        world, script, route = self.world, self._script, self._mission.route
        if world.ego.way is not None and world.ego.way is not self._way:
            self._way, route = world.ego.way, route_along(world.ego.way, self._road.graph)
        may_steer = world.may_steer or not script.hands_over
        keeps_lane = script.keeps_lane or not may_steer
        mission = Mission(
            world.wanted_speed or Mission.preferred_speed, route, automatic_changes=not keeps_lane
        )
        if mission != self._mission:
            self._mission = mission

    @staticmethod
    def _see(entity: Entity, ego: EgoState) -> None:
        pose = Pose(ego.x, ego.y, ego.heading).moved(-entity.body.ahead, -entity.body.left)
        entity.odometer += math.hypot(*entity.pose.sees(pose))
        entity.put(pose)
        entity.speed, entity.acceleration, entity.yaw_rate = ego.speed, ego.acceleration, ego.yaw_rate

    def _ego_state(self) -> EgoState:
        ego = self.world.ego
        x, y, heading = ego.centre
        vehicle = ego.body.vehicle
        steering = math.atan(vehicle.wheelbase * ego.yaw_rate / ego.speed) if ego.speed else 0.0
        steering = min(max(steering, -vehicle.max_steering), vehicle.max_steering)
        heading = math.remainder(heading, math.tau)
        return EgoState(x, y, heading, ego.speed, ego.acceleration, steering, ego.yaw_rate)

    def _actors(self) -> Tracklets:
        world = self.world
        others = (each for each in world.entities.values() if each is not world.ego)
        return Tracklets.of(self._tracklet(each) for each in others if each.in_scene and each.body.solid)

    def _id(self, entity: Entity) -> int:
        """An entity that leaves the scene and comes back is a new actor."""
        return self._ids.setdefault((entity.body.name, entity.appearances), len(self._ids) + 1)

    def _tracklet(self, entity: Entity) -> Tracklet:
        body, (x, y, heading) = entity.body, entity.centre
        number, heading = self._id(entity), math.remainder(heading, math.tau)
        return Tracklet(
            number, x, y, heading, entity.speed, body.length, body.width, entity.acceleration, body.kind
        )


@functools.lru_cache(maxsize=8)
def _roads(opendrive: str) -> Roads:
    return Roads(Network(opendrive))
