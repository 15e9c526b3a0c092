import dataclasses
import math

import numpy as np
import pytest

from epsilon.control import MpcSettings, MpcTracker
from epsilon.core.errors import InputError
from epsilon.core.plan import Plan
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState, VehicleGeometry

SETTINGS, VEHICLE = MpcSettings(), VehicleGeometry()


def ramp(times, values):
    return lambda t: np.interp(t, times, values)


def weave(speed, lateral):
    return 12, lambda t: speed, lambda t: lateral / speed**2 * np.sin(2 * np.pi * t / 5)


COURSES = {
    "weave_5": weave(5.0, 1.0),
    "weave_15": weave(15.0, 1.6),
    "weave_30": weave(30.0, 1.6),
    "bend_30": (12, lambda t: 30.0, ramp([1, 3, 7, 9], [0, -2 / 900, -2 / 900, 0])),
    "radius_6": (12, lambda t: 3.5, ramp([1, 2.2, 6, 8.4], [0, 1 / 6, 1 / 6, -1 / 6])),
    "pull_out": (12, ramp([1, 3], [0, 1.2]), ramp([1, 3, 5, 8, 10, 12], [0, 0.15, 0.15, -0.15, -0.15, 0])),
    "start_stop": (16, ramp([1, 7, 9, 13], [0, 12, 12, 0]), ramp([0, 4], [0, 0.01])),
}
CARS = {
    "embedded": {"embedded": True},
    "quick": {"acceleration_lag": 0.06, "steering_lag": 0.04, "pedal_gain": 1.2, "steering_gain": 1.15},
    "slow": {"acceleration_lag": 0.45, "steering_lag": 0.25, "delay": 1, "pedal_gain": 0.85},
    "worn": {"steering_gain": 0.88, "steering_bias": 0.004, "drag": 0.4, "front": 40.0, "delay": 1},
}


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


def assert_within_limits(run):
    assert np.abs(run.steering).max() <= VEHICLE.max_steering + 1e-9
    assert np.abs(np.diff(run.steering)).max() <= 0.05 * SETTINGS.max_steering_rate + 1e-9
    assert run.acceleration.min() >= -SETTINGS.max_braking - 1e-9
    assert run.acceleration.max() <= SETTINGS.max_acceleration + 1e-9
    moving = run.speed[1:] > SETTINGS.rest_speed
    assert np.abs(np.diff(run.acceleration)[moving]).max() <= 0.05 * SETTINGS.max_jerk + 1e-9


@pytest.mark.parametrize("car", CARS)
@pytest.mark.parametrize("name", COURSES)
def test_tracks_on_cars_that_it_was_not_told_about(track, name, car):
    run = track.drive(track.course(*COURSES[name]), track.Car(**CARS[car]))
    assert rms(run.across) < (0.05 if car == "embedded" else 0.1)
    assert np.abs(run.along).max() < (0.15 if car == "embedded" else 0.6)
    assert_within_limits(run)


@pytest.mark.parametrize("car", CARS)
@pytest.mark.parametrize("speed, offset", [(2.0, 1.0), (10.0, 8.0), (30.0, -1.0)])
def test_returns_to_the_path_and_settles(track, speed, offset, car):
    run = track.drive(track.course(15, lambda t: speed, lambda t: 0.0), track.Car(**CARS[car]), offset)
    assert np.abs(run.across[-40:]).max() < 0.02
    assert (run.across * np.sign(offset)).min() > -0.4
    assert_within_limits(run)


@pytest.mark.parametrize("car", CARS)
def test_stops_at_the_mark_holds_the_brake_and_starts_again(track, car):
    path = track.course(14, ramp([1, 5, 9, 12], [8, 0, 0, 4]), lambda t: 0.0)
    run = track.drive(path, track.Car(**CARS[car]))
    standing = slice(125, 165)
    assert run.speed[standing].max() == 0.0
    assert run.acceleration[standing].max() < 0.0
    assert np.abs(run.along[standing]).max() < 0.3
    assert run.speed[-1] == pytest.approx(4.0, abs=0.15)


def test_an_emergency_stops_as_soon_as_the_brakes_allow_and_on_the_path(track):
    path = track.course(5, lambda t: 20.0, ramp([0, 1], [0, 0.004]))
    run = track.drive(path, track.Car(), emergency=lambda t: t >= 1.0)
    distance = np.hypot(np.diff(run.x), np.diff(run.y))[20:].sum()
    ideal = 20.0**2 / (2 * SETTINGS.max_braking)
    assert ideal < distance < ideal + 20.0 * 0.35
    assert run.speed[-1] == 0.0 and run.acceleration[-1] < 0.0
    assert np.abs(run.across).max() < 0.15


