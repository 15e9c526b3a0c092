"""The tree, the rollouts and their costs."""

import math

import numpy as np
import pytest

from epsilon import EgoState, EpsilonPlanner, Lane, Mission, Observation, PlannerSettings, Side, Tracklet
from epsilon.planning.behavior.actions import EDGE, Lateral, Pace, Policy, SemanticAction, schedules_of
from epsilon.planning.behavior.dcp_tree import dcp_tree

KEEP, LEFT = Policy.steady(SemanticAction()), Policy.steady(SemanticAction(Lateral(1)))


def crowd(seed):
    rng = np.random.default_rng(seed)
    places = [(14.0 * k + rng.uniform(-3, 3), 3.5 * lane) for k in range(-4, 5) for lane in range(3) if k]
    return [
        Tracklet(k, x, y, 0.0, rng.uniform(9, 15)) for k, (x, y) in enumerate(places) if rng.random() < 0.6
    ]


def test_without_the_tree_no_policy_switches_and_no_action_is_lost(highway, situation_of):
    options = situation_of(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), crowd(0)).options
    tree, flat = dcp_tree(options, True).members, dcp_tree(options, False).members
    assert len(tree) > 3 * len(flat) and all(policy.first == policy.second for policy in flat)
    assert {policy.first for policy in tree} == {policy.first for policy in flat}


@pytest.mark.parametrize("seed", range(3))
def test_a_background_that_reuses_the_likeliest_equals_one_made_afresh(highway, situation_of, seed):
    simulator = situation_of(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), crowd(seed)).simulator
    drivers = simulator.predictor.drivers
    row = int(np.flatnonzero(drivers["side"])[seed])
    reused = simulator.deviating(row).traffic.background
    rows, simulator.predictor._known = simulator.rows.copy(), None
    rows[drivers[row].car] = row
    afresh = simulator.predictor.scenario(rows).background
    assert all(np.array_equal(reused[name], afresh[name]) for name in ("x", "y", "speed"))
    assert not np.array_equal(reused["y"], simulator.likeliest.traffic.background["y"])


def test_threads_change_nothing(highway):
    observation = Observation(0.0, EgoState(0.0, 3.5, 0.0, 13.0), highway(3), crowd(1), Mission(15.0))
    one, three = (EpsilonPlanner(PlannerSettings(threads=n)).plan(observation).explain() for n in (1, 3))
    assert np.array_equal(one.policies.efficiency, three.policies.efficiency)


def test_an_ego_that_stands_loses_the_discounted_horizon(highway, situation_of):
    simulator = situation_of(highway(1), EgoState(0.0, 0.0, 0.0, 0.0), [], 8.0).simulator
    standing = schedules_of([Policy.steady(SemanticAction(pace=Pace.STOPPING))])
    left, setting_off = 0.93**10, 8.0 / (2 * 1.85)
    expected = (left - 1.0) / math.log(0.93) + left * setting_off
    assert simulator.simulate(simulator.likeliest, standing)[0].costs.progress == pytest.approx(
        expected, rel=0.02
    )


@pytest.mark.parametrize("coupled", [True, False])
def test_the_follower_yields_only_in_coupled_rollouts(highway, situation_of, coupled):
    cars = [Tracklet(1, -8.0, 3.5, 0.0, 12.0)]
    simulator = situation_of(highway(), EgoState(0.0, 0.0, 0.0, 12.0), cars, 12.0, coupled=coupled).simulator
    assert (simulator.record(LEFT).cars["speed"].min() < 11.0) == coupled
    assert simulator.record(KEEP).cars["speed"].min() == pytest.approx(12.0)


@pytest.mark.parametrize(("acceleration", "believed"), [(0.0, False), (-1.2, True)])
def test_the_belief_that_a_driver_yields_follows_its_response(highway, acceleration, believed):
    planner = EpsilonPlanner()
    for tick in range(20):
        x = 1.2 * tick
        cars = [Tracklet(1, x - 6.0, 3.5, 0.0, 12.0, acceleration=acceleration)]
        ego, mission = EgoState(x, 1.1, 0.0, 12.0), Mission(12.0, request=1)
        plan = planner.plan(Observation(0.1 * tick, ego, highway(), cars, mission))
    assert (plan.explain().intentions.yields[0] > 0.5) == believed


