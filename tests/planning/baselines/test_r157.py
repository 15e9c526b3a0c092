"""The reference driver against the regulation's own arithmetic. An ideal car follows its plans here."""

import numpy as np
import pytest
from pytest import approx

from epsilon import EgoState, Lane, Observation, Tracklet, VehicleGeometry
from epsilon.planning.baselines import R157Planner

SPEED, TICK = 60 / 3.6, 0.05
LANES = (Lane(0, [(x, 0.0) for x in np.arange(-50.0, 900.0, 2.0)]),)
BUMPERS = VehicleGeometry().length  # m between the centres of two cars that touch


def drive(others, seconds=6.0):
    """The ego's x and speed at each tick."""
    planner, states = R157Planner(), [(0.0, SPEED)]
    for tick in range(round(seconds / TICK)):
        x, speed = states[-1]
        plan = planner.plan(
            Observation(tick * TICK, EgoState(x, 0.0, 0.0, speed), LANES, others(tick * TICK))
        )
        states.append((x + plan.trajectory.x[1] - plan.trajectory.x[0], plan.trajectory.speed[1]))
    return np.array(states).T


def first_braking(speed):
    return TICK * (np.flatnonzero(speed < SPEED)[0] - 1)


@pytest.mark.parametrize(("offset", "braking"), [(0.3, 0.774), (0.0, 0.85)])
def test_it_stops_in_the_regulations_distance_behind_a_leader_that_brakes_hard(offset, braking):
    def leader(time):
        time = min(time, SPEED / 6)
        speed = SPEED - 6 * time
        return [
            Tracklet(
                1, 90 + 0.5 * (SPEED + speed) * time, offset, 0.0, speed, acceleration=-6.0 * (speed > 0)
            )
        ]

    x, speed = drive(leader)
    peak = braking * 9.81
    ramp = peak / (0.774 * 9.81 / 0.6)
    assert first_braking(speed) == approx(1.15)
    assert x[-1] == approx(SPEED * (1.15 + ramp / 2) + SPEED**2 / (2 * peak) - peak * ramp**2 / 24, abs=0.05)
    assert x[-1] == approx(42.3, abs=0.1) or braking > 0.8


@pytest.mark.parametrize(("gap", "decided"), [(12.0, 0.4 + 0.4), (30.1, 2.55)])
def test_a_cut_in_is_braked_for_once_it_is_perceived_and_under_2_s_away(gap, decided):
    def cutter(time):
        return [Tracklet(1, gap + BUMPERS + 10 * time, max(3.5 - time, 0.0), 0.0, 10.0)]

    _, speed = drive(cutter)
    assert first_braking(speed) == approx(decided + 0.75, abs=1e-6)
    assert 9.0 < speed[-1] <= 10.0


def test_a_cut_out_is_braked_for_only_if_it_reveals_something():
    def leader(time):
        return Tracklet(1, 30 + BUMPERS + SPEED * time, min(time, 3.5), 0.0, SPEED)

    assert drive(lambda time: [leader(time)])[1].min() == SPEED
    _, speed = drive(lambda time: [leader(time), Tracklet(2, 120.0, 0.0, 0.0, 0.0)])
    assert first_braking(speed) == approx(0.4 + 1.15)


def test_it_passes_a_slow_car_in_the_next_lane_and_stops_for_one_in_its_own():
    assert drive(lambda time: [Tracklet(1, 40 + time, 3.0, 0.0, 1.0)])[1].min() == SPEED
    x, speed = drive(lambda time: [Tracklet(1, 60.0, 0.5, 0.0, 0.0)])
    assert speed[-1] == 0 and 2.0 <= 60 - BUMPERS - x[-1] < 3.0
