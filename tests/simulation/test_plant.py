import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epsilon.core.errors import InputError
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry
from epsilon.simulation.plant import GRAVITY, Plant, PlantSettings

CAR, BODY = PlantSettings(), VehicleGeometry()


def hold(command, speed, seconds):
    plant = Plant(CAR, BODY, EgoState(0.0, 0.0, 0.0, speed))
    return [plant.step(command, 0.05) for _ in range(round(seconds / 0.05))]


@pytest.mark.parametrize("speed", [0.2, 3.0, 15.0, 30.0])
def test_steady_cornering_follows_the_understeer_formula(speed):
    front = BODY.wheelbase - BODY.rear_axle
    gradient = CAR.mass / BODY.wheelbase * (BODY.rear_axle / CAR.front_stiffness - front / CAR.rear_stiffness)
    expected = speed * 0.004 / (BODY.wheelbase + gradient * speed**2)
    assert hold(Command(0.0, 0.004), speed, 4.0)[-1].yaw_rate == pytest.approx(expected, rel=0.005)


def test_the_rear_axle_does_not_slip_at_a_crawl():
    radius = BODY.wheelbase / math.tan(0.5)
    plant = Plant(CAR, BODY, EgoState(BODY.rear_axle, 0.0, 0.0, 0.5, steering=0.5))
    for _ in range(400):
        x, y = plant.step(Command(0.0, 0.5), 0.05).rear_axle(BODY)
        assert math.hypot(x, y - radius) == pytest.approx(radius, abs=0.02)


def test_acceleration_lags_by_its_time_constant():
    expected = 10.0 + 2.0 * (1.0 - CAR.acceleration_lag * (1.0 - math.exp(-1.0 / CAR.acceleration_lag)))
    assert hold(Command(2.0, 0.0), 10.0, 1.0)[-1].speed == pytest.approx(expected, abs=0.02)


def test_the_tyres_limit_lateral_acceleration():
    last = hold(Command(0.0, 0.5), 25.0, 8.0)[-1]
    assert 0.6 * GRAVITY < last.speed * last.yaw_rate < 1.01 * CAR.friction * GRAVITY


def test_a_braked_car_stays_put_while_it_steers():
    last = hold(Command(-3.0, 0.5), 0.0, 2.0)[-1]
    assert (last.x, last.y, last.heading, last.speed, last.acceleration) == (0.0, 0.0, 0.0, 0.0, 0.0)
    assert last.steering == pytest.approx(0.5, abs=1e-3)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0.0, 40.0), st.lists(st.tuples(st.floats(-50, 50), st.floats(-3, 3)), max_size=8))
def test_any_commands_keep_the_state_within_its_limits(speed, commands):
    before = EgoState(0.0, 0.0, 0.0, speed)
    plant = Plant(CAR, BODY, before)
    for command in commands:
        for _ in range(10):
            state = plant.step(Command(*command), 0.05)
            assert state.speed >= 0.0 and abs(state.yaw_rate) < 3.0
            assert -CAR.max_braking - 1e-9 <= state.acceleration <= CAR.max_acceleration + 1e-9
            assert abs(state.steering) <= BODY.max_steering
            assert abs(state.steering - before.steering) <= CAR.max_steering_rate * 0.05 + 1e-12
            before = state


@pytest.mark.parametrize("mass", [0.0, -1.0, math.nan])
def test_an_impossible_car_is_refused(mass):
    with pytest.raises(InputError, match="mass"):
        PlantSettings(mass=mass)
