"""Focused branching and the safety mechanism, each against the planner without it."""

import numpy as np
import pytest

from epsilon import EgoState, EpsilonPlanner, Lane, Mission, Observation, PlannerSettings, Side, Tracklet
from epsilon.core.lane import Oncoming
from epsilon.planning.behavior.actions import Lateral, Pace, SemanticAction
from epsilon.planning.behavior.contingency import Contingency
from epsilon.planning.behavior.settings import BehaviorSettings, CostSettings

# The RSS cost is off, so that only the safety mechanism can keep a distance.
FEARLESS = BehaviorSettings(cost=CostSettings(danger=0.0))


class MayChange:
    """Believes that every car changes lanes with one probability."""

    def __init__(self, probability):
        self.probability = probability

    def estimate(self, tracklets, candidates):
        return np.where(candidates.rows["side"] == 0, 1.0 - self.probability, self.probability)


def test_cfb_slows_down_for_a_cut_in_that_is_not_the_likeliest_intention(highway, drive):
    cars = [Tracklet(7, 34.0, 3.5, 0.0, 12.0), Tracklet(8, -80.0, 3.5, 0.0, 9.0)]
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 18.0), highway(), cars, Mission(18.0))
    focused, plans = drive(observation, 3.0, EpsilonPlanner(estimator=MayChange(0.4)))
    blind, _ = drive(observation, 3.0, EpsilonPlanner(PlannerSettings(cfb=False), MayChange(0.4)))
    assert blind["speed"].min() > 17.9
    assert focused["speed"].min() < 17.5
    assert max(plan.rollouts for plan in plans) > plans[0].policies + 5


def test_the_proper_response_brakes_behind_a_car_that_is_too_near(highway):
    cars = [Tracklet(1, 4.88 + 2.0, 0.0, 0.0, 25.0)]
    observation = Observation(0.0, EgoState(0.0, 0.0, 0.0, 25.0), highway(1), cars, Mission(25.0))
    safe, unsafe = (EpsilonPlanner(PlannerSettings(safety=on)).plan(observation) for on in (True, False))
    assert (safe.rss_override, unsafe.rss_override) == (True, False)
    braking = -np.diff(safe.decision.ego.speed[:3]) / 0.2
    assert braking[0] == pytest.approx(3.6476)  # the limit on jerk holds the first step back
    assert braking[1] == pytest.approx(3.7)
    assert unsafe.decision.ego.speed[1] > 24.7


@pytest.mark.parametrize(("sight", "has_backup"), [(200.0, True), (25.0, False)])
def test_the_oncoming_lane_has_no_backup_where_it_cannot_be_seen(situation_of, sight, has_backup):
    street = [Lane(0, [(-200, 0), (400, 0)], speed_limit=14, oncoming=Oncoming(Side.LEFT, 3.5, True))]
    simulator = situation_of(street, EgoState(0.0, 2.2, 0.1, 12.0), []).simulator
    overtaking = SemanticAction(Lateral(1), Pace.AGGRESSIVE)
    assert Contingency(simulator, sight, occlusion=False).has_backup(overtaking) == has_backup


@pytest.mark.parametrize(("gap", "has_backup"), [(30.0, True), (1.0, False)])
def test_following_has_a_backup_only_if_the_leader_may_brake_hard(highway, situation_of, gap, has_backup):
    cars = [Tracklet(1, gap + 4.88, 0.0, 0.0, 18.0)]
    simulator = situation_of(highway(1), EgoState(0.0, 0.0, 0.0, 21.0), cars, 25.0).simulator
    assert Contingency(simulator, np.inf, occlusion=False).has_backup(SemanticAction()) == has_backup
