import itertools

import numpy as np
import pytest

from epsilon import EgoState, EpsilonPlanner, Mission, Observation, PlannerSettings, Tracklet
from epsilon.planning.behavior.actions import AGGRESSIVE, CRUISE, Policy, SemanticAction
from epsilon.planning.behavior.branching.dcp_tree import dcp_tree
from epsilon.planning.behavior.forward_simulation.traffic import roll_background
from epsilon.planning.behavior.settings import BehaviorSettings, CostSettings, Extensions
from epsilon.planning.behavior.state.neighbours import NOBODY
from epsilon.planning.constants import STEP, STEPS

LANES = (0, 1, -1)
LEFT = Policy.steady(SemanticAction(1, AGGRESSIVE)).schedule(5)[None]


def crowd(seed):
    """Three lanes of cars at uneven gaps and speeds, some drifting, with a place left for the ego."""
    random = np.random.default_rng(seed)
    cars = []
    for lane in range(3):
        for x in np.cumsum(random.uniform(12.0, 30.0, 8)) - 90.0:
            if lane != 1 or abs(x) > 10.0:
                y, heading = 3.5 * lane + random.normal(0.0, 0.2), random.normal(0.0, 0.015)
                cars.append(Tracklet(len(cars) + 1, x, y, heading, random.uniform(11.0, 15.0)))
    return cars


def roll_every_car(simulator, traffic):
    others, road = simulator.context.settings.others, simulator.scene.reference.road
    roll_background(others, road, traffic, traffic.background, np.ones(len(traffic.drivers), bool))


def test_the_tree_has_the_papers_number_of_policies():
    tree = dcp_tree(CRUISE, LANES, 3)
    assert len(set(tree.members)) == (9 - 1) * (5 - 1) + 1
    assert (tree.schedules[:, :3] == CRUISE.code).all()
    switches = [np.flatnonzero(np.diff(schedule)) + 1 for schedule in tree.schedules]
    assert {tuple(steps) for steps in switches} == {(), (3,), (8,), (13,), (18,)}


def test_the_tree_never_goes_from_left_straight_to_right():
    assert {policy.second.lane for policy in dcp_tree(SemanticAction(1, AGGRESSIVE), LANES, 5).members} == {
        0,
        1,
    }


@pytest.mark.parametrize("seed", range(6))
def test_shared_prefixes_and_the_background_equal_the_plain_rollout(highway, evaluator_for, seed):
    # The plain rollout marks every car as influenced, which would charge the ego for all their braking.
    behavior = BehaviorSettings(cost=CostSettings(courtesy=0.0))
    evaluator = evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), crowd(seed), behavior=behavior)
    simulator, traffic = evaluator.simulator, evaluator.scenario()
    schedules = dcp_tree(CRUISE, LANES, 2).schedules
    together = simulator.simulate(traffic, schedules).ego

    # Plain: one policy at a time, and every car worked out at every step.
    plain = traffic._replace(background=traffic.background.copy())
    plain.background["influenced"][0] = True
    spared = []
    for row, schedule in enumerate(schedules):
        full, short = (simulator.simulate(each, schedule[None]) for each in (plain, traffic))
        assert full.cars["influenced"].all()
        spared.append((~short.cars["influenced"][-1]).mean())
        for name in ("x", "y", "speed"):
            np.testing.assert_allclose(short.cars[name], full.cars[name], atol=1e-9)
            np.testing.assert_allclose(together["body"][name][row], full.ego["body"][name][0], atol=1e-9)
        for name in ("efficiency", "safety", "navigation"):
            np.testing.assert_allclose(together[name][row], full.ego[name][0], atol=1e-9)
    assert 0.3 < np.mean(spared) < 1.0


@pytest.mark.parametrize("seed", range(6))
def test_watching_the_nearest_cars_equals_testing_all_pairs(highway, evaluator_for, seed):
    evaluator = evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), crowd(seed))
    simulator, traffic = evaluator.simulator, evaluator.scenario()
    count = len(traffic.drivers)
    everyone = np.tile(np.arange(count), (count, 1))
    np.fill_diagonal(everyone, NOBODY)
    plain = traffic._replace(leader_candidates=everyone, background=traffic.background.copy())
    roll_every_car(simulator, plain)
    np.testing.assert_allclose(traffic.background["x"], plain.background["x"], atol=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_background_that_reuses_the_likeliest_equals_one_made_afresh(highway, evaluator_for, seed):
    evaluator = evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), crowd(seed))
    simulator, usual = evaluator.simulator, evaluator.scenario()
    moved = []
    for row in range(len(simulator.belief.drivers)):
        traffic = evaluator.scenario((row,))
        plain = traffic._replace(background=traffic.background.copy())
        roll_every_car(simulator, plain)
        np.testing.assert_array_equal(traffic.background, plain.background)
        moved.append((traffic.background["x"][-1] != usual.background["x"][-1]).sum())
    assert max(moved) > 2  # one car's intention reached the cars behind it


