"""Notices that the ego makes no progress, and says why."""

import math

from epsilon.core.lane import Side
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.planning.behavior.actions import Policy
from epsilon.planning.behavior.state.ego import EgoStep
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import STANDING
from epsilon.planning.scene.carriageway import lane_at
from epsilon.planning.scene.scene import Scene

SLOW_SHARE = 0.2  # of the preferred speed, below which the ego counts as held up
NOTICE_TIME = 1.0  # s of that before it says so
DETOUR_TIME = 6.0  # s, enough to pull out and draw level
NEAR = 15.0  # m ahead within which a stop or a car explains it


class ProgressMonitor:
    """One object serves one episode."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._slow_since = self._blocked_since = math.inf
        self._detour_until = -math.inf

    def wants_detour(self, time: float) -> bool:
        """Whether the ego has stood behind something for so long that the route should give way."""
        if time - self._blocked_since > self._patience:
            self._detour_until = time + DETOUR_TIME
        return time < self._detour_until

    def held_up_by(self, scene: Scene, stop: float, policy: Policy | None, states: Table[EgoStep]) -> str:
        """`states` is the rollout of `policy`, which is None in an emergency. `stop` is the present one."""
        observation = scene.observation
        speed = max(observation.ego.speed, *states["body"]["speed"][:10].tolist())
        slow = speed < SLOW_SHARE * observation.mission.preferred_speed
        self._slow_since = min(self._slow_since, observation.time) if slow else math.inf
        rule, leader = slow and _rule_of_the_road(scene, stop), states[1].leader
        blocked = slow and not rule and leader != NOBODY and scene.tracklets.speed[leader] < STANDING
        blocked = blocked and scene.s < scene.queue
        self._blocked_since = min(self._blocked_since, observation.time) if blocked else math.inf
        if observation.time - self._slow_since < NOTICE_TIME:
            return ""
        if policy is None:
            return "no safe way on"
        return rule or _traffic(scene, policy, leader)


def _rule_of_the_road(scene: Scene, stop: float) -> str:
    reach = scene.s + NEAR
    if not scene.reference.on_lane:
        return "no lane to follow"
    if stop < reach:
        return "a light or a stop sign" if stop == scene.stop_line else "giving way"
    return "the end of its lane" if lane_at(scene.reference.road, scene.s, 0).end < reach else ""


def _traffic(scene: Scene, policy: Policy, leader: int) -> str:
    road = scene.reference.road
    if policy.side:
        oncoming = lane_at(road, scene.s, policy.side).oncoming
        return f"no gap in the {'oncoming' if oncoming else Side(policy.side).name.lower()} lane"
    if leader == NOBODY:
        return "caution"
    kind = ActorKind(scene.tracklets.kind[leader]).name.lower()
    ahead = f"{'an' if kind[0] in 'aeiou' else 'a'} {kind.replace('emergency', 'emergency vehicle')} ahead"
    way_round = any(lane_at(road, scene.s, side).open_for > 0.0 for side in (Side.LEFT, Side.RIGHT))
    return ahead if way_round else f"{ahead}, with no lane to pass in"