def test_utm_coordinates_and_epoch_times_change_nothing(track):
    near = track.drive(track.course(*COURSES["weave_15"]), track.Car())
    far = track.drive(track.course(*COURSES["weave_15"], origin=(5e5, 5.4e6), epoch=1.8e9), track.Car())
    assert far.across == pytest.approx(near.across, abs=1e-3)
    assert far.along == pytest.approx(near.along, abs=1e-3)


def test_samples_half_a_second_apart_are_enough(track):
    assert rms(track.drive(track.course(*COURSES["radius_6"]), track.Car(), stride=10).across) < 0.06


def test_the_horizon_is_where_the_car_then_goes(track):
    short = track.drive(track.course(1, lambda t: 8.0, ramp([0, 1], [0, 0.02])), track.Car(), 0.5)
    long = track.drive(track.course(4, lambda t: 8.0, ramp([0, 1], [0, 0.02])), track.Car(), 0.5)
    then = len(short.x) - 1 + 40
    assert short.tracker.horizon[-1] == pytest.approx((long.x[then], long.y[then]), abs=0.15)


def straight(**changes):
    t = np.linspace(0, 5, 51)
    return dataclasses.replace(Trajectory(t, 10 * t, 0 * t, 0 * t, 10 + 0 * t, 0 * t, 0 * t), **changes)


@pytest.mark.parametrize(
    "trajectory",
    [
        straight(x=None),
        Trajectory(*np.empty((7, 0))),
        straight(x=np.full(51, np.nan)),
        straight(curvature=np.full(51, np.inf)),
        straight(speed=np.full(51, 1e300)),
        straight(y=np.zeros(3)),
        straight(time=np.zeros(51)),
        straight(time=np.linspace(-9, -4, 51)),
    ],
)
def test_an_unusable_trajectory_brakes(trajectory):
    tracker = MpcTracker()
    for k in range(5):
        ego = EgoState(0.5 * k, 0.0, 0.0, 10.0)
        command = tracker.command(0.05 * k, ego, VEHICLE, Plan(trajectory))
    assert command.acceleration == -SETTINGS.max_braking
    assert command.steering == pytest.approx(0.0, abs=1e-3)


def test_no_input_gives_a_command_outside_the_limits(capfd):
    rng, tracker = np.random.default_rng(0), MpcTracker()

    def wild(*shape):
        values = rng.normal(size=shape) * 10.0 ** rng.integers(-3, rng.choice([2, 11]), shape)
        return np.where(rng.random(shape) < 0.004, rng.choice([np.nan, np.inf, 1e300], shape), values)

    for k in range(1500):
        time, count = 0.05 * k * (rng.random() > 0.05), rng.integers(1, 8)
        trajectory = Trajectory(time + np.arange(count) * rng.choice([1e-9, 0.1, 50.0]), *wild(6, count))
        command = tracker.command(time, EgoState(*wild(7).tolist()), VEHICLE, Plan(trajectory))
        assert -SETTINGS.max_braking - 1e-9 <= command.acceleration <= SETTINGS.max_acceleration + 1e-9
        assert abs(command.steering) <= VEHICLE.max_steering + 1e-9
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("change", [{"steps": 1}, {"last_step": 0.0}, {"max_jerk": math.nan}])
def test_impossible_settings_are_refused_by_name(change):
    with pytest.raises(InputError, match=next(iter(change))):
        MpcSettings(**change)


@pytest.mark.parametrize("start", [20.0, 2.5])
@pytest.mark.parametrize(("braking", "urgent"), [(4.0, False), (7.0, True)])
def test_only_urgent_braking_is_applied_faster_than_comfort_allows(start, braking, urgent):
    t = np.linspace(0.0, 2.5, 51)
    moving = np.minimum(t, start / braking)
    x, speed = start * moving - 0.5 * braking * moving**2, start - braking * moving
    plan = Plan(Trajectory(t, x, 0 * t, 0 * t, speed, 0 * t - braking, 0 * t))
    first = MpcTracker().command(0.0, EgoState(VEHICLE.rear_axle, 0.0, 0.0, start), VEHICLE, plan)
    jerk = -first.acceleration / SETTINGS.first_step
    assert (jerk > 1.01 * SETTINGS.max_jerk) == urgent
    assert 0.0 < jerk <= SETTINGS.emergency_jerk + 1e-9
