"""Timing an actor so that it meets the ego where their ways cross, however fast the ego comes."""

import numpy as np
from scipy.spatial import cKDTree

from epsilon.core.geometry import clamp
from epsilon.road.path import Path
from epsilon.simulation.traffic.agents import Agent

SLOWEST, FASTEST = 0.6, 1.3  # shares of the speed that the actor preferred before
LAST_CORRECTION = 3.0  # s before the actor gets there; from then on it holds its speed, so the ego can react
CRAWL = 2.0  # m/s that an ego which is slower is expected to reach
TOUCHING = 1.0  # m between two centre lines that cross or join


class Meeting:
    """The actor is to get there `lead` seconds before the ego."""

    def __init__(self, actor_id: int, agent: Agent, own: Path, ego: Path, lead: float) -> None:
        self.actor_id, self._own, self._lead, self._speed = actor_id, own, lead, agent.preferred_speed
        own_points, ego_points = (
            np.column_stack((path.points["x"], path.points["y"])) for path in (own, ego)
        )
        apart, nearest = cKDTree(ego_points).query(own_points)
        first = int(np.argmax(apart <= max(apart.min(), TOUCHING)))
        self._own_s, self._ego_s = float(first), float(nearest[first])  # samples are a metre apart

    def steer(self, agent: Agent, ego_s: float, ego_speed: float) -> bool:
        """Sets the actor's preferred speed. False once that is settled."""
        to_go = self._own_s - self._own.to_frenet(agent.x, agent.y)[0]
        if to_go < LAST_CORRECTION * agent.speed:
            agent.preferred_speed = max(agent.speed, SLOWEST * self._speed)
            return False
        time_left = max((self._ego_s - ego_s) / max(ego_speed, CRAWL) - self._lead, 0.1)
        agent.preferred_speed = clamp(to_go / time_left, SLOWEST * self._speed, FASTEST * self._speed)
        return True
