import itertools
import math

import numpy as np
import pytest

from epsilon import EgoState, EpsilonPlanner, Mission, Observation, PlannerSettings, Side, Tracklet
from epsilon.core.plan import Backup
from epsilon.planning.behavior.actions import AGGRESSIVE, CRUISE, Policy, SemanticAction
from epsilon.planning.behavior.branching.cfb import unfold
from epsilon.planning.behavior.branching.dcp_tree import Policies
from epsilon.planning.behavior.selection.ranking import has_backup
from epsilon.planning.behavior.settings import BehaviorSettings, CostSettings, SafetySettings

# The soft response never waits for a safe place, so that only the backup plan can hold a change back.
IMPATIENT = BehaviorSettings(safety=SafetySettings(tolerance=1000.0))
# The RSS cost is off, so that only the safety mechanism can keep a distance.
FEARLESS = BehaviorSettings(cost=CostSettings(danger=0.0))


class MayChange:
    """Believes that every car changes lanes with one probability."""

    def __init__(self, probability):
        self.probability = probability

    def estimate(self, tracklets, candidates):
        return np.where(candidates.rows["side"] == 0, 1.0 - self.probability, self.probability)


def test_cfb_slows_down_for_a_cut_in_that_is_not_the_likeliest_intention(highway, drive):
    cars = [Tracklet(7, 42.0, 3.5, 0.0, 12.0), Tracklet(8, -80.0, 3.5, 0.0, 9.0)]
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 18.0), highway(), cars, Mission(18.0))
    focused, plans = drive(observation, 3.0, EpsilonPlanner(estimator=MayChange(0.4)))
    blind, _ = drive(observation, 3.0, EpsilonPlanner(PlannerSettings(cfb=False), MayChange(0.4)))
    assert blind["speed"].min() > 17.9
    assert focused["speed"].min() < 17.0
    assert max(plan.rollouts for plan in plans) > plans[0].policies + 5


def test_cfb_unfolds_a_car_only_for_the_policies_that_it_endangers(highway, evaluator_for):
    cars = [Tracklet(1, 2.0, 7.0, 0.0, 15.0), Tracklet(2, -90.0, 7.0, 0.0, 15.0)]
    evaluator = evaluator_for(highway(3), EgoState(0.0, 0.0, 0.0, 15.0), cars, estimator=MayChange(0.3))
    policies = Policies.of([Policy.steady(CRUISE), Policy.steady(SemanticAction(1, AGGRESSIVE))], 5)
    keep, change = evaluator.evaluate(policies).branchings
    assert (keep.critical, change.critical) == ((), (0,))
    assert sorted(change.scenarios.values()) == pytest.approx([0.3, 0.7])


def test_the_kept_scenarios_are_the_likeliest_of_all_combinations():
    random = np.random.default_rng(0)
    options = {car: [(10 * car + k, random.uniform(0.1, 1.0)) for k in range(2)] for car in range(5)}
    combinations = itertools.product(*([(None, 1.0), *options[car]] for car in options))
    odds = {
        tuple(r for r, _ in each if r is not None): math.prod(o for _, o in each) for each in combinations
    }
    best = sorted(odds, key=odds.get)[-6:]
    expected = {rows: odds[rows] / sum(odds[each] for each in best) for rows in best}
    assert unfold(tuple(options), options, 6).scenarios == pytest.approx(expected)


def test_the_proper_response_brakes_behind_a_car_that_is_too_near(highway):
    cars = [Tracklet(1, 4.88 + 2.0, 0.0, 0.0, 25.0)]
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 25.0), highway(1), cars, Mission(25.0))
    safe, unsafe = (EpsilonPlanner(PlannerSettings(safety=on)).plan(observation) for on in (True, False))
    assert (safe.rss_override, unsafe.rss_override) == (True, False)
    assert safe.decision.ego.speed[1] == pytest.approx(25.0 - 5.0 * 0.2)
    assert unsafe.decision.ego.speed[1] > 24.7


