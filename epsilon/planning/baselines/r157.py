"""The careful and competent driver of UN Regulation 157 (Annex 4, Appendix 3). It only brakes.

The regulation models a cut-in, a cut-out and a leader that brakes hard. For everything else in its way this
driver perceives and reacts just as slowly, and begins when it could only just stop.
"""

import math
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.geometry import half_extents
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.plan import Plan
from epsilon.core.tracklets import Tracklets, is_vehicle
from epsilon.documents import Acceleration, Duration, Length, Quantity
from epsilon.planning.baselines.centre_line import CentreLine, trajectory_along
from epsilon.planning.scene.inputs import checked
from epsilon.planning.scene.obstacles import obstacle_boxes
from epsilon.road.path import Path

STEP = 0.05  # s
TIMES = np.arange(101) * STEP  # s from now
G = 9.81  # m/s²
SIGHT = 250.0  # m along the lane
TOLERANCE = 1e-3  # a threshold that a scenario meets exactly counts as met
OBSTACLE = -1  # the id of whatever the occupancy grid shows
STEADY = 0.1  # m/s² below which a road user is not braking


@dataclass(frozen=True)
class R157Settings:
    wandering: Length = 0.375  # sideways, beyond which a cut-in or a cut-out is a risk
    hard_braking: Acceleration = 5.0  # of a leader, beyond which it is a risk
    perception_time: Duration = 0.4
    reaction_time: Duration = 0.75  # from the decision to the first braking
    time_to_collision: Duration = 2.0  # below which a risk is dangerous
    time_headway: Duration = 2.0  # below which a cut-out is
    jerk: Annotated[float, Quantity("m/s³", 0.1, 1000.0)] = 0.774 * G / 0.6
    braking: Annotated[float, Quantity("m/s²", 0.1, 20.0)] = 0.774 * G
    full_overlap_braking: Annotated[float, Quantity("m/s²", 0.1, 20.0)] = 0.85 * G
    standstill_gap: Length = 2.0  # that it keeps where the regulation says nothing


class _Other(NamedTuple):
    """A road user ahead, in the frame of the ego's lane."""

    id: int
    gap: float  # m, bumper to bumper
    side_gap: float  # m between the sides; negative where it is in the way
    off_centre: float  # m from the ego's line
    speed: float  # m/s along the lane
    acceleration: float  # m/s²
    covers: bool  # one of the two is wholly within the other's width
    vehicle: bool


