"""`EpsilonAgent`, which has the methods of CARLA's `BasicAgent`. Speeds and locations are CARLA's."""

import functools
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from carla_bridge import frames
from carla_bridge.agent.car import Car
from carla_bridge.agent.journal import Journal
from carla_bridge.agent.lights import Lights
from carla_bridge.agent.navigator import Navigator, route_along
from carla_bridge.agent.neighbours import Neighbours
from carla_bridge.agent.pilot import Pilot
from carla_bridge.agent.places import Place
from carla_bridge.agent.town import read_town
from carla_bridge.agent.whereabouts import Whereabouts
from carla_bridge.driving.calibration import find_calibration
from carla_bridge.frames import Pose
from carla_bridge.settings import DrivingSettings
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Light, Side
from epsilon.core.observation import Mission
from epsilon.core.plan import Plan, Planner
from epsilon.core.tracklets import Tracklets, is_vehicle
from epsilon.core.vehicle import Command
from epsilon.planning.planner import EpsilonPlanner
from epsilon.road.surveyed import changed
from epsilon.simulation.contact import touching
from epsilon.simulation.ground_truth import TICK, GroundTruth

SHORTEST_CYCLE = 0.9 * TICK  # s; in a world with shorter steps, a control is kept for several
APPROACH_BRAKING = 0.8  # m/s² with which the preferred speed falls towards the destination
ARRIVAL_SPEED = 1.5  # m/s
SPEED_STEP = 0.5  # m/s; it falls in such steps, because a recording stores every change
STOP_BRAKING = 3.0  # m/s², at the destination or for a target speed of 0


