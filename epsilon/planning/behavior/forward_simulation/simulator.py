"""The forward simulation of one cycle: its scenarios, and rollouts in them."""

import functools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.records import Table, Tables, as_record, table, tables
from epsilon.core.tracklets import ActorKind
from epsilon.planning.behavior.actions import Policy, Schedule, schedules_of
from epsilon.planning.behavior.forward_simulation.controller import lane_of
from epsilon.planning.behavior.forward_simulation.rollout import NO_PATHS, roll_out
from epsilon.planning.behavior.forward_simulation.state import (
    Assumptions,
    Context,
    EgoStep,
    Outcome,
    Reaction,
    Scenario,
    Workspace,
    World,
)
from epsilon.planning.constants import HORIZON, NOBODY, STEPS, TIMES
from epsilon.planning.intention.hypotheses import likeliest
from epsilon.planning.prediction.body import Body
from epsilon.planning.prediction.predictor import Predictor
from epsilon.planning.prediction.traffic import Traffic
from epsilon.planning.scene.carriageway import lane_at

ROAD_REACH = 14.0  # m from the ego's line, beyond which a road user cannot matter
BEHIND = 12.0  # m behind the ego's present place, likewise
SHARED_FROM = 16  # rollouts; fewer are not worth sharing among threads
_pool = functools.cache(ThreadPoolExecutor)
LIKELIEST, WORST = as_record(Assumptions()), as_record(Assumptions(worst=True))


@dataclass(frozen=True, eq=False)
class Rollout:
    ego: Table[EgoStep]  # (STEPS + 1,)
    cars: Tables[Body]  # (STEPS + 1, N)


class ForwardSimulator:
    def __init__(self, context: Context, world: World, predictor: Predictor, ego: Body, cars: int) -> None:
        self.context, self.world, self.predictor = context, world, predictor
        self.rollouts = 0  # made so far
        self.threads = 1
        self.space = _workspace(cars)
        self.space.states["body"][0] = ego
        _begin(world, self.space.states[0])
        self.rows = likeliest(predictor.drivers, cars)
        self.likeliest = self._scenario(self.rows)
        self.worst = self.likeliest._replace(assumptions=WORST)
        self._deviations: dict[int, Scenario] = {}

    def deviating(self, row: int) -> Scenario:
        """The likeliest scenario, but for one road user, who has the intention of this row of the belief."""
        if row not in self._deviations:
            rows = self.rows.copy()
            rows[self.predictor.drivers[row].car] = row
            self._deviations[row] = self._scenario(rows)
        return self._deviations[row]

    def contrary(self, car: int) -> Scenario:
        """The likeliest scenario, but for whether this road user yields."""
        return self.likeliest._replace(assumptions=as_record(Assumptions(contrary=car)))

    def simulate(
        self, scenario: Scenario, schedules: Table[Schedule], paths: Floats = NO_PATHS
    ) -> Table[Outcome]:
        """The ego's states in a single rollout stay in `space`."""
        outcomes = table(Outcome, len(schedules))
        if self.threads == 1 or len(schedules) < SHARED_FROM:
            roll_out(self.context, self.world, scenario, schedules, self.space, outcomes, paths)
        else:
            self._share_out(scenario, schedules, outcomes, paths)
        self.rollouts += len(schedules)
        return outcomes

    def _share_out(
        self, scenario: Scenario, schedules: Table[Schedule], outcomes: Table[Outcome], paths: Floats
    ) -> None:
        def work(k: int) -> None:
            space = _workspace(len(self.rows))._replace(states=self.space.states.copy())
            share = slice(k * len(schedules) // self.threads, (k + 1) * len(schedules) // self.threads)
            roll_out(
                self.context, self.world, scenario, schedules[share], space, outcomes[share], paths[share]
            )

        list(_pool(self.threads).map(work, range(self.threads)))

    def record(self, policy: Policy) -> Rollout:
        """In the likeliest scenario, with everybody's states."""
        count = len(self.rows)
        space = self.space._replace(cars=tables(Body, STEPS + 1, count))
        scenario = self.likeliest._replace(rows=np.arange(count))
        roll_out(
            self.context, self.world, scenario, schedules_of([policy]), space, table(Outcome, 1), NO_PATHS
        )
        return Rollout(space.states[: STEPS + 1].copy(), space.cars)

    def _scenario(self, rows: Ints) -> Scenario:
        traffic, relevant = self.predictor.scenario(rows), np.empty(len(rows), np.int64)
        return Scenario(
            traffic, relevant[: _prepare(traffic, self.space.states[0].body, relevant)], LIKELIEST
        )


def _workspace(cars: int) -> Workspace:
    reactions = table(Reaction, 2 * cars)
    return Workspace(
        table(EgoStep, HORIZON + 1),
        reactions[:cars],
        table(Outcome, 1),
        reactions[cars:],
        tables(Body, 0, cars),
    )


@compiled
def _begin(world: World, first: EgoStep) -> None:
    first.discount = first.weight = 1.0
    first.lane, first.leader = lane_of(world.road, first.body, 0), NOBODY
    first.deadline = lane_at(world.road, first.body.lon, first.lane).deadline


@compiled
def _prepare(traffic: Traffic, ego: Body, relevant: Ints) -> int:
    """Times each conflict, and lists the road users that can matter. Returns their number."""
    count = 0
    for row in range(len(relevant)):
        driver, near = traffic.drivers[row], False
        conflict = driver.conflict
        conflict.arrives = conflict.leaves = np.inf
        for step in range(HORIZON, -1, -1):
            car = traffic.background[step][row]
            near |= abs(car.lat) < ROAD_REACH and car.lon > ego.lon - BEHIND
            if car.travelled >= conflict.entry:
                conflict.arrives = TIMES[step] - min(
                    (car.travelled - conflict.entry) / max(car.speed, 0.1), 0.5
                )
            conflict.leaves = TIMES[step] if car.travelled >= conflict.exit else conflict.leaves
        if (near and not driver.trailing) or driver.kind == ActorKind.EMERGENCY.value:
            relevant[count] = row
            count += 1
    return count
