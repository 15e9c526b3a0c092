"""From an observation to the road and the objects that every later stage plans on."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import Lane, Side
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.planning.scene.obstacles import obstacle_boxes
from epsilon.planning.scene.reference import Reference, ReferenceKeeper
from epsilon.planning.scene.request import RequestKeeper
from epsilon.planning.scene.settings import RoadSettings
from epsilon.planning.scene.signals import StopKeeper
from epsilon.road.graph import LaneGraph
from epsilon.road.path import Path


@dataclass(frozen=True, eq=False)
class Scene:
    observation: Observation
    graph: LaneGraph
    reference: Reference
    s: float  # m, the ego's centre along the reference path
    crossed: Side  # the marking that the ego has just crossed, into the lane that is now its own
    observed: Tracklets
    tracklets: Tracklets  # N: the observed ones, then boxes for the occupancy grid
    stop_line: float  # s of the light or sign that the ego must stop for; inf for none
    queue: float  # s from which slow cars are waiting for that line, and are not worth overtaking
    at_sign: bool  # the ego is at a stop sign, or has just set off from one
    request: Side  # the lane change that the driver has asked for, until it is made


class SceneBuilder:
    """One object serves one episode: it remembers the ego's lane and the stop lines that it has met."""

    def __init__(self, settings: RoadSettings) -> None:
        self._settings = settings
        self._keeper, self._stops = ReferenceKeeper(settings), StopKeeper(settings)
        self._requests = RequestKeeper()
        self._lanes: tuple[Lane, ...] | None = None
        self._boxes: tuple[OccupancyGrid, Path, Tracklets] | None = None

    def build(self, observation: Observation, tracklets: Tracklets, staying: bool = False) -> Scene:
        """`staying` says that the ego is keeping its lane, or turning back into it."""
        if (lanes := tuple(observation.lanes)) != self._lanes:  # lanes compare by identity
            self._lanes, self._graph = lanes, LaneGraph(lanes)
        ego = observation.ego
        reference = self._keeper.update(self._graph, observation.mission.route, ego, staying)
        length = observation.vehicle.length
        front = self._keeper.s + 0.5 * length
        line = self._stops.ego_stop(
            observation.time, reference.path, front, length, ego.speed, observation.lights
        )
        return Scene(
            observation,
            self._graph,
            reference,
            self._keeper.s,
            self._keeper.crossed,
            tracklets,
            self._with_obstacles(observation.grid, reference.path, tracklets),
            line,
            line - self._settings.queue_length,
            self._stops.at_sign,
            self._requests.update(observation.mission.request, self._keeper.crossed),
        )

    def _with_obstacles(self, grid: OccupancyGrid | None, path: Path, tracklets: Tracklets) -> Tracklets:
        if grid is None:
            return tracklets
        if self._boxes is None or self._boxes[:2] != (grid, path):
            self._boxes = (grid, path, obstacle_boxes(grid, path))
        boxes = self._boxes[2]
        names = [field.name for field in dataclasses.fields(Tracklet)]
        return Tracklets(**{n: np.concatenate((getattr(tracklets, n), getattr(boxes, n))) for n in names})
