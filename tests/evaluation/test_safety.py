"""The safety costs against the benchmark's definition, worked out apart from the product's formulas."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.metrics.dynamics import travel_efficiency
from epsilon.evaluation.metrics.safety import executed_costs, executed_safety_cost, safety_cost
from epsilon.simulation.scenario import Criteria

LENGTH, WIDTH = 4.88, 1.90


def stopping(speed):
    return 0.2 * speed + 0.5 * 2.0 * 0.2**2 + (speed + 0.2 * 2.0) ** 2 / (2 * 4.0)


def cost_behind(speed, gap, leader):
    greatest = brentq(lambda v: stopping(v) - leader**2 / (2 * 5.0) - max(gap, 0.0), -0.4, 100.0)
    return 0.5 * speed * 10 ** (0.25 * (speed - max(greatest, 0.0))) if speed > greatest else 0.0


def cost_ahead(speed, gap, follower):
    least = math.sqrt(max(2 * 5.0 * (stopping(follower) - max(gap, 0.0)), 0.0))
    return 0.6 * speed * 10 ** (0.35 * (least - speed)) if speed < least else 0.0


@pytest.fixture
def first_cost(script):
    return lambda *others, **options: executed_costs(
        script.drive(script.steady(), *others, ticks=1, **options)
    )[0]


@pytest.mark.parametrize("radius", [None, 40.0, -25.0])
def test_cost_is_the_definitions_on_straights_and_curves(script, first_cost, radius):
    generator = np.random.default_rng(1)
    for gap, speed in generator.uniform((-2.0, 5.0), (15.0, 13.0), (12, 2)):
        ahead = first_cost(script.steady(gap + LENGTH, speed=speed), radius=radius)
        behind = first_cost(script.steady(-gap - LENGTH, speed=speed), radius=radius)
        assert ahead == pytest.approx(cost_behind(10.0, gap, speed), rel=0.01)
        assert behind == pytest.approx(cost_ahead(10.0, gap, speed), rel=0.01)


def test_costs_of_several_cars_add_up(script, first_cost):
    cost = first_cost(script.steady(3.0 + LENGTH), script.steady(-2.0 - LENGTH))
    assert cost == pytest.approx(cost_behind(10.0, 3.0, 10.0) + cost_ahead(10.0, 2.0, 10.0), rel=1e-4)


def test_a_car_counts_only_within_the_lateral_distance(script, first_cost):
    lateral = 0.5 + 2 * (0.5 * 0.2**2 + 0.2**2 / 2)
    assert first_cost(script.steady(6.0, WIDTH + lateral + 0.01)) == 0.0
    assert first_cost(script.steady(6.0, WIDTH + lateral - 0.01)) > 0.0
    assert first_cost(script.steady(6.0, 3.5, heading=-0.12)) > 0.0
    assert first_cost(script.steady(6.0, 3.5, heading=0.12)) == 0.0


@pytest.mark.parametrize("radius", [None, 30.0])
def test_oncoming_traffic_counts_only_in_the_egos_way(script, first_cost, radius):
    assert first_cost(script.steady(20.0, 3.5, heading=math.pi), radius=radius) == 0.0
    assert first_cost(script.steady(-8.0, 0.0, heading=math.pi), radius=radius) == 0.0
    expected = cost_behind(10.0, 25.0 - stopping(10.0), 0.0)
    head_on = script.steady(25.0 + LENGTH, heading=math.pi)
    assert first_cost(head_on, radius=radius) == pytest.approx(expected, rel=0.01)


def test_a_crossing_car_counts_once_it_cannot_brake_in_time(script, first_cost):
    reach = (LENGTH + WIDTH) / 2
    limit = reach + stopping(10.0) + 0.5 + 0.08
    assert first_cost(script.steady(12.0, limit + 0.1, heading=-math.pi / 2)) == 0.0
    late = first_cost(script.steady(12.0, limit - 0.1, heading=-math.pi / 2))
    assert late == pytest.approx(cost_behind(10.0, 12.0 - reach, 0.0), rel=1e-3)
    assert first_cost(script.steady(12.0, 5.0, heading=math.pi / 2)) == 0.0


def test_a_cone_is_a_stopped_leader(script, first_cost):
    cone = script.steady(12.0, speed=0.0, length=0.4, width=0.4, kind=ActorKind.OBSTACLE)
    assert first_cost(cone) == pytest.approx(cost_behind(10.0, 12.0 - LENGTH / 2 - 0.2, 0.0), rel=1e-4)


@pytest.mark.parametrize("radius", [None, 60.0])
def test_decisions_are_discounted_by_the_second_and_averaged_over_cycles(script, radius):
    others = script.steady(20.0, speed=8.0), script.steady(-7.0), script.steady(0.0, 3.5)
    recording = script.drive(script.steady(), *others, ticks=5, predicts=True, radius=radius)

    def state(t):
        return cost_behind(10.0, 20.0 - LENGTH - 2.0 * t, 8.0) + cost_ahead(10.0, 7.0 - LENGTH, 10.0)

    cycles = [sum(0.7 ** (0.2 * k) * state(now + 0.2 * k) for k in range(1, 26)) for now in recording.time]
    assert safety_cost(recording) == pytest.approx(np.mean(cycles), rel=0.01)


def test_a_planner_that_predicts_nothing_has_no_safety_cost(script):
    assert safety_cost(script.drive(script.steady(), script.steady(6.0))) is None
    assert safety_cost(script.drive(script.steady(), predicts=True)) == 0.0


def test_only_the_scored_window_counts(script):
    def ego(t):
        return 10.0 * t, 0.0 * t, 0.0 * t, np.where(t < 14.99, 10.0, 20.0), {}

    leader = script.steady(15.0)
    scored = script.drive(ego, leader, ticks=305, criteria=Criteria(scored_for=15.0))
    assert travel_efficiency(scored) == 10.0
    assert executed_safety_cost(scored) == 0.0 < executed_costs(scored)[300]
