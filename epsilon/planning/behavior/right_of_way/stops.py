"""Where the ego must wait: at a stop line, or for those who go first."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.observation import Observation
from epsilon.core.records import as_record, table
from epsilon.planning.behavior.right_of_way.conflicts import Approach, ConflictZone, priorities
from epsilon.planning.behavior.right_of_way.gap_acceptance import give_way
from epsilon.planning.constants import STANDING, STEPS
from epsilon.planning.intention.belief import Belief
from epsilon.planning.scene.scene import Scene
from epsilon.planning.scene.settings import GiveWaySettings
from epsilon.road.path import Path

SIGN_RANGE = 50.0  # m from the ego, within which a stop sign may belong to its junction


class RightOfWay:
    """One object serves one episode: it remembers how long the ego has waited."""

    def __init__(self, settings: GiveWaySettings) -> None:
        self._settings = as_record(settings)
        self._arrivals: dict[
            int | None, float
        ] = {}  # s, of the cars at stop signs by tracklet; None is the ego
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
        self._take_turns(scene, belief)
        lines, zones = belief.candidates.points, table(ConflictZone, len(belief.drivers))
        give_way(self._settings, reference.road, self._priorities, ego, lines, belief.drivers, zones, stop)
        return stop

    def _take_turns(self, scene: Scene, belief: Belief) -> None:
        """Where several have stopped at signs, they go in the order of their arrival."""
        drivers, time, arrivals = belief.drivers, scene.observation.time, self._arrivals
        if not (arrivals or scene.at_sign or any(drivers["at_sign"].tolist())):
            return
        ids = scene.tracklets.id[drivers["car"]].tolist()
        for row in np.flatnonzero(drivers["at_sign"] & (drivers["speed"] < STANDING)).tolist():
            arrivals.setdefault(ids[row], time)
        if scene.at_sign and scene.observation.ego.speed < STANDING:
            arrivals.setdefault(None, time)
        near = (
            np.hypot(drivers["x"] - scene.observation.ego.x, drivers["y"] - scene.observation.ego.y)
            < SIGN_RANGE
        )
        present = {*np.array(ids, np.int64)[near].tolist(), *([None] if scene.at_sign else [])}
        self._arrivals = arrivals = {key: arrival for key, arrival in arrivals.items() if key in present}
        if scene.at_sign:
            own = arrivals.get(None, math.inf)
            drivers["turn"] = [0 if key not in arrivals else 1 if arrivals[key] < own else -1 for key in ids]

    def _is_patient(self, observation: Observation, held: bool) -> bool:
        """False for a while once the ego has stood long, so two cars never wait for each other for ever."""
        time = observation.time
        standing = observation.ego.speed < STANDING and not held
        self._waiting_since = min(self._waiting_since, time) if standing else math.inf
        if time - self._waiting_since > self._settings.patience:
            self._impatient_until = time + self._settings.impatient_for
        return bool(time > self._impatient_until)
