"""The rollouts of one cycle: sets each scenario up once, and plays policies out in it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.records import Tables, blank_tables, record_dtype, table, tables
from epsilon.planning.behavior.actions import CRUISE, Policy
from epsilon.planning.behavior.forward_simulation.open_loop import OpenLoop
from epsilon.planning.behavior.forward_simulation.rollout import (
    EVERY_LANE,
    NO_LANE,
    Measured,
    initialise_rollout,
    roll_out,
)
from epsilon.planning.behavior.forward_simulation.traffic import (
    LEADER_CANDIDATES,
    Traffic,
    choose_leader_candidates,
    roll_background,
    select_drivers,
)
from epsilon.planning.behavior.state.body import Body
from epsilon.planning.behavior.state.ego import EgoStep, RolloutContext
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import STEPS
from epsilon.planning.intention.belief import Belief
from epsilon.planning.intention.hypotheses import Driver
from epsilon.planning.scene.scene import Scene

YAW_RATE_SPEED = 3.0  # m/s, above which the yaw rate tells the curvature better than the steering does


@dataclass(frozen=True, eq=False)
class Rollouts:
    ego: Tables[EgoStep]  # (P, STEPS + 1)
    cars: Tables[Body]  # (STEPS + 1, N), in the last of the P


class ForwardSimulator:
    def __init__(
        self,
        context: RolloutContext,
        scene: Scene,
        belief: Belief,
        stop: Floats,
        coupled: bool = True,
        pool: ThreadPoolExecutor | None = None,
        threads: int = 1,
    ) -> None:
        self.context, self.scene, self.belief, self.stop = context, scene, belief, stop
        self._coupled, self._pool, self._threads = coupled, pool, threads
        self.rollouts = 0  # made so far
        self._road, self._others = scene.reference.road, context.settings.others
        self._given = tables(EgoStep, 1, 1)
        self.first = self._given[0]
        self.present = table(Body, len(belief.drivers))  # one for each driver
        lines = belief.candidates.points
        initialise_rollout(
            context, self._road, _measured(scene), lines, belief.drivers, self.first[0], self.present
        )
        self.open_loop = OpenLoop(self._others, lines, belief.drivers)
        self._known: tuple[Ints, Tables[Body]] | None = None  # the first scenario's rows and background

    def scenario(self, rows: Ints) -> Traffic:
        """The traffic in which each car has the intention of its row among the scene's drivers."""
        belief, count = self.belief, len(rows)
        leader_candidates, background = (
            np.empty((count, LEADER_CANDIDATES), np.int64),
            blank_tables(Body, STEPS + 1, count),
        )
        traffic = Traffic(belief.candidates.points, table(Driver, count), leader_candidates, background)
        select_drivers(traffic, rows, belief.drivers, self.present, self.open_loop.including(rows))
        choose_leader_candidates(traffic, np.empty(LEADER_CANDIDATES))
        known_rows, known = self._known or (NOBODY, background)
        roll_background(self._others, self._road, traffic, known, rows != known_rows)
        self._known = self._known or (rows, background)
        if self._coupled:
            return traffic
        # Decoupled: the others are predicted once, around an ego that just carries on.
        predicted = self._roll(traffic, Policy.steady(CRUISE).schedule(1)[None], EVERY_LANE).cars
        predicted["influenced"][:] = False
        return traffic._replace(background=predicted)

    def simulate(
        self,
        traffic: Traffic,
        schedules: Ints,
        yielding: int = EVERY_LANE,
        given: Tables[EgoStep] | None = None,
    ) -> Rollouts:
        """Play out (P, STEPS) schedules. Cars in the lanes of `yielding` react to the ego.

        The ego's first states may be `given` (P, K), so that it does not react before then.
        """
        yielding = yielding if self._coupled else NO_LANE
        self.rollouts += len(schedules)
        if self._pool is None or given is not None or len(schedules) < 2 * self._threads:
            return self._roll(traffic, schedules, yielding, given)
        shares = np.array_split(schedules, self._threads)
        parts = list(self._pool.map(lambda share: self._roll(traffic, share, yielding), shares))
        ego = np.concatenate([cast(Any, part.ego) for part in parts], dtype=record_dtype(EgoStep))
        return Rollouts(cast(Tables[EgoStep], ego), parts[-1].cars)

    def _roll(
        self, traffic: Traffic, schedules: Ints, yielding: int, given: Tables[EgoStep] | None = None
    ) -> Rollouts:
        given = self._given if given is None else given
        ego, cars = (
            tables(EgoStep, len(schedules), STEPS + 1),
            blank_tables(Body, STEPS + 1, len(traffic.drivers)),
        )
        roll_out(self.context, self._road, traffic, self.stop, yielding, schedules, given, cars, ego)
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
