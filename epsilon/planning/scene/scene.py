"""From an observation to what the two layers plan on."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.lane import Lane, Side
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.records import Table, as_record, table
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.planning.behavior.actions import STEPS
from epsilon.planning.behavior.body import STANDING
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.open_loop import imagine_drivers
from epsilon.planning.behavior.settings import OthersSettings
from epsilon.planning.intention.candidates import CandidateFinder, Candidates
from epsilon.planning.intention.estimator import IntentionEstimator
from epsilon.planning.scene.give_way import Approach, Zone, give_way, priorities
from epsilon.planning.scene.obstacles import obstacle_boxes
from epsilon.planning.scene.reference import Reference, ReferenceKeeper
from epsilon.planning.scene.settings import RoadSettings
from epsilon.planning.scene.signals import StopKeeper
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path

IMPATIENT_FOR = 8.0  # s, long enough to cross a junction from rest
HELD_WITHIN = 10.0  # m of a stop line; standing there uses up no patience
QUEUE_LENGTH = 60.0  # m before a stop line, within which a standing car is taken to be waiting


@dataclass(frozen=True, eq=False)
class Scene:
    observation: Observation
    reference: Reference
    s: float  # m, the ego's centre along the reference path
    crossed: Side  # the marking that the ego has just crossed, into the lane that is now its own
    tracklets: Tracklets  # N: the observed ones, then boxes for the occupancy grid
    observed: int  # how many of them were observed as tracklets
    candidates: Candidates
    drivers: Table[Driver]  # the belief: each car's intentions with their probabilities
    stop: Floats  # (STEPS + 1,), the s that the ego's front bumper may not pass at each step; inf for none
    queue: float  # s from which slow cars are waiting for a stop line, and are not worth overtaking


class SceneBuilder:
    """One object serves one episode: it remembers the ego's lane and the stop lines that it has met."""

    def __init__(self, settings: RoadSettings, others: OthersSettings, estimator: IntentionEstimator) -> None:
        self._settings, self._estimator = settings, estimator
        self._others, self._give_way = as_record(others), as_record(settings.give_way)
        self._keeper, self._stops = ReferenceKeeper(settings), StopKeeper(settings)
        self._lanes: tuple[Lane, ...] | None = None
        self._path: Path | None = None
        self._boxes: tuple[OccupancyGrid, Path, Tracklets] | None = None
        self._approach, self._zone = table(Approach, 1), table(Zone, 1)[0]
        self._waiting_since, self._impatient_until = math.inf, -math.inf

    def build(self, observation: Observation, tracklets: Tracklets) -> Scene:
        if (lanes := tuple(observation.lanes)) != self._lanes:  # lanes compare by identity
            self._graph = LaneGraph(lanes)
            self._lanes, self._finder = lanes, CandidateFinder(self._graph)
        ego = observation.ego
        reference = self._keeper.update(self._graph, observation.mission.route, ego)
        observed, s = len(tracklets), self._keeper.s
        candidates = self._finder.find(tracklets)
        probabilities = self._estimator.estimate(tracklets, candidates)
        everything, padded = self._with_obstacles(observation.grid, reference.path, tracklets, candidates)
        drivers = imagine_drivers(self._others, everything, padded, probabilities)

        front = s + 0.5 * observation.vehicle.length
        line = self._stops.ego_stop(observation.time, reference.path, front, ego.speed, observation.lights)
        self._stops.stop_others(self._graph, observation.lights, candidates.points, drivers)
        stop = np.full(STEPS + 1, line if reference.on_lane else front)
        if reference.path is not self._path:
            self._path, self._priorities = reference.path, priorities(reference.path)
        patient = self._is_patient(observation, held=line < front + HELD_WITHIN)
        size, wish = observation.vehicle, observation.mission.preferred_speed
        approach = self._approach[0]
        approach.front, approach.length, approach.width = front, size.length, size.width
        approach.speed, approach.preferred_speed, approach.patient = ego.speed, wish, patient
        road, lines = reference.road, candidates.points
        give_way(self._give_way, road, self._priorities, approach, lines, drivers, self._zone, stop)
        queue = line - QUEUE_LENGTH
        return Scene(
            observation,
            reference,
            s,
            self._keeper.crossed,
            everything,
            observed,
            candidates,
            drivers,
            stop,
            queue,
        )

    def _with_obstacles(
        self, grid: OccupancyGrid | None, path: Path, tracklets: Tracklets, candidates: Candidates
    ) -> tuple[Tracklets, Candidates]:
        if grid is None:
            return tracklets, candidates
        if self._boxes is None or self._boxes[:2] != (grid, path):
            self._boxes = (grid, path, obstacle_boxes(grid, path))
        boxes = self._boxes[2]
        names = [field.name for field in dataclasses.fields(Tracklet)]
        both = Tracklets(*(np.concatenate((getattr(tracklets, n), getattr(boxes, n))) for n in names))
        offsets = np.concatenate((candidates.offsets, np.full(len(boxes), candidates.offsets[-1])))
        return both, dataclasses.replace(candidates, offsets=offsets)

    def _is_patient(self, observation: Observation, held: bool) -> bool:
        """False for a while once the ego has stood long, so two cars never wait for each other for ever."""
        time = observation.time
        standing = observation.ego.speed < STANDING and not held
        self._waiting_since = min(self._waiting_since, time) if standing else math.inf
        if time - self._waiting_since > self._settings.give_way.patience:
            self._impatient_until = time + IMPATIENT_FOR
        return time > self._impatient_until
