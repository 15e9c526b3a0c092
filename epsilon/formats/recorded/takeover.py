"""Whose place the ego takes: from when to when, from which start, and along which lanes."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats
from epsilon.core.errors import InputError
from epsilon.core.geometry import boxes_overlap, wrap_angle
from epsilon.core.tracklets import ActorKind, is_vehicle
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.documents import suggest
from epsilon.formats.recorded.log import Log, Problem
from epsilon.formats.recorded.matching import fit_poses, matched_route, onward
from epsilon.formats.recorded.motion import Motion, motion_of, trend
from epsilon.formats.recorded.reference import Goal
from epsilon.formats.recorded.road import Street, build_street
from epsilon.road.routes import Route, shortest_route

SHORTEST_DRIVE = 4.0  # s; with the next, what `recording.ego=all` asks of a car
LEAST_TRAVEL = 20.0  # m
BRIEFEST = 0.5  # s; a track with less cannot be taken over even by name
POSE_SPACING = 2.0  # m between the poses that are matched to lanes
MAP_EDGE = 5.0  # m past the last mapped lane at which a drive is over
STEADY = 6.0  # m/s, above which a track shows the way that its car points better than its box does
ASKEW = 0.06  # rad between the two, above which the box is taken to be wrong
SAME_CAR = 1.5  # m between two tracks' centres, within which they are one car that was detected twice


@dataclass(frozen=True, eq=False)
class Takeover:
    first: int  # the log's steps at which the episode starts and ends
    last: int
    vehicle: VehicleGeometry
    start: EgoState
    route: Route
    others: tuple[Motion, ...]
    human: Motion | None = None
    goals: tuple[Goal, ...] = ()  # their times are on the episode's clock

    def drive(self, step: float) -> Trajectory | None:
        """The human's, as recorded. `step` is the log's, in seconds."""
        if self.human is None:
            return None
        human, rows = self.human, np.arange(self.first, self.last + 1) - self.human.first
        heading, speed = human.heading[rows], human.speed[rows].clip(0.0)
        x, y = human.position[rows].T - self.vehicle.rear_axle * np.array([np.cos(heading), np.sin(heading)])
        yaw_rate = trend(human.heading, step)[1][rows]
        time = np.linspace(0.0, step * (len(rows) - 1), len(rows), dtype=np.float64)
        return Trajectory(time, x, y, heading, speed, human.acceleration[rows], yaw_rate / speed.clip(1.0))


class Stage:
    """A log with what all its episodes share."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.motions = tuple(motion_of(track, log.step) for track in log.tracks)
        self._on_map = functools.cache(self._steps_on_map)

    @functools.cached_property
    def street(self) -> Street:
        return build_street(self.log)

    def eligible(self) -> list[str]:
        """The cars that are tracked long enough on the map, move far enough and start clear of others."""
        cars = (
            car for car in self.motions if car.kind == ActorKind.CAR and car.travelled[-1] >= LEAST_TRAVEL
        )
        return [car.name for car in cars if self._is_eligible(car)]

    def takeover(self, name: str) -> Takeover:
        for problem in self.log.problems:
            if problem.name == name:
                return self._of_problem(problem)
        for car in self.motions:
            if car.name == name:
                return self._of_driver(car)
        names = [*(problem.name for problem in self.log.problems), *self.eligible()]
        raise InputError(f"recording.ego: it has no track {name!r}; {suggest(name, [*names, 'all'])}")

    def beyond_map(self, position: Floats, heading: Floats) -> Flags:
        """For each of P poses, whether it has left the map by one of its lanes."""
        locator = self.street.road.graph.locator
        match = locator.locate(position[:, 0], position[:, 1], heading)
        runs_out = np.array([lane in self.street.run_outs for lane in match["lane"].tolist()], np.bool_)
        return np.asarray(runs_out & (match["s"] > MAP_EDGE) & (match["alignment"] > 0.5))

    def _is_eligible(self, car: Motion) -> bool:
        first, last = self._on_map(car)
        if (last - first) * self.log.step < SHORTEST_DRIVE - 1e-6:
            return False
        if car.travelled[last - car.first] - car.travelled[first - car.first] < LEAST_TRAVEL:
            return False
        present = (other for other in self.motions if other is not car and other.first <= first <= other.last)
        return not any(boxes_overlap(car.box(first), other.box(first)) for other in present)

    def _steps_on_map(self, car: Motion) -> tuple[int, int]:
        """The first and the last step of its drive on the mapped lanes."""
        near = np.flatnonzero(fit_poses(self.street.road.graph, car.position, car.heading).near.any(axis=1))
        near = near[: np.argmax(np.append(self.beyond_map(car.position[near], car.heading[near]), True))]
        return (car.first + int(near[0]), car.first + int(near[-1])) if len(near) else (car.first, car.first)

    def _of_driver(self, car: Motion) -> Takeover:
        if not is_vehicle(car.kind):
            raise InputError(f"recording.ego: track {car.name} is no vehicle, but a {car.kind.name.lower()}")
        first, last = self._on_map(car)
        if (last - first) * self.log.step < BRIEFEST:
            raise InputError(
                f"recording.ego: track {car.name} is on the map's lanes for under {BRIEFEST:g} s"
            )
        start, end = first - car.first, last - car.first
        _, poses = np.unique(car.travelled[start : end + 1] // POSE_SPACING, return_index=True)
        poses = np.append(start + poses, end)
        graph = self.street.road.graph
        route = onward(graph, matched_route(graph, car.position[poses], car.heading[poses]))
        vehicle = VehicleGeometry().resized(car.length, car.width)
        state = _start(car, start, vehicle, self.log.step)
        meanwhile = (other for other in self.motions if other.first <= last and other.last >= first)
        others = tuple(other for other in meanwhile if not _is_same_car(car, other))
        return Takeover(first, last, vehicle, state, route, others, car)

    def _of_problem(self, problem: Problem) -> Takeover:
        step = self.log.step
        last = round(max(goal.time[1] for goal in problem.goals) / step)
        if any(car.last > car.first and car.kind != ActorKind.OBSTACLE for car in self.motions):
            opens = round(min(goal.time[0] for goal in problem.goals) / step)
            last = min(last, max(self.log.last_step, opens))  # the traffic ends there
        if last <= problem.step:
            raise InputError(f"planning problem {problem.name} ends before it starts")
        shift = problem.step * step
        goals = (dataclasses.replace(g, time=(g.time[0] - shift, g.time[1] - shift)) for g in problem.goals)
        vehicle, route = (
            VehicleGeometry().resized(problem.length, problem.width),
            self._route_to_goal(problem),
        )
        return Takeover(problem.step, last, vehicle, problem.start, route, self.motions, goals=tuple(goals))

    def _route_to_goal(self, problem: Problem) -> Route:
        """Where the start lies in several lanes, from the best of those that lead to the goal."""
        graph, start = self.street.road.graph, problem.start
        fit = fit_poses(graph, np.array([[start.x, start.y]]), np.array([start.heading]))
        starts = [fit.lanes[k] for k in np.argsort(fit.cost[0]) if fit.near[0, k]]
        ends = {*problem.goal_lanes}
        for goal in () if ends else problem.goals:
            for area in goal.areas:
                x, y = np.mean(area, axis=0)[:, None]
                heading = np.array([math.nan if goal.heading is None else sum(goal.heading) / 2.0])
                found = graph.locator.matches(x, y, heading)
                ends.update(found["lane"][(found["outside"] <= 0.0) & (found["alignment"] > 0.5)].tolist())
        routes = (shortest_route(graph, lane, ends) for lane in starts)
        return onward(graph, next(filter(None, routes), tuple(starts[:1])))


def _start(car: Motion, row: int, vehicle: VehicleGeometry, step: float) -> EgoState:
    """A new track's box may be askew. An ego that started so would drive off the way that the box points."""
    (x, y), heading, speed = (
        car.position[row].tolist(),
        float(car.heading[row]),
        max(float(car.speed[row]), 0.0),
    )
    forwards = np.array([np.cos(car.heading), np.sin(car.heading)])
    vx, vy = (trend(axis, step)[1][row] for axis in car.position.T - vehicle.rear_axle * forwards)
    turned = trend(car.heading, step)[0][row] - heading
    askew = wrap_angle(math.atan2(vy, vx) - turned - heading)
    if speed > STEADY and abs(askew) > ASKEW:
        heading += askew
    return EgoState(x, y, wrap_angle(heading), speed)


def _is_same_car(car: Motion, other: Motion) -> bool:
    """Whether the other track lies on the car's, or was split off from it."""
    first, last = max(car.first, other.first), min(car.last, other.last)
    if first > last:
        return False
    if other.first > car.first and boxes_overlap(car.box(first), other.box(first)) and other.kind == car.kind:
        return True
    own, its = (each.position[first - each.first : last - each.first + 1] for each in (car, other))
    return bool(np.median(np.hypot(*(own - its).T)) < SAME_CAR)
