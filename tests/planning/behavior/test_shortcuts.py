"""The bounds and savings that make the rollouts fast must not change what they compute."""

import math

import numpy as np
import pytest

from epsilon import EgoState, Tracklet
from epsilon.core.records import as_record, table, tables
from epsilon.planning.behavior.actions import CRUISE
from epsilon.planning.behavior.branching.dcp_tree import dcp_tree
from epsilon.planning.behavior.forward_simulation import open_loop, simulator
from epsilon.planning.behavior.forward_simulation.swept_path import course_to, offset_after, widest_overshoot
from epsilon.planning.behavior.safety.rss import calm_distance, is_laterally_unsafe, is_plainly_beside
from epsilon.planning.behavior.settings import CostSettings, SafetySettings
from epsilon.planning.behavior.state.body import Body

CARS = [
    Tracklet(1, 25.0, 3.5, 0.0, 9.0),
    Tracklet(2, 14.0, 0.9, 0.03, 11.0),  # it may be cutting in
    Tracklet(3, -12.0, 7.0, 0.0, 15.0),
    Tracklet(4, 60.0, -9.0, 1.2, 2.0),  # it is on no lane
]


def test_a_course_stays_within_its_widest_overshoot_and_comes_near_it():
    random, ego, shares = np.random.default_rng(0), table(Body, 1)[0], []
    for _ in range(200):
        ego.d, ego.speed = random.normal(0.0, 2.0), random.uniform(0.0, 30.0)
        ego.sin_heading, aim = random.normal(0.0, 0.2), random.normal(0.0, 2.0)
        course = course_to(ego, aim, random.uniform(3.0, 30.0), 1.5)
        offsets = [offset_after(ego, course, s) for s in np.linspace(0.0, 4.0 * course.settling, 60)]
        beyond = max(min(ego.d, aim) - min(offsets), max(offsets) - max(ego.d, aim))
        shares.append(beyond / widest_overshoot(ego, course))
    assert 0.9 < max(shares) <= 1.0


@pytest.mark.parametrize("settings", [CostSettings().rss, SafetySettings().response])
def test_no_car_that_is_plainly_beside_is_laterally_unsafe(settings):
    random, rss, bodies, spared = np.random.default_rng(1), as_record(settings), table(Body, 2), 0
    ego, car = bodies[0], bodies[1]
    for _ in range(2000):
        ego.speed_lat, car.speed_lat = random.normal(0.0, 1.0), random.normal(0.0, 0.3)
        calm = calm_distance(rss, ego)
        car.lat = calm * random.uniform(0.8, 1.1) * random.choice((-1.0, 1.0))
        if is_plainly_beside(ego, car, calm):
            spared += 1
            assert not is_laterally_unsafe(rss, ego, car)
    assert spared > 200


def test_open_loops_are_the_same_in_whatever_order_they_are_asked_for(highway, evaluator_for):
    first, second = (evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), CARS).simulator for _ in "ab")
    rows = np.arange(len(first.belief.drivers))
    for row in rows[::-1]:
        one_by_one = first.open_loop.including(np.array([row, 0]))
    at_once = second.open_loop.including(rows)
    for name in ("x", "y", "speed"):
        np.testing.assert_array_equal(one_by_one[name], at_once[name])


def test_rollouts_do_not_depend_on_what_their_memory_held(highway, evaluator_for, monkeypatch):
    def evaluate(litter):
        def littered(layout, rows, columns):
            bodies = tables(layout, rows, columns)
            for name in layout.__annotations__:
                bodies[name] = litter if bodies.dtype[name].kind == "f" else litter != 0.0
            return bodies

        for module in (open_loop, simulator):
            monkeypatch.setattr(module, "blank_tables", littered)
        evaluator = evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), CARS)
        evaluation = evaluator.evaluate(dcp_tree(CRUISE, (0, 1, -1), 2))
        assert any(branching.critical for branching in evaluation.branchings)
        return evaluation.costs.tobytes(), evaluator.scenario().background.tolist()

    assert evaluate(0.0) == evaluate(math.nan) == evaluate(-7.0)
