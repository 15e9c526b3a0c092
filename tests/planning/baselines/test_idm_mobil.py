import dataclasses

import pytest
from scipy.integrate import solve_ivp

from epsilon.core.lane import Side
from epsilon.core.observation import Mission
from epsilon.core.plan import PlanStatus
from epsilon.core.tracklets import Tracklet
from epsilon.experiments.bench.scenes import steady_scene
from epsilon.planning.baselines import IdmMobilPlanner, IdmMobilSettings

SLOW_LEADER = Tracklet(1, 30.0, 0.0, 0.0, 10.0)  # the ego drives at 15 m/s in the middle of three lanes


def plan(cars, **mission):
    scene = dataclasses.replace(steady_scene(0), tracklets=cars, mission=Mission(20.0, **mission))
    return IdmMobilPlanner().plan(scene)


def alongside(side):
    return Tracklet(5 + side, -2.0, 3.5 * side, 0.0, 15.0)


def test_on_an_empty_road_it_keeps_its_lane_and_accelerates_as_idm_does():
    result = plan([])
    most = IdmMobilSettings().idm.acceleration
    assert result.changing == Side.NONE and result.status == PlanStatus.NOMINAL
    idm = solve_ivp(lambda _, v: most * (1 - (v / 20.0) ** 4), (0.0, 5.0), [15.0], rtol=1e-8)
    assert result.trajectory.speed[-1] == pytest.approx(idm.y[0, -1], abs=0.15)


@pytest.mark.parametrize("free", [Side.LEFT, Side.RIGHT])
def test_it_overtakes_on_the_free_side(free):
    result = plan([SLOW_LEADER, alongside(-free)])
    assert result.changing == free and result.trajectory.y[-1] * free > 2.5


def test_it_does_not_cut_in_before_a_fast_follower():
    result = plan([SLOW_LEADER, alongside(Side.RIGHT), Tracklet(2, -25.0, 3.5, 0.0, 25.0)])
    assert result.changing == Side.NONE and result.trajectory.speed[-1] < 11.5


def test_it_obeys_the_driver():
    assert plan([], request=Side.RIGHT).changing == Side.RIGHT
    assert plan([alongside(Side.RIGHT)], request=Side.RIGHT).changing == Side.NONE
    assert plan([SLOW_LEADER], automatic_changes=False).changing == Side.NONE


def test_a_car_that_cannot_be_missed_is_an_emergency():
    wall = [Tracklet(5 + side, 12.0, 3.5 * side, 0.0, 0.0) for side in (-1, 0, 1)]
    assert plan(wall).status == PlanStatus.EMERGENCY
