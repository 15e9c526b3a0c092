"""Perception through a sensor and a tracker."""

import dataclasses
import math
from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from epsilon.core.lane import Lane
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.tracklets import ActorKind, Tracklets
from epsilon.perception.grid import GridBuilder, boxes_of
from epsilon.perception.history import History
from epsilon.perception.ideal import IdealPerception, IdealSettings
from epsilon.perception.lanes import NoisyLanes
from epsilon.perception.sensor import Scan, Sensor
from epsilon.perception.settings import NoisySettings
from epsilon.perception.tracker import Tracker
from epsilon.road.locator import Locator
from epsilon.simulation.ground_truth import TICK, GroundTruth

STREAM = 0x5EE  # keeps these random numbers apart from the traffic's, which come from the same seed
WARM_UP = 0.5  # s of scans before an episode begins, besides those that confirm a track


class NoisyPerception:
    """The ego's own state, its mission and the traffic lights stay exact."""

    def __init__(self, settings: NoisySettings, lanes: Iterable[Lane], seed: int = 0) -> None:
        for_sensor, for_lanes = np.random.default_rng((STREAM, seed)).spawn(2)
        lanes = tuple(lanes)
        self._ideal = None if settings.scale else IdealPerception(IdealSettings(settings.grid), lanes)
        self._settings = settings = settings.scaled()
        self._sensor, self._tracker = Sensor(settings, for_sensor), Tracker(settings, Locator(lanes))
        self._lanes = NoisyLanes(settings.lanes, lanes, for_lanes)
        self._history, self._grid_builder = History(), GridBuilder(settings.grid)
        self._in_transit: deque[Scan] = deque()
        self._grid: OccupancyGrid | None = None
        self._grid_ids, self._grid_due = b"", -math.inf
        self._started = False

    def observe(self, truth: GroundTruth) -> Observation:
        if self._ideal is not None:
            return self._ideal.observe(truth)
        if not self._started:
            self._warm_up(truth)
        self._in_transit.append(self._sensor.scan(truth))
        while self._in_transit and truth.time - self._in_transit[0].time > self._settings.latency - 1e-6:
            self._tracker.update(self._in_transit.popleft())

        tracks = self._tracker.tracklets(truth.time)
        static = tracks.kind == ActorKind.OBSTACLE.value
        grid = self._occupancy(truth, tracks.select(static)) if static.any() else None
        tracklets = self._history.attach(tracks.select(~static) if static.any() else tracks)
        lanes = self._lanes.around(truth.time, truth.ego.x, truth.ego.y)
        return Observation(
            truth.time,
            truth.ego,
            lanes,
            tracklets,
            truth.mission,
            truth.vehicle,
            truth.lights,
            grid,
            self._settings.range,
            self._settings.occlusion,
        )

    def _warm_up(self, truth: GroundTruth) -> None:
        """An episode begins in mid-drive, not blind: scan a past in which everybody kept their velocity."""
        self._started, tracker = True, self._settings.tracker
        ticks = (
            math.ceil((WARM_UP + self._settings.latency) / TICK) + tracker.confirm_hits + tracker.doubt_hits
        )
        for tick in range(ticks, 0, -1):
            self._in_transit.append(self._sensor.scan(_earlier(truth, tick * TICK)))

    def _occupancy(self, truth: GroundTruth, obstacles: Tracklets) -> OccupancyGrid | None:
        ids = obstacles.id.tobytes()
        if ids != self._grid_ids or truth.time >= self._grid_due:
            self._grid_ids, self._grid_due = ids, truth.time + self._settings.tracker.grid_period
            self._grid = self._grid_builder.around(truth.ego.x, truth.ego.y, boxes_of(obstacles))
        return self._grid


def _earlier(truth: GroundTruth, by: float) -> GroundTruth:
    def moved(body: Any) -> Any:
        x, y = body.speed * np.cos(body.heading), body.speed * np.sin(body.heading)
        return dataclasses.replace(body, x=body.x - by * x, y=body.y - by * y)

    return dataclasses.replace(truth, time=truth.time - by, ego=moved(truth.ego), actors=moved(truth.actors))
