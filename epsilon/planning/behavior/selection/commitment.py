"""What is carried from one cycle to the next: the ongoing policy, and the driver's request."""

import math
from collections.abc import Callable

from epsilon.core.compiled import compiled
from epsilon.core.lane import Side
from epsilon.planning.behavior.actions import CRUISE, EVASIVE, Policy, SemanticAction
from epsilon.planning.behavior.forward_simulation.lateral import opening_needed
from epsilon.planning.behavior.settings import CostSettings
from epsilon.planning.constants import DEPTH, LAYER_STEPS, STEP
from epsilon.planning.scene.carriageway import Carriageway, lane_at
from epsilon.planning.scene.scene import Scene

LAYER = LAYER_STEPS * STEP  # s
OPENS_WITHIN = (0.0, 2.0, 4.0)  # s ahead at which a marking may be open for a change to be considered


class Commitment:
    """The policy being carried out. Its layers are fixed in time, so a planned switch draws nearer."""

    def __init__(self, overtaking: bool, conviction: float = 0.0) -> None:
        self._overtaking, self._conviction = overtaking, conviction
        self._evidence = {Side.LEFT: 0.0, Side.RIGHT: 0.0}  # cost x s, for a change to each side
        self.policy = Policy.steady(CRUISE)
        self.request = Side.NONE  # the driver's, until it is met or taken back
        self._stick = Side.NONE
        self._layer_end = -math.inf
        self._last_change = -math.inf
        self._time, self._cycle = -math.inf, 0.0  # s

    def advance(self, scene: Scene) -> None:
        time, stick = scene.observation.time, Side(scene.observation.mission.request)
        self._time, self._cycle = time, min(time - self._time, STEP)
        if self._steps_left() < 1:
            self._next_layer()
        if scene.crossed:
            self._last_change, self._evidence = self._time, dict.fromkeys(self._evidence, 0.0)
            self.request = Side.NONE if scene.crossed == self.request else self.request
            self._keep_lane()
        if stick != self._stick:
            if self.request and self.policy.side == self.request != stick:
                self._keep_lane()
            self._stick = self.request = stick
        escaping = self.policy.first.style == EVASIVE and self.policy.first.lane in self.escapes(scene)
        if self.policy.first.lane not in self.lanes(scene) and not escaping:
            self._keep_lane()

    def _next_layer(self) -> None:
        first, second, switch = self.policy
        if (
            switch == 1
            and second.lane
            and not first.lane
            and self._evidence[Side(second.lane)] < self._conviction
        ):
            # One noisy cycle must not begin a change. It waits, ready, until it has been better for a while.
            self.policy, self._layer_end = Policy(SemanticAction(0, second.style), second, 1), self._time
            return
        self.policy = Policy(first, second, switch - 1) if 1 < switch < DEPTH else Policy.steady(second)
        # At the start there is no action to finish, so the first layer is a single step.
        self._layer_end = max(self._layer_end + LAYER, self._time + STEP)

    def weigh(self, advantage: Callable[[int], float]) -> None:
        """Add up, as in a CUSUM test, by how much a change to each side costs less than staying."""
        for side, evidence in self._evidence.items():
            self._evidence[side] = min(max(evidence + advantage(side) * self._cycle, 0.0), self._conviction)

    def adopt(self, policy: Policy) -> None:
        if policy.first != self.policy.first:
            self._layer_end = self._time + LAYER
        self.policy = policy

    @property
    def first_layer(self) -> int:
        """Steps that are left of the ongoing action."""
        return min(max(self._steps_left(), 1), LAYER_STEPS)

    def _steps_left(self) -> int:
        # Rounded off the middle, where ticks fall and a large clock's rounding error would decide.
        return int(max(self._layer_end - self._time, 0.0) / STEP + 0.6)

    def change_cost(self, costs: CostSettings) -> float:
        fresh = max(1.0 - (self._time - self._last_change) / costs.settling_time, 0.0)
        return costs.change + fresh * costs.fresh_change

    def lanes(self, scene: Scene) -> tuple[int, ...]:
        """The lateral actions that the road and the driver allow."""
        road, observation, ongoing = scene.reference.road, scene.observation, self.policy.first.lane
        wanted = (1, -1) if observation.mission.automatic_changes else ()
        s, speed = float(scene.s), float(observation.ego.speed)
        sides = (int(self.request),) if self.request else wanted
        return (
            0,
            *[side for side in sides if _is_open(road, s, speed, side, side == ongoing, self._overtaking)],
        )

    def escapes(self, scene: Scene) -> tuple[int, ...]:
        """The lanes that are there but not allowed. They are for when all else ends in a collision."""
        allowed, road = self.lanes(scene), scene.reference.road
        return tuple(side for side in (1, -1) if side not in allowed and lane_at(road, scene.s, side).exists)

    def _keep_lane(self) -> None:
        self.policy = Policy.steady(SemanticAction(0, self.policy.first.style))


@compiled
def _is_open(road: Carriageway, s: float, speed: float, side: int, ongoing: bool, overtaking: bool) -> bool:
    """Whether the ego may cross the marking on one side, now or soon."""
    if lane_at(road, s, side).oncoming and (ongoing or not overtaking):
        return overtaking  # which is finished even if the marking closes meanwhile
    # The last metres of a lane that ends are empty and so look attractive, but are too short to enter.
    needed, found = 0.0 if ongoing else opening_needed(speed), False
    for time in OPENS_WITHIN:
        found |= lane_at(road, s + time * speed, side).open_for > needed
    return found