def test_rollouts_keep_within_the_limits_of_comfort_on_an_empty_road(highway, situation_of):
    simulator = situation_of(highway(), EgoState(0.0, 0.0, 0.0, 15.0), [], 20.0).simulator
    for lateral, end in ((Lateral(1), 3.5), (Lateral(0, EDGE), 1.75 * EDGE)):
        body = simulator.record(Policy.steady(SemanticAction(lateral))).ego["body"]
        assert np.abs(body["relative_curvature"] * body["speed"] ** 2).max() < 1.2
        assert body["acceleration"].max() <= 1.6 + 1e-9 and body["lat"][-1] == pytest.approx(end, abs=0.4)


def test_every_policy_has_its_terms_or_a_reason(highway):
    cars = [Tracklet(7, 1.0, 3.5, 0.0, 12.0)]
    plan = EpsilonPlanner().plan(
        Observation(0.0, EgoState(0.0, 0.0, 0.0, 12.0), highway(), cars, Mission(12.0))
    )
    review = plan.explain().policies
    assert sum(review.terms.values()) == pytest.approx(review.efficiency + review.safety + review.navigation)
    assert [not reason for reason in review.reasons] == review.feasible.tolist()
    assert any(reason.startswith("collides with road user 7") for reason in review.reasons)


@pytest.mark.parametrize("seed", range(3))
def test_sharing_the_beginnings_of_policies_changes_no_cost(highway, situation_of, seed):
    situation = situation_of(highway(3), EgoState(0.0, 3.5, 0.0, 13.0), crowd(seed))
    simulator, schedules = situation.simulator, dcp_tree(situation.options, True).schedules
    alone = [
        simulator.simulate(simulator.likeliest, schedules[k : k + 1])[0].total for k in range(len(schedules))
    ]
    assert simulator.simulate(simulator.likeliest, schedules)["total"].tolist() == alone


def test_an_indicator_makes_a_change_likely_enough_to_branch_on(highway, situation_of):
    def belief(indicator):
        cars = [Tracklet(1, 25.0, 3.5, 0.0, 12.0, indicator=indicator)]
        drivers = situation_of(highway(), EgoState(0.0, 0.0, 0.0, 13.0), cars).simulator.predictor.drivers
        return drivers["probability"][drivers["side"] == Side.RIGHT].sum()

    assert belief(Side.LEFT) == belief(Side.NONE) < 0.01 < 0.03 < belief(Side.RIGHT)


def test_a_car_that_backs_up_slowly_is_expected_to_stop_for_the_ego(highway, situation_of):
    cars = [Tracklet(1, 16.0, 0.0, math.pi, 1.5)]
    simulator = situation_of(highway(1), EgoState(0.0, 0.0, 0.0, 0.0), cars).simulator
    assert simulator.simulate(simulator.likeliest, schedules_of([KEEP]))[0].crash == -1


def test_a_leader_is_followed_where_the_route_comes_back_over_the_same_road(situation_of):
    def half_circle(x, start):
        angles = np.linspace(start, start + math.pi, 30)
        return np.column_stack((x + 12.0 * np.cos(angles), 12.0 + 12.0 * np.sin(angles)))

    lanes = [
        Lane(0, [(0, 0), (70, 0)], successors=[1]),
        Lane(1, half_circle(70.0, -0.5 * math.pi), successors=[2]),
        Lane(2, [(70, 24), (0, 24)], successors=[3]),
        Lane(3, half_circle(0.0, 0.5 * math.pi), successors=[0]),
    ]
    for gap in np.arange(12.0, 40.0, 0.7):
        cars = [Tracklet(1, 10.0 + gap, 0.2, 0.0, 3.0)]
        rollout = situation_of(lanes, EgoState(10.0, 0.0, 0.0, 6.0), cars).simulator.record(KEEP)
        assert rollout.cars["lon"].flat[0] - rollout.ego["body"]["lon"][0] == pytest.approx(gap, abs=0.1)


@pytest.mark.parametrize(("first_speed", "is_parked"), [(0.0, True), (9.0, False)])
def test_a_car_that_has_just_stopped_is_not_taken_for_parked(highway, first_speed, is_parked):
    planner, lanes = EpsilonPlanner(), highway(1)
    for tick in range(60):
        cars = [Tracklet(1, 20.0, 0.0, 0.0, 0.0 if tick else first_speed)]
        plan = planner.plan(Observation(0.1 * tick, EgoState(0.0, 0.0, 0.0, 0.0), lanes, cars, Mission(10.0)))
    assert (plan.explain().intentions.parked[0] > 0.5) == is_parked