class R157Planner:
    """Keeps its lane and its starting speed. Having braked, it keeps the speed that is left."""

    def __init__(self, settings: R157Settings | None = None) -> None:
        self._settings = settings or R157Settings()
        self._line = CentreLine()
        self._time: float | None = None
        self._speed = self._braking = 0.0  # of the ideal car, which the controller follows
        self._brakes_at = math.inf  # s
        self._hardest = self._settings.braking
        self._farthest: dict[int, float] = {}  # m that each road user has been from the line
        self._beside: set[int] = set()  # those that have been out of the way
        self._since: dict[tuple[str, int], float] = {}  # s at which each present risk appeared
        self._boxes: tuple[OccupancyGrid, Path, Tracklets] | None = None
        self._hazards: set[int] = set()  # those for which it brakes

    def plan(self, observation: Observation) -> Plan:
        observation, tracklets = checked(observation)
        path, now = self._line.update(observation), observation.time
        if self._time is None:
            self._speed = observation.ego.speed
        else:
            self._speed, self._braking = self._step(self._speed, self._braking, self._time, now - self._time)
        self._time = now
        others = self._ahead(observation, tracklets, path) + self._obstacle(observation, path)
        self._decide(sorted(others, key=lambda other: other.gap), now)
        speed, braking = self._foresee(now)
        s = self._line.s + np.concatenate(([0.0], np.cumsum(0.5 * (speed[1:] + speed[:-1]) * STEP)))
        return Plan(trajectory_along(path, 0.0, now + TIMES, s, speed, -braking * (speed > 0.0)))

    def _foresee(self, now: float) -> tuple[Floats, Floats]:
        """The ideal car's speed and braking at `TIMES`."""
        if self._brakes_at == math.inf:
            return np.full(len(TIMES), self._speed), np.where(TIMES > 0.0, 0.0, self._braking)
        states = [(self._speed, self._braking)]
        for time in (now + TIMES[:-1]).tolist():
            states.append(self._step(*states[-1], time, STEP))
        speed, braking = np.array(states).T
        return speed, braking

    def _step(self, speed: float, braking: float, time: float, duration: float) -> tuple[float, float]:
        active = min(max(time + duration - self._brakes_at, 0.0), duration)
        if active <= 0.0:
            return speed, 0.0
        after = min(braking + self._settings.jerk * active, self._hardest)
        return max(speed - 0.5 * (braking + after) * active, 0.0), after

    def _decide(self, others: list[_Other], now: float) -> None:
        settings, risks = self._settings, self._risks(others)
        self._since = {key: self._since.get(key, now) for key in risks}
        for key, dangerous in risks.items():
            if dangerous and now - self._since[key] >= settings.perception_time - TOLERANCE:
                self._brakes_at = min(self._brakes_at, now + settings.reaction_time)
                self._hazards.add(key[1])
        hazards = [other for other in others if other.id in self._hazards]
        if any(other.covers for other in hazards):
            self._hardest = settings.full_overlap_braking
        if now > self._brakes_at and not any(
            other.speed < self._speed or other.acceleration < -STEADY for other in hazards
        ):
            self._brakes_at, self._hardest, self._hazards = math.inf, settings.braking, set()

    def _risks(self, others: list[_Other]) -> dict[tuple[str, int], bool]:
        """Each by its kind and by whom the ego could hit, with whether it is dangerous."""
        settings, risks = self._settings, {}
        in_the_way = [other for other in others if other.side_gap < 0.0]
        for other in others:
            farthest = self._farthest[other.id] = max(self._farthest.get(other.id, 0.0), other.off_centre)
            if other.side_gap >= 0.0 and other.off_centre >= farthest:
                self._beside.add(other.id)
            if other.id in self._beside and farthest - other.off_centre > settings.wandering:
                late = not other.vehicle and self._must_brake(other)
                risks["cut-in", other.id] = self._is_close(other) or late
        for leader in in_the_way[:1]:
            risks["leader", leader.id] = self._is_close(leader) or self._must_brake(leader)
            if -leader.acceleration > settings.hard_braking:
                risks["braking", leader.id] = True
            near = leader.gap <= (settings.time_headway + TOLERANCE) * self._speed
            for hidden in in_the_way[1:2] if leader.off_centre > settings.wandering else ():
                if hidden.speed < self._speed:
                    risks["leader", hidden.id] = near or self._must_brake(hidden)
        return risks

    def _is_close(self, other: _Other) -> bool:
        closing = self._speed - other.speed
        return closing > 0.0 and other.gap < self._settings.time_to_collision * closing

    def _must_brake(self, other: _Other) -> bool:
        """Whether the next cycle would be too late to stay behind it."""
        settings = self._settings
        delay = STEP + settings.reaction_time + 0.5 * settings.braking / settings.jerk
        if other.acceleration < -STEADY:
            speed, room = self._speed, other.gap - 0.5 * other.speed**2 / other.acceleration
        else:
            speed, room = self._speed - other.speed, other.gap
        needed = speed * delay + 0.5 * speed**2 / settings.braking + settings.standstill_gap
        return speed > 0.0 and room < needed

    def _obstacle(self, observation: Observation, path: Path) -> list[_Other]:
        """The nearest part of the occupancy grid that is in the way, if any is."""
        if observation.grid is None:
            return []
        if self._boxes is None or self._boxes[:2] != (observation.grid, path):
            self._boxes = observation.grid, path, obstacle_boxes(observation.grid, path)
        parts = [part for part in self._ahead(observation, self._boxes[2], path) if part.side_gap < 0.0]
        return [part._replace(id=OBSTACLE) for part in sorted(parts, key=lambda part: part.gap)[:1]]

    def _ahead(self, observation: Observation, tracklets: Tracklets, path: Path) -> list[_Other]:
        vehicle, axle, found = observation.vehicle, self._line.s, []
        front = axle + vehicle.rear_axle + 0.5 * vehicle.length
        for k in range(len(tracklets)):
            s, d = path.to_frenet(tracklets.x[k], tracklets.y[k], axle - SIGHT, axle + 2.0 * SIGHT)
            turn = float(tracklets.heading[k]) - path.pose(s)[2]
            cos, length, width = math.cos(turn), float(tracklets.length[k]), float(tracklets.width[k])
            along, across = half_extents(length, width, cos, math.sin(turn))
            if axle < s + along and s < axle + SIGHT:
                found.append(
                    _Other(
                        int(tracklets.id[k]),
                        s - along - front,
                        abs(d) - across - 0.5 * vehicle.width,
                        abs(d),
                        float(tracklets.speed[k]) * cos,
                        float(tracklets.acceleration[k]) * cos,
                        abs(d) <= abs(across - 0.5 * vehicle.width) + TOLERANCE,
                        bool(is_vehicle(int(tracklets.kind[k]))),
                    )
                )
        return found