class EpsilonAgent:
    """Drives `vehicle`. It only reads the world: the caller ticks it, and applies what `run_step` returns.

    `target_speed` is in km/h. `opt_dict` may hold `ignore_traffic_lights`, `ignore_stop_signs`,
    `ignore_vehicles` and `max_brake`; the keys that tune `BasicAgent`'s own controller have no effect, and
    nor has `grp_inst`. `calibration` is a file from `epsilon calibrate --out`. With `record`, `close` writes
    the drive into that new folder.
    """

    def __init__(
        self,
        vehicle: Any,
        target_speed: float = 20.0,
        opt_dict: Mapping[str, Any] | None = None,
        map_inst: Any = None,
        grp_inst: Any = None,
        *,
        planner: Planner | None = None,
        calibration: str | os.PathLike[str] | None = None,
        record: str | os.PathLike[str] | None = None,
    ) -> None:
        self._vehicle, self._world, self._options = vehicle, vehicle.get_world(), dict(opt_dict or {})
        self.set_target_speed(target_speed)
        self._calibration = find_calibration(os.fspath(calibration or "none"), vehicle.type_id, "")
        self._road = road = read_town(self._world, map_inst or self._world.get_map())
        self._whereabouts, self._navigator = Whereabouts(road), Navigator(road.graph)
        self._neighbours, self._lights = Neighbours(self._world, vehicle.id), Lights(road.signals)
        name = "epsilon" if planner is None else type(planner).__name__
        self._journal = None if record is None else Journal(record, road, name)
        step = self._world.get_settings().fixed_delta_seconds or TICK
        self._pilot = Pilot(planner or EpsilonPlanner(), self._journal, step)
        self._car: Car | None = None
        self._destination: list[Place] = []  # while it still needs its route
        self._follows_limits, self._stops_at_goal = False, True
        self._request, self._is_changing = Side.NONE, False
        self._time = -math.inf
        self._control = frames.control(-1.0, 0.0)

    @property
    def plan(self) -> Plan | None:
        """The planner's latest answer, with its trajectory and what holds the car up."""
        return self._pilot.plan

    def set_destination(self, end_location: Any, start_location: Any = None) -> None:
        """The route starts where the car is. Raises `InputError` if there is none."""
        self._destination, self._stops_at_goal = self._place(end_location), True
        self._navigator.follow([], None)
        if self._car is None and (state := self._world.get_snapshot().find(self._vehicle.id)) is not None:
            self._whereabouts.start(frames.read_body(state).origin)
        self._route_to_destination()

    def set_global_plan(
        self, plan: Iterable[Sequence[Any]], stop_waypoint_creation: bool = True, clean_queue: bool = True
    ) -> None:
        """`plan` has pairs of a waypoint or a transform, and a `RoadOption`, which is not needed.

        Without `stop_waypoint_creation`, the car drives on at the end. Without `clean_queue`, the plan is
        added to the present one.
        """
        graph, navigator = self._road.graph, self._navigator
        places = [self._place(point) for point, *_ in plan]
        if not places:
            raise InputError("the plan is empty")
        kept: list[int] = []
        if not clean_queue and navigator.goal is not None and not navigator.arrived:
            kept, places = navigator.ahead[:-1], [[navigator.goal], *places]
        route, goal = route_along(graph, places, any_change=True)
        self._destination, self._stops_at_goal = [], stop_waypoint_creation
        navigator.follow(kept + route, goal, exactly=True)

    def set_target_speed(self, speed: float) -> None:
        """In km/h. The car also keeps to the limits of the map."""
        if not 0.0 <= speed < math.inf:
            raise InputError(f"the target speed must be 0 km/h or more, not {speed}")
        self._target_speed = speed / 3.6

    def follow_speed_limits(self, value: bool = True) -> None:
        """Take the map's limit as the target speed. A server reports 30 km/h until the car passes a sign."""
        self._follows_limits = value

    def ignore_traffic_lights(self, active: bool = True) -> None:
        self._options["ignore_traffic_lights"] = active

    def ignore_stop_signs(self, active: bool = True) -> None:
        self._options["ignore_stop_signs"] = active

    def ignore_vehicles(self, active: bool = True) -> None:
        self._options["ignore_vehicles"] = active

    def lane_change(self, direction: str, *times: float, **named_times: float) -> None:
        """One change to the "left" or "right", as soon as it is safe. The planner chooses its timing."""
        if direction not in ("left", "right"):
            raise InputError(f"the direction must be 'left' or 'right', not {direction!r}")
        self._request = Side[direction.upper()]

    def add_emergency_stop(self, control: Any) -> Any:
        control.throttle, control.brake, control.hand_brake = 0.0, self._options.get("max_brake", 0.5), False
        return control

    def done(self) -> bool:
        """Whether the destination, or the end of the plan, has been reached."""
        return self._navigator.arrived

    def run_step(self, debug: bool = False) -> Any:
        """The `carla.VehicleControl` for the latest frame. It brakes while the car is not in the world."""
        snapshot = self._world.get_snapshot()
        state, now = snapshot.find(self._vehicle.id), snapshot.timestamp.elapsed_seconds
        if state is None:
            return frames.control(-1.0, 0.0)
        if now - self._time >= SHORTEST_CYCLE:
            step, self._time = TICK if self._car is None else now - self._time, now
            car = self._follow_car(frames.read_body(state), step)
            truth = self._truth(snapshot, car, step)
            lanes = self._lanes_without_signs if self._options.get("ignore_stop_signs") else self._road.lanes
            command = self._pilot.command(truth, lanes)
            if self._target_speed == 0.0 or (self.done() and self._stops_at_goal):
                command = Command(min(command.acceleration, -STOP_BRAKING), command.steering)
            self._control = car.control(command, step)
        return frames.copy_control(self._control)

    def close(self) -> None:
        """Writes the recording, if one was asked for and the car has driven."""
        journal, self._journal = self._journal, None
        if journal is not None and self._pilot.plan is not None:
            journal.write()

    def _place(self, point: Any) -> list[Place]:
        """Of a waypoint, a transform or a location."""
        return self._whereabouts.places.nearest(frames.read_place(point))

    def _route_to_destination(self) -> None:
        """A car has no position until the tick after its spawn, so this may have to wait."""
        if self._destination and self._whereabouts.under:
            plan, self._destination = [self._whereabouts.under[:1], self._destination], []
            self._navigator.follow(*route_along(self._road.graph, plan, any_change=False))

    def _follow_car(self, body: frames.Body, step: float) -> Car:
        if self._car is not None and self._car.can_reach(body, step):
            self._car.read(body, step)
            self._whereabouts.update(_pose(self._car))
        else:
            self._car = Car(self._vehicle, body, self._calibration, DrivingSettings())
            self._whereabouts.start(_pose(self._car))
        self._route_to_destination()
        self._navigator.update(self._whereabouts.under)
        return self._car

    def _truth(self, snapshot: Any, car: Car, step: float) -> GroundTruth:
        sightings = self._neighbours.read(snapshot, _pose(car), step)
        if self._options.get("ignore_vehicles"):
            sightings = [(seen, z) for seen, z in sightings if not is_vehicle(int(seen.kind))]
        positions = np.array([(seen.x, seen.y, z) for seen, z in sightings]).reshape(-1, 3)
        is_level = self._whereabouts.on_our_level(self._navigator.shown, positions)
        actors = Tracklets.of(seen for seen, _ in sightings).select(is_level)
        lights = self._lights.read(self._neighbours.poles, _pose(car))
        if self._options.get("ignore_traffic_lights"):
            lights = dict.fromkeys(lights, Light.GREEN)
        touched = touching(car.state, car.geometry, actors)
        return GroundTruth(
            self._time,
            car.state,
            car.geometry,
            actors,
            self._mission(),
            lights,
            touched,
            finished=self.done(),
        )

    def _mission(self) -> Mission:
        navigator = self._navigator
        lanes = [place.lane for place in self._whereabouts.under] or navigator.shown
        speed = (
            self._road.graph[lanes[0]].speed_limit if self._follows_limits and lanes else self._target_speed
        )
        if self._stops_at_goal and navigator.remaining < math.inf:
            slowing = math.sqrt(2.0 * APPROACH_BRAKING * max(navigator.remaining, 0.0))
            speed = min(speed, max(slowing // SPEED_STEP * SPEED_STEP, ARRIVAL_SPEED))
        if self.plan is not None and self.plan.changing == Side.NONE and self._is_changing:
            self._request = Side.NONE
        self._is_changing = self.plan is not None and self.plan.changing == self._request != Side.NONE
        request = self._request or (navigator.request if self._stops_at_goal else Side.NONE)
        return Mission(speed or ARRIVAL_SPEED, navigator.shown, request)

    @functools.cached_property
    def _lanes_without_signs(self) -> tuple[Lane, ...]:
        return tuple(
            changed(lane, stop_lines=[line for line in lane.stop_lines if line.signal is not None])
            for lane in self._road.lanes
        )


def _pose(car: Car) -> Pose:
    return Pose(car.state.x, car.state.y, car.body.origin.z, car.state.heading)
