"""Pedals, steering and calibrations, against plants and figures that share nothing with the stand-in."""

import dataclasses
import math
import sys
from collections import deque

import numpy as np
import pytest

from carla_bridge.backend import CarlaBackend
from carla_bridge.driving.calibration import TYPICAL, find_calibration, stored_path
from carla_bridge.driving.pedals import TYPICAL_PEDALS, PedalController
from carla_bridge.driving.slope import slope
from carla_bridge.driving.steering import SteeringController, SteeringMap
from carla_bridge.settings import CarlaSettings, DrivingSettings
from carla_bridge.versions import check_versions
from epsilon.core.errors import BackendError, InputError

GEOMETRY = SteeringMap(wheelbase=3.0, track=1.67, lock=math.radians(70.0), curve=())


@pytest.mark.parametrize(("throttle", "coasting"), [(3.0, 0.2), (8.0, 3.5), (12.0, 1.0)])
@pytest.mark.parametrize(("delay", "lag"), [(0, 0.05), (1, 0.1), (2, 0.25)])
def test_pedals_settle_on_cars_that_the_map_does_not_fit(throttle, coasting, delay, lag):
    for speed, wanted in ((32.0, -4.0), (15.0, 0.0), (5.0, 1.5)):
        acceleration, sent, history = 0.0, deque([0.0] * delay), []
        controller = PedalController(TYPICAL_PEDALS, DrivingSettings(), speed)
        for _ in range(120):
            sent.append(controller.pedal(wanted, speed, 0.0))
            pedal = sent.popleft()
            acceleration += (pedal * (throttle if pedal > 0 else 9.0) - coasting - acceleration) * 0.05 / lag
            speed += 0.05 * acceleration
            history.append(acceleration)
        assert history[-30:] == pytest.approx([wanted] * 30, abs=0.25)


def test_a_pedal_that_was_at_its_limit_lets_go_at_once():
    controller = PedalController(TYPICAL_PEDALS, DrivingSettings(), 10.0)
    assert [controller.pedal(3.0, 10.0, 0.0) for _ in range(200)][-1] == 1.0  # a car that cannot go faster
    assert [controller.pedal(-6.0, 10.0, 0.0) for _ in range(6)][-1] < 0.0


@pytest.mark.parametrize(("inner", "bicycle"), [(70.0, 57.3), (35.0, 30.4), (10.0, 9.54)])
def test_steer_allows_for_the_inner_wheel(inner, bicycle):
    curvature = math.tan(math.radians(bicycle)) / 3.0
    assert (
        GEOMETRY.steer(curvature, 0.0)
        == -GEOMETRY.steer(-curvature, 0.0)
        == pytest.approx(inner / 70, rel=0.003)
    )
    assert math.degrees(GEOMETRY.max_angle) == pytest.approx(57.3, abs=0.1)


def test_steer_undoes_the_speed_curve():
    curved = dataclasses.replace(GEOMETRY, curve=((0.0, 1.0), (20.0, 0.5)))
    assert curved.steer(0.02, 10.0) == pytest.approx(GEOMETRY.steer(0.02, 10.0) / 0.75)


def test_steering_learns_a_car_that_turns_two_thirds_as_much():
    controller = SteeringController(GEOMETRY, DrivingSettings(), 1.0, 0.0)
    for _ in range(200):
        yaw_rate = 10.0 * 0.28 * controller.steer(0.06, 10.0)  # PDM-Lite's fit: 0.28 /m for a steer of 1
        controller.learn(yaw_rate)
    assert yaw_rate == pytest.approx(10.0 * math.tan(0.06) / 3.0, rel=0.01)


def test_slope_is_the_least_squares_line():
    speeds = np.random.default_rng(0).normal(size=5)
    assert slope(speeds.tolist()) == pytest.approx(np.polyfit(0.05 * np.arange(5), speeds, 1)[0])


def test_a_stored_calibration_serves_only_its_blueprint_and_server(tmp_path, monkeypatch):
    monkeypatch.setenv("EPSILON_CACHE", str(tmp_path))
    own = dataclasses.replace(TYPICAL, blueprint="vehicle.a", server="stand-in 0.9.16", steering_gain=1.2)
    path = stored_path(own.blueprint, own.server)
    own.write(path)
    assert find_calibration("stored", "Vehicle.A", own.server) == own
    assert find_calibration("stored", "vehicle.a", "CARLA 0.9.16") is TYPICAL
    assert find_calibration("stored", "vehicle.b", own.server) is TYPICAL
    assert find_calibration("none", "vehicle.a", own.server) is TYPICAL
    with pytest.raises(InputError, match=r"of vehicle\.a, not of vehicle\.b"):
        find_calibration(str(path), "vehicle.b", own.server)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version: 1", "format_version: 2", "format_version 2 is newer"),
        ("-8.0, -0.1", "-8.0, 7.0", "rising"),
        ("-8.0, -0.1,", "-8.0,", "a column for each pedal"),
        ("steering_gain: 1.0", "steering_gain: .nan", "not a finite number"),
    ],
)
def test_a_damaged_calibration_is_refused(tmp_path, old, new, cause):
    path = tmp_path / "car.yaml"
    TYPICAL.write(path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        find_calibration(str(path), "any", "any")


@pytest.mark.parametrize(
    ("client", "server", "cause"),
    [
        ("0.9.16", "0.10.0", "Unreal 5"),
        ("0.10.0", "0.10.0", "Unreal 5"),
        ("0.9.16", "0.9.15", r"pip install carla==0\.9\.15"),
        ("0.9.15", "0.9.16", r"pip install carla==0\.9\.16"),
        ("0.9.16", "0.9.13", r"start a 0\.9\.15 or 0\.9\.16"),
        ("0.9.16", "a1b2c3d", "check_version=false"),
    ],
)
def test_versions_that_do_not_fit_say_what_to_do(client, server, cause):
    with pytest.raises(BackendError, match=cause):
        check_versions(client, server)
    check_versions("0.9.16", "0.9.16-dirty")
    check_versions("a1b2c3d", "a1b2c3d")


def test_without_the_client_the_backend_says_where_it_exists(monkeypatch):
    monkeypatch.setitem(sys.modules, "carla", None)  # how Python marks a module that cannot be imported
    with pytest.raises(InputError, match=r"Python 3\.10 to 3\.12"):
        CarlaBackend()


@pytest.mark.parametrize("host", ["", "box:2000", "http://box"])
def test_a_host_is_a_name_alone(host):
    with pytest.raises(InputError, match=r"backend\.port"):
        CarlaSettings(host=host)
