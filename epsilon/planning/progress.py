"""Notices that the ego makes no progress, and says why."""

import math

from epsilon.core.lane import Side
from epsilon.core.records import Table
from epsilon.core.tracklets import ActorKind
from epsilon.planning.behavior.forward_simulation.state import EgoStep
from epsilon.planning.behavior.selection import Choice
from epsilon.planning.constants import NOBODY
from epsilon.planning.scene.carriageway import OWN, junction_at
from epsilon.planning.scene.scene import Scene

SLOW_SHARE = 0.2  # of the preferred speed, below which the ego counts as held up
NOTICE_TIME = 1.0  # s of that before it says so
NEAR = 15.0  # m ahead within which a stop or a car explains it


class ProgressMonitor:
    """One object serves one episode."""

    def __init__(self) -> None:
        self._slow_since = math.inf

    def held_up_by(self, scene: Scene, choice: Choice | None, signal: int, states: Table[EgoStep]) -> str:
        """`states` is the rollout of `choice`, which is None in an emergency."""
        observation = scene.observation
        speed = max(observation.ego.speed, *states["body"]["speed"][:10].tolist())
        slow = speed < SLOW_SHARE * observation.mission.preferred_speed
        self._slow_since = min(self._slow_since, observation.time) if slow else math.inf
        if observation.time - self._slow_since < NOTICE_TIME:
            return ""
        if choice is None:
            return "no safe way on"
        leader = states[0].leader if states[0].leader_gap < NEAR else NOBODY
        return _rule_of_the_road(scene, leader) or _traffic(scene, signal, leader)


def _rule_of_the_road(scene: Scene, leader: int) -> str:
    road, reach = scene.reference.road, scene.s + NEAR
    if not scene.reference.on_lane:
        return "no lane to follow"
    if scene.stop_line < reach:
        return "a light or a stop sign"
    if leader == NOBODY and any(junction_at(road, s).inside for s in (scene.s, scene.s + 0.5 * NEAR)):
        return "giving way"
    return "the end of its lane" if road.abreast(scene.s)[OWN].end < reach else ""


def _traffic(scene: Scene, signal: int, leader: int) -> str:
    road = scene.reference.road
    if signal:
        oncoming = road.abreast(scene.s)[OWN + signal].oncoming
        return f"no gap in the {'oncoming' if oncoming else Side(signal).name.lower()} lane"
    if leader == NOBODY:
        return "giving way" if scene.observation.mission.preferred_speed else "a preferred speed of 0"
    kind = ActorKind(scene.tracklets.kind[leader]).name.lower()
    ahead = f"{'an' if kind[0] in 'aeiou' else 'a'} {kind.replace('emergency', 'emergency vehicle')} ahead"
    way_round = any(road.abreast(scene.s)[OWN + side].open_for > 0.0 for side in (Side.LEFT, Side.RIGHT))
    return ahead if way_round else f"{ahead}, with no lane to pass in"
