"""The stand-in has the real server's awkward habits. Otherwise the bridge's tests would prove nothing."""

import math
import socket
import subprocess
import sys

import pytest

TESLA, LINCOLN = "vehicle.tesla.model3", "vehicle.lincoln.mkz_2020"


@pytest.fixture
def client(standin, onlooker):
    client = onlooker(standin)
    yield client
    client.load_world("EpsilonStandIn")


@pytest.fixture
def world(client, carla):
    world = client.load_world("EpsilonStandIn")
    world.apply_settings(carla.WorldSettings(synchronous_mode=True, fixed_delta_seconds=0.05))
    return world


@pytest.fixture
def spawn(client, carla):
    def spawn(name, x=20.0, y=1.75, z=0.0, yaw=0.0):
        place, world = carla.Transform(carla.Location(x, y, z), carla.Rotation(yaw=yaw)), client.get_world()
        return world.spawn_actor(world.get_blueprint_library().find(name), place)

    return spawn


def run(world, ticks):
    for _ in range(ticks):
        world.tick()


def test_a_car_reads_as_zero_until_a_tick_and_then_drops(world, spawn):
    car = spawn(TESLA, z=2.0)
    assert car.get_location().x == 0.0
    run(world, 6)
    assert car.get_location().z == pytest.approx(2.0 - 0.5 * 9.81 * 0.3**2, abs=0.1)
    run(world, 10)
    assert (car.get_location().x, car.get_location().z) == (20.0, 0.0)


def test_overlapping_and_buried_spawns_are_refused(world, spawn):
    spawn(TESLA)
    for place in ({"x": 24.0}, {"x": 50.0, "z": -0.5}):
        with pytest.raises(RuntimeError, match="collision at spawn"):
            spawn(LINCOLN, **place)
    assert spawn(LINCOLN, x=25.0).id


def test_a_new_car_ignores_its_throttle_for_two_seconds_unless_given_a_gear(world, spawn, carla):
    waiting, geared = spawn(TESLA), spawn(TESLA, y=5.25)
    waiting.apply_control(carla.VehicleControl(throttle=1.0))
    geared.apply_control(carla.VehicleControl(throttle=1.0, manual_gear_shift=True, gear=1))
    run(world, 38)
    assert waiting.get_velocity().x == 0.0 < 5.0 < geared.get_velocity().x
    run(world, 10)
    assert waiting.get_velocity().x > 1.0


def test_a_set_speed_sags_in_the_wrong_gear_and_the_two_cars_differ(world, spawn, carla):
    cars = [spawn(LINCOLN), spawn(LINCOLN, y=5.25), spawn(TESLA, x=200.0)]
    for car, gear in zip(cars, (1, 5, 1), strict=True):
        car.apply_control(carla.VehicleControl(throttle=0.4, manual_gear_shift=True, gear=gear))
        car.set_target_velocity(carla.Vector3D(25.0, 0.0, 0.0))
    run(world, 30)
    first_gear, fifth_gear, tesla = (car.get_velocity().x for car in cars)
    assert first_gear < 19.0 < tesla < fifth_gear - 0.5 < 24.0


def test_steer_is_a_share_of_the_inner_wheels_lock_and_turns_right(world, spawn, carla):
    car = spawn(TESLA)
    car.apply_control(carla.VehicleControl(steer=0.5))
    for _ in range(20):
        car.set_target_velocity(car.get_transform().get_forward_vector() * 1.0)
        before = car.get_transform().rotation.yaw
        world.tick()
    curvature = math.radians(car.get_transform().rotation.yaw - before) / 0.05 / 1.0
    inner = math.radians(35.0 * (1.0 - 0.1 * 3.6 / 20.0))  # at 3.6 km/h on its steering curve
    assert curvature == pytest.approx(1.0 / (3.005 / math.tan(inner) + 1.67 / 2), rel=0.02)
    assert car.get_location().y > 1.75


def test_wheels_are_in_centimetres_of_the_world(world, spawn):
    car = spawn(TESLA, x=100.0, y=5.0, yaw=90.0)
    world.tick()
    front_left = car.get_physics_control().wheels[0].position
    assert (front_left.x, front_left.y) == pytest.approx((10083.5, 662.0), abs=0.1)


def test_a_generated_world_has_no_ground_beside_its_lanes(world, client, spawn):
    world = client.generate_opendrive_world(world.get_map().to_opendrive(), reset_settings=False)
    on, off = spawn(TESLA), spawn(TESLA, y=-3.0)
    run(world, 20)
    assert off.get_location().z < -4.0 < on.get_location().z == 0.0


def test_unknown_calls_and_strangers_do_not_end_it(standin, world):
    with socket.create_connection((standin.host, standin.port)) as stranger:
        stranger.sendall(b"GET / HTTP/1.1\r\n\r\n")
        assert stranger.recv(1) == b""
    with pytest.raises(RuntimeError, match="get_weather_parameters"):
        world.get_weather()
    assert world.tick() == world.get_snapshot().frame


def test_a_taken_port_gives_one_line(standin):
    command = [sys.executable, "-m", "carla_bridge.standin", "--port", str(standin.port)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert result.returncode == 2
    assert result.stderr.startswith(f"cannot listen on port {standin.port}")
    assert len(result.stderr.splitlines()) == 1
