"""One drive in recorded traffic, tick by tick."""

import dataclasses
import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import curvature_to_steering
from epsilon.core.geometry import Box, box_separation, wrap_angle
from epsilon.core.lane import NO_LIMIT
from epsilon.core.observation import Mission
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.formats.recorded.motion import Motion
from epsilon.formats.recorded.reactive import ReactiveTraffic
from epsilon.formats.recorded.replay import Replay
from epsilon.formats.recorded.settings import RecordingSettings
from epsilon.formats.recorded.takeover import Stage, Takeover
from epsilon.simulation.contact import touching
from epsilon.simulation.ground_truth import EGO_ID, TICK, GroundTruth
from epsilon.simulation.navigation import VERGE, wheels

BOX_ERROR = 0.3  # m by which a contact may be deeper than the recorded one, and still be the same
SAME_PLACE = 5.0  # m
FLOW_RANGE = 60.0  # m around the ego, of the traffic whose pace it keeps up with
FLOW_PERCENTILE = 85  # traffic engineers' measure of a road's operating speed
FLOW_TICKS = 10  # between looks at it


class RecordedPlay:
    """A `Play`. With a `drive`, it moves the ego along that as it does the others."""

    def __init__(
        self,
        stage: Stage,
        takeover: Takeover,
        settings: RecordingSettings,
        vehicle: VehicleGeometry | None,
        drive: Trajectory | None = None,
    ) -> None:
        self._stage, self._takeover = stage, takeover
        self.vehicle, self.ego_start = vehicle or takeover.vehicle, takeover.start
        self._drive = drive
        self.ego_target: EgoState | None = None
        self._replay = Replay(takeover.others)
        self._reactive = None
        if settings.traffic == "reactive":
            step = stage.log.step
            self._reactive = ReactiveTraffic(self._replay, settings.reactive, step, takeover.first)
        self._ticks, self._ego = 0, takeover.start
        self.cast = self._actors = self._replay.at(np.full(len(takeover.others), float(takeover.first)))
        limits = [stage.street.road.graph[lane].speed_limit for lane in takeover.route]
        limit = max((limit for limit in limits if limit < NO_LIMIT), default=settings.town_speed)
        self._mission = Mission(max(limit, takeover.start.speed), takeover.route)

    def observe(
        self,
        time: float,
        ego: EgoState,
        vehicle: VehicleGeometry,
        actors: Tracklets,
        collisions: tuple[int, ...],
    ) -> GroundTruth:
        self._ego, log = ego, self._stage.log
        if self._ticks % FLOW_TICKS == 0:
            self._keep_up(ego, actors)
        clock = self._takeover.first * log.step + time
        return GroundTruth(
            time,
            ego,
            vehicle,
            actors,
            self._mission,
            {signal: cycle.at(clock) for signal, cycle in log.lights.items()},
            tuple(actor for actor in collisions if not self._was_recorded(actor, ego, vehicle, actors)),
            off_road=self._is_off_road(wheels(ego, vehicle)),
            finished=bool(self._stage.beyond_map(np.array([[ego.x, ego.y]]), np.array([ego.heading]))[0]),
        )

    def advance(self) -> Tracklets:
        self._ticks += 1
        now = self._takeover.first + self._ticks * TICK / self._stage.log.step
        ego, vehicle = self._ego, self.vehicle
        if self._drive is not None:
            self.ego_target = _state_at(self._drive, self._ticks * TICK, self._takeover.vehicle)
        if self._reactive is None:
            actors = self._replay.at(np.full(len(self._takeover.others), now))
        else:
            body = Tracklet(EGO_ID, ego.x, ego.y, ego.heading, ego.speed, vehicle.length, vehicle.width)
            actors = self._reactive.advance(Tracklets.of([body]), self._actors, now)
        # A track that begins where the ego stands has not driven there. It appears once it is clear.
        travel = ego.speed * TICK
        x, y = ego.x + travel * math.cos(ego.heading), ego.y + travel * math.sin(ego.heading)
        room = VehicleGeometry(vehicle.length + 2.0 * BOX_ERROR, vehicle.width + 2.0 * BOX_ERROR)
        struck = set(touching(EgoState(x, y, ego.heading, 0.0), room, actors))
        if newcomers := struck and struck.difference(self._actors.id.tolist()):
            actors = actors.select(~np.isin(actors.id, list(newcomers)))
        self._actors = actors
        return actors

    def _is_off_road(self, points: Floats) -> bool:
        """Maps leave out shoulders and driveways, so the ground that the human drove on counts as road."""
        outside, human = self._stage.street.distance_off_road(points), self._takeover.human
        if outside.max() > VERGE and human is not None:
            outside = np.minimum(outside, human.distance_from_trail(points))
        return bool(outside.max() > VERGE)

    def _keep_up(self, ego: EgoState, actors: Tracklets) -> None:
        """The preferred speed rises to that of the traffic which goes the ego's way, as seen so far."""
        near = np.hypot(actors.x - ego.x, actors.y - ego.y) < FLOW_RANGE
        speeds = actors.speed[near & (np.cos(actors.heading - ego.heading) > 0.9) & (actors.speed > 1.0)]
        flow = min(round(np.percentile(speeds, FLOW_PERCENTILE)), NO_LIMIT) if len(speeds) else 0.0
        if flow > self._mission.preferred_speed:
            self._mission = dataclasses.replace(self._mission, preferred_speed=float(flow))

    def _was_recorded(self, actor: int, ego: EgoState, vehicle: VehicleGeometry, actors: Tracklets) -> bool:
        """Whether the human's box overlapped this one too, at this place and about as deeply."""
        human, rows = self._takeover.human, np.flatnonzero(actors.id == actor)
        if human is None or not len(rows):
            return False
        other, row = self._takeover.others[actor - 1], rows[0]
        own = _box(ego.x, ego.y, ego.heading, vehicle.length, vehicle.width)
        its = _box(actors.x[row], actors.y[row], actors.heading[row], other.length, other.width)
        recorded = _least_separation(human, other, its)
        return recorded < 0.0 and box_separation(own, its) > recorded - BOX_ERROR


def _state_at(drive: Trajectory, time: float, vehicle: VehicleGeometry) -> EgoState:
    columns = drive.x, drive.y, drive.heading, drive.speed, drive.acceleration, drive.curvature
    x, y, heading, speed, acceleration, curvature = (float(np.interp(time, drive.time, c)) for c in columns)
    x, y = x + vehicle.rear_axle * math.cos(heading), y + vehicle.rear_axle * math.sin(heading)
    steering = curvature_to_steering(curvature, vehicle.wheelbase)
    return EgoState(x, y, wrap_angle(heading), speed, acceleration, steering, curvature * speed)


def _least_separation(human: Motion, other: Motion, near: Box) -> float:
    steps = range(max(human.first, other.first), min(human.last, other.last) + 1)
    pairs = ((human.box(step), other.box(step)) for step in steps)
    there = (pair for pair in pairs if math.hypot(pair[1].x - near.x, pair[1].y - near.y) < SAME_PLACE)
    return min((box_separation(*pair) for pair in there), default=math.inf)


def _box(x: float, y: float, heading: float, length: float, width: float) -> Box:
    return Box(float(x), float(y), math.cos(heading), math.sin(heading), length, width)
