"""A scenario's events: when they fire, and what they do."""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.core.lane import Side
from epsilon.core.vehicle import EgoState
from epsilon.documents import Range, fold
from epsilon.road.frenet import to_frenet
from epsilon.simulation.scenario import Action, Event, Scenario
from epsilon.simulation.spawning.placement import Placement
from epsilon.simulation.spawning.spawner import draw
from epsilon.simulation.traffic.fleet import Fleet
from epsilon.simulation.traffic.lights import Lights


@dataclass
class _Pending:
    event: Event
    share: float  # where in its ranges the trigger lies
    due: float = math.inf  # s


class Script:
    def __init__(
        self, scenario: Scenario, placement: Placement, fleet: Fleet, lights: Lights, rng: np.random.Generator
    ) -> None:
        self._scenario, self._placement, self._fleet, self._lights, self._rng = (
            scenario,
            placement,
            fleet,
            lights,
            rng,
        )
        self._pending = [_Pending(event, rng.random()) for event in scenario.events]
        self._track = placement.tracks[0]
        self._ego_s = self._track.origin
        self.request = Side.NONE

    def run(self, time: float, ego: EgoState) -> None:
        if not self._pending:
            return
        self._ego_s, _ = to_frenet(self._track.path.points, float(ego.x), float(ego.y), self._ego_s)
        for pending in self._pending:
            if pending.due == math.inf and self._holds(pending, time, ego.speed):
                pending.due = time + draw(pending.event.when.delay, self._rng)
            if pending.due <= time:
                for action in pending.event.do:
                    self._act(action, time)
        self._pending = [pending for pending in self._pending if pending.due > time]

    def _holds(self, pending: _Pending, time: float, ego_speed: float) -> bool:
        when = pending.event.when

        def drawn(bound: Range | None) -> float:
            return -math.inf if bound is None else bound.at(pending.share)

        if time < drawn(when.time) or self._ego_s - self._track.origin < drawn(when.ego_past):
            return False
        if when.near is None:
            return True
        lead = self._station(when.near) - self._ego_s
        return lead <= drawn(when.distance) or lead <= drawn(when.seconds) * max(ego_speed, 1e-6)

    def _station(self, name: str) -> float:
        """Along the ego's path; inf for an actor that has left."""
        if fold(name) == "landmark":
            return self._track.origin + self._scenario.site.at
        row = self._fleet.row_of(self._scenario.actor_id(name))
        if row is None:
            return math.inf
        agent = self._fleet.agents[row]
        return self._track.path.to_frenet(agent.x, agent.y)[0]

    def _act(self, action: Action, time: float) -> None:
        if action.request is not None:
            self.request = Side(self._placement.left * action.request)
        if action.light is not None:
            self._lights.set(action.light, time)
        row = None if action.actor is None else self._fleet.row_of(self._scenario.actor_id(action.actor))
        if row is None:
            return
        agent = self._fleet.agents[row]
        if action.speed is not None:
            agent.preferred_speed = draw(action.speed, self._rng)
            agent.rate = action.rate or (0.0 if agent.drives else agent.rate)
        if action.change_lane is not None:
            self._fleet.change_lane(
                row, self._placement.left * action.change_lane, draw(action.over, self._rng)
            )
