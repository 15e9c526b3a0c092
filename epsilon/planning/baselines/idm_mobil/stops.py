"""Where the ego must wait: at a stop line, or for those who go first."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.observation import Observation
from epsilon.core.records import as_record, table
from epsilon.planning.baselines.idm_mobil.gap_acceptance import give_way
from epsilon.planning.constants import STANDING, STEPS
from epsilon.planning.intention.belief import Belief
from epsilon.planning.prediction.conflicts import Approach, ConflictZone, priorities
from epsilon.planning.scene.scene import Scene
from epsilon.planning.scene.settings import GiveWaySettings
from epsilon.road.path import Path


class RightOfWay:
    """One object serves one episode: it remembers how long the ego has waited."""

    def __init__(self, settings: GiveWaySettings) -> None:
        self._settings = as_record(settings)
        self._path: Path | None = None
        self._approach = table(Approach, 1)[0]
        self._waiting_since, self._impatient_until = math.inf, -math.inf

    def stops(self, scene: Scene, belief: Belief) -> Floats:
        """(STEPS + 1,) the s that the ego's front bumper may not pass at each step; inf for none.

        Drivers who must wait for the ego get their own stop in `belief`.
        """
        observation, reference, size = scene.observation, scene.reference, scene.observation.vehicle
        front = scene.s + 0.5 * size.length
        stop = np.empty(STEPS + 1)
        stop.fill(scene.stop_line if reference.on_lane else front)
        if reference.path is not self._path:
            self._path, self._priorities = reference.path, priorities(reference.path)
        ego = self._approach
        ego.front, ego.length, ego.width = front, size.length, size.width
        ego.speed, ego.preferred_speed = observation.ego.speed, observation.mission.preferred_speed
        ego.patient = self._is_patient(observation, held=scene.stop_line < front + self._settings.held_within)
        lines, zones = belief.candidates.points, table(ConflictZone, len(belief.drivers))
        give_way(self._settings, reference.road, self._priorities, ego, lines, belief.drivers, zones, stop)
        return stop

    def _is_patient(self, observation: Observation, held: bool) -> bool:
        """False for a while once the ego has stood long, so two cars never wait for each other for ever."""
        time = observation.time
        standing = observation.ego.speed < STANDING and not held
        self._waiting_since = min(self._waiting_since, time) if standing else math.inf
        if time - self._waiting_since > self._settings.patience:
            self._impatient_until = time + self._settings.impatient_for
        return bool(time > self._impatient_until)
