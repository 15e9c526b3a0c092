"""The car-following model of Krauss (1998), as a model of all the other drivers."""

import numpy as np

from epsilon.simulation.drivers import Controls, Situation
from epsilon.simulation.ground_truth import TICK

ACCELERATION, BRAKING = 2.0, 3.0  # m/s²
SPACING = 2.0  # m


class Krauss:
    def __init__(self, seed: int, dawdling: float = 0.3) -> None:
        self.rng, self.dawdling = np.random.default_rng(seed), dawdling

    def drive(self, now: Situation) -> Controls:
        def safe_speed(gap, leader_speed):
            braking_time = 0.5 * (now.speed + leader_speed) / BRAKING
            return leader_speed + (gap - leader_speed * now.headway) / (braking_time + now.headway)

        safe = np.minimum(safe_speed(now.leader.gap - SPACING, now.leader.speed), safe_speed(now.stop, 0.0))
        wanted = np.minimum(np.minimum(safe, now.desired_speed) - now.speed, ACCELERATION * TICK) / TICK
        return Controls(wanted - self.dawdling * ACCELERATION * self.rng.random(len(now)))