def test_threads_change_nothing(highway):
    observation = Observation(0.0, EgoState(0.0, 3.5, 0.0, 13.0), highway(3), crowd(0), Mission(20.0))
    one, three = (EpsilonPlanner(PlannerSettings(threads=n)).plan(observation) for n in (1, 3))
    np.testing.assert_array_equal(one.trajectory.x, three.trajectory.x)
    np.testing.assert_array_equal(one.explain().policies.safety, three.explain().policies.safety)


def test_a_steady_ego_pays_the_discounted_cost_of_its_missing_speed(highway, evaluator_for):
    """Held at 10 m/s by a leader at its equilibrium gap, every step costs the same."""
    settings = BehaviorSettings()
    idm, costs = settings.ego.moderate.idm, settings.cost
    gap = idm.spacing + 10.0 * idm.headway
    evaluator = evaluator_for(highway(1), EgoState(0.0, 0.0, 0.0, 10.0), [Tracklet(1, gap + 4.88, 0, 0, 10)])
    ego = evaluator.simulator.simulate(evaluator.scenario(), Policy.steady(CRUISE).schedule(5)[None]).ego
    np.testing.assert_allclose(ego["body"]["speed"], 10.0, atol=1e-6)
    leader = costs.leader * 5.0 * (1.0 + costs.blockage / 3.0) * (1.0 - (gap + 4.88) / costs.leader_range)
    seconds = STEP * (1.0 - 0.7 ** (STEP * (STEPS - 1))) / (1.0 - 0.7**STEP)
    assert ego["efficiency"][0, -2] == pytest.approx((5.0 * costs.speed + leader) * seconds)


@pytest.mark.parametrize("coupled", [True, False])
def test_the_follower_yields_only_in_coupled_rollouts(highway, evaluator_for, coupled):
    cars = [Tracklet(1, -8.5, 3.5, 0.0, 10.0), Tracklet(2, 8.5, 3.5, 0.0, 10.0)]
    evaluator = evaluator_for(highway(), EgoState(0.0, 0.0, 0.0, 10.0), cars, coupled=coupled)
    rollout = evaluator.simulator.simulate(evaluator.scenario(), LEFT)
    assert rollout.ego["lane"][0, -1] == 1
    assert (rollout.cars["speed"][:, 0].min() < 9.0) == coupled


@pytest.mark.parametrize("side", [1, -1])
def test_without_room_the_ego_waits_beside_the_marking(highway, evaluator_for, side):
    wall = [Tracklet(k, 6.0 * k, 3.5 + 3.5 * side, 0.0, 12.0) for k in range(-15, 15)]
    papers = BehaviorSettings(extensions=Extensions(clearance=False))
    evaluator = evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, 12.0), wall, 12.0, behavior=papers)
    schedule = Policy.steady(SemanticAction(side, AGGRESSIVE)).schedule(5)[None]
    lat = evaluator.simulator.simulate(evaluator.scenario(), schedule).ego["body"]["lat"][0]
    # The paper's d_c - W / 2 - max(0, l_safe - l_oc).
    gamma_2 = 1.75 - 0.95 - max(0.0, BehaviorSettings().ego.side_clearance - (1.75 - 0.95))
    assert side * lat[-1] == pytest.approx(gamma_2, abs=0.05)


def test_a_lane_change_still_brakes_for_the_present_leader(highway, evaluator_for):
    evaluator = evaluator_for(highway(), EgoState(0.0, 0.0, 0.0, 15.0), [Tracklet(1, 35.0, 0.0, 0.0, 0.0)])
    ego = evaluator.simulator.simulate(evaluator.scenario(), LEFT).ego
    assert ego["body"]["acceleration"][0, 2] < -3.0
    assert not ego["collided"].any()


def test_rollouts_keep_within_the_limits_of_comfort_on_an_empty_road(highway, evaluator_for):
    for speed, preferred in itertools.product((0.0, 5.0, 30.0), (10.0, 30.0)):
        evaluator = evaluator_for(highway(3), EgoState(0.0, 3.5, 0.0, speed), [], preferred)
        body = evaluator.evaluate(dcp_tree(CRUISE, LANES, 5)).ego["body"]
        assert -3.3 <= body["acceleration"].min() <= body["acceleration"].max() <= 2.0
        assert np.abs(body["relative_curvature"][:, 1:] * body["speed"][:, :-1] ** 2).max() <= 1.6
