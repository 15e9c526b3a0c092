"""The rollouts of one cycle: sets each scenario up once, and plays policies out in it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.records import record_dtype, table
from epsilon.planning.behavior.actions import CRUISE, STEPS, Policy
from epsilon.planning.behavior.body import Body, Tables, tables
from epsilon.planning.behavior.drivers import Driver
from epsilon.planning.behavior.ego import EgoStep, Task
from epsilon.planning.behavior.open_loop import simulate_alone
from epsilon.planning.behavior.rollout import EVERY_LANE, NO_LANE, Measured, roll_out, set_out
from epsilon.planning.behavior.traffic import (
    NOBODY,
    WATCHED,
    Traffic,
    cast_drivers,
    choose_watched,
    roll_background,
)
from epsilon.planning.scene.scene import Scene

YAW_RATE_SPEED = 3.0  # m/s, above which the yaw rate tells the curvature better than the steering does


@dataclass(frozen=True, eq=False)
class Rollouts:
    ego: Tables[EgoStep]  # (P, STEPS + 1)
    cars: Tables[Body]  # (STEPS + 1, N), in the last of the P


class Simulator:
    def __init__(
        self, task: Task, scene: Scene, coupled: bool, pool: ThreadPoolExecutor | None, threads: int
    ) -> None:
        self.task, self.scene = task, scene
        self._coupled, self._pool, self._threads = coupled, pool, threads
        self.rollouts = 0  # made so far
        self._road, self._others = scene.reference.road, task.settings.others
        self.first = table(EgoStep, 1)
        self.present = table(Body, len(scene.drivers))  # one for each driver
        lines = scene.candidates.points
        set_out(task, self._road, _measured(scene), lines, scene.drivers, self.first[0], self.present)
        self.alone = simulate_alone(self._others, lines, scene.drivers)
        self._known: tuple[Ints, Tables[Body]] | None = None  # the first scenario's rows and background

    def scenario(self, rows: Ints) -> Traffic:
        """The traffic in which each car has the intention of its row among the scene's drivers."""
        scene, count = self.scene, len(rows)
        watched, background = np.empty((count, WATCHED), np.int64), tables(Body, STEPS + 1, count)
        traffic = Traffic(scene.candidates.points, table(Driver, count), watched, background)
        cast_drivers(traffic, rows, scene.drivers, self.present, self.alone)
        choose_watched(traffic, np.empty(WATCHED))
        known_rows, known = self._known or (np.full(count, NOBODY), background)
        roll_background(self._others, self._road, traffic, known, rows != known_rows)
        self._known = self._known or (rows, background)
        if self._coupled:
            return traffic
        # Decoupled: the others are predicted once, around an ego that just carries on.
        predicted = self._roll(traffic, Policy.steady(CRUISE).schedule(1)[None], EVERY_LANE).cars
        predicted["influenced"][:] = False
        return traffic._replace(background=predicted)

    def simulate(self, traffic: Traffic, schedules: Ints, yielding: int = EVERY_LANE) -> Rollouts:
        """Play out (P, STEPS) schedules. Cars in the lanes of `yielding` react to the ego."""
        yielding = yielding if self._coupled else NO_LANE
        self.rollouts += len(schedules)
        if self._pool is None or len(schedules) < 2 * self._threads:
            return self._roll(traffic, schedules, yielding)
        shares = np.array_split(schedules, self._threads)
        parts = list(self._pool.map(lambda share: self._roll(traffic, share, yielding), shares))
        ego = np.concatenate([cast(Any, part.ego) for part in parts], dtype=record_dtype(EgoStep))
        return Rollouts(cast(Tables[EgoStep], ego), parts[-1].cars)

    def _roll(self, traffic: Traffic, schedules: Ints, yielding: int) -> Rollouts:
        ego, cars = tables(EgoStep, len(schedules), STEPS + 1), tables(Body, STEPS + 1, len(traffic.drivers))
        roll_out(
            self.task, self._road, traffic, self.scene.stop, yielding, schedules, self.first[0], cars, ego
        )
        return Rollouts(ego, cars)


def _measured(scene: Scene) -> Measured:
    ego, vehicle = scene.observation.ego, scene.observation.vehicle
    if ego.speed > YAW_RATE_SPEED and ego.yaw_rate != 0.0:
        curvature = ego.yaw_rate / ego.speed
    else:
        curvature = steering_to_curvature(float(ego.steering), float(vehicle.wheelbase))
    measured = table(Measured, 1)
    measured[0] = (ego.x, ego.y, ego.heading, ego.speed, ego.acceleration, curvature, scene.s)
    return measured[0]