def test_the_proper_response_stops_a_drift_towards_a_car_alongside(highway, evaluator_for):
    ego, cars = EgoState(0.0, 0.9, 0.06, 15.0), [Tracklet(1, 0.0, 3.5, 0.0, 15.0)]
    reach = {}
    for safety in (True, False):
        evaluator = evaluator_for(highway(), ego, cars, safety=safety)
        schedule = Policy.steady(SemanticAction(1, AGGRESSIVE)).schedule(5)[None]
        reach[safety] = evaluator.simulator.simulate(evaluator.scenario(), schedule).ego["body"]["d"][0, 5]
    assert reach[True] == pytest.approx(0.82 + 0.9**2 / 2.0, abs=0.03)  # the rear axle, braked at 1 m/s²
    assert reach[False] > reach[True] + 0.05


def safe_distance(follower, leader):
    """RSS with the cost's constants, written out."""
    return 0.2 * follower + 0.04 + (follower + 0.4) ** 2 / 8.0 - leader**2 / 10.0


def test_the_soft_response_drops_back_to_the_safe_distance_without_hard_braking(highway, drive):
    cars = [Tracklet(1, 4.88 + 12.0, 0.0, 0.0, 25.0)]
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 25.0), highway(1), cars, Mission(25.0))
    missing = {}
    for safety in (True, False):
        states, plans = drive(
            observation, 2.5, EpsilonPlanner(PlannerSettings(safety=safety, behavior=FEARLESS))
        )
        gap = 12.0 + 25.0 * 2.4 - states["x"][-1]
        missing[safety] = safe_distance(states["speed"][-1], 25.0) - gap
        assert states["acceleration"].min() > -3.0
        assert not any(plan.rss_override for plan in plans)
    assert missing[True] < 0.0 < missing[False]


def test_the_soft_response_enters_a_lane_only_at_a_safe_distance_from_the_follower(highway, drive):
    cars, mission = [Tracklet(1, -4.88 - 4.0, 3.5, 0.0, 15.0)], Mission(15.0, request=Side.LEFT)
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 15.0), highway(), cars, mission)
    missing = {}
    for safety in (True, False):
        states, _ = drive(observation, 8.0, EpsilonPlanner(PlannerSettings(safety=safety, behavior=FEARLESS)))
        assert states["y"][-1] > 1.75
        near = np.argmax(states["y"] > 3.5 - 1.9 - 0.5)
        gap = 4.0 + states["x"][near] - 1.5 * near
        missing[safety] = safe_distance(15.0, states["speed"][near]) - gap
    assert missing[True] < 0.0 < missing[False]


def test_a_change_that_needs_the_follower_to_yield_has_no_backup(highway, evaluator_for):
    policies = Policies.of([Policy.steady(SemanticAction(1, AGGRESSIVE))], 5)
    backed = {}
    for behind in (32.0, 90.0):
        cars = [Tracklet(1, -behind, 3.5, 0.0, 13.0)]
        ego = EgoState(0.0, 0.0, 0.0, 5.0)
        evaluator = evaluator_for(highway(), ego, cars, preferred_speed=5.0, behavior=IMPATIENT)
        evaluation = evaluator.evaluate(policies)
        assert not evaluation.collides[0]
        backed[behind] = has_backup(evaluator, evaluation, 0)
    assert backed == {32.0: False, 90.0: True}


def test_the_backup_plan_keeps_the_ego_from_relying_on_a_follower(highway, drive):
    """The follower here never yields."""
    cars, mission = [Tracklet(1, -35.0, 3.5, 0.0, 13.0)], Mission(5.0, request=Side.LEFT)
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 5.0), highway(), cars, mission)
    safe, plans = drive(observation, 12.0, EpsilonPlanner(PlannerSettings(behavior=IMPATIENT)))
    unsafe, _ = drive(observation, 5.5, EpsilonPlanner(PlannerSettings(safety=False)))

    def offset_when_passed(states):
        alongside = np.abs(-35.0 + 1.3 * np.arange(len(states["x"])) - states["x"]) < 4.88
        return states["y"][alongside].max()

    assert plans[0].backup == Backup.READY
    assert safe["y"][-1] > 1.75
    assert offset_when_passed(safe) < 1.0
    assert offset_when_passed(unsafe) > 1.6
