"""What the bridge puts on the server, as a second client sees it."""

import numpy as np
import pytest

from carla_bridge.settings import Axles, CameraSettings, DrivingSettings
from epsilon.core.errors import BackendError, InputError
from epsilon.core.lane import Light
from epsilon.core.plan import Plan
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command

COAST, BRAKE = Command(0.0, 0.0), Command(-4.0, 0.0)
CROSSROADS = "road: {kind: crossroads}\nsite: {ahead: 100}\nlights: {green: 1, yellow: 1, clearance: 0}"


def test_the_server_has_our_scene_in_its_own_frame(standin, start, onlooker, eventually):
    actors = "[{name: a, lane: 1, s: 30}, {name: b, s: 60, kind: obstacle, length: 0.5, width: 3}]"
    backend, truth = start(standin, f"actors: {actors}")
    world = onlooker(standin).get_world()
    eventually(lambda: len(world.get_actors()))
    found = {actor.type_id: actor for actor in world.get_actors()}
    other = found["vehicle.lincoln.mkz_2020"].get_location()
    assert (other.x, other.y) == pytest.approx((truth.actors.x[0], -3.5), abs=0.02)
    assert abs(found["static.prop.streetbarrier"].get_transform().rotation.yaw) == pytest.approx(90.0)
    assert found["sensor.other.collision"].parent.id == found["vehicle.tesla.model3"].id
    assert not found["vehicle.tesla.model3"].get_control().manual_gear_shift
    assert -10.0 < found["spectator"].get_location().x - truth.ego.x < -5.0
    settings = world.get_settings()
    assert settings.synchronous_mode
    assert settings.fixed_delta_seconds == 0.05 <= settings.max_substep_delta_time * settings.max_substeps
    assert backend.describe()["server"].startswith("stand-in 0.9.1")


@pytest.mark.parametrize(
    ("blueprint", "expected"),
    [
        ("Vehicle.Tesla.Model3", (4.792, 2.164, 3.005, 1.415)),
        ("vehicle.lincoln.mkz_2020", (4.892, 1.836, 2.86, 1.38)),
    ],
)
def test_geometry_is_read_from_the_actor_on_a_road_at_an_angle(standin, start, blueprint, expected):
    road = "{kind: loop, straight: 0, radius: 60}"
    _, truth = start(standin, f"road: {road}\nsite: {{landmark: anywhere}}", blueprint=blueprint)
    assert abs(np.sin(2.0 * truth.ego.heading)) > 0.1
    car = truth.vehicle
    assert (car.length, car.width, car.wheelbase, car.rear_axle) == pytest.approx(expected, abs=0.002)


def test_without_wheel_positions_the_settings_give_the_axles(faulty, start):
    _, truth = start(faulty("--fault", "no-wheel-positions"), axles=Axles(wheelbase=2.9))
    assert (truth.vehicle.wheelbase, truth.vehicle.rear_axle) == (2.9, 1.45)


def test_a_truck_parked_beside_a_generated_road_does_not_fall(standin, start, onlooker, eventually):
    backend, first = start(standin, "actors: [{name: a, kind: truck, s: 50, offset: -3.5}]")
    last = [backend.step(BRAKE) for _ in range(20)][-1]
    assert (last.actors.x[0], last.actors.y[0]) == pytest.approx((first.ego.x + 50.0, -3.5), abs=0.01)
    world = onlooker(standin).get_world()
    assert eventually(lambda: list(world.get_actors().filter("*hgv")))[0].get_location().z == 0.0


def test_cars_are_put_on_the_right_level_of_a_bridge(shared, carla):
    from carla_bridge.frames import read_pose
    from carla_bridge.ground import Ground

    town = carla.Map("Town04", (shared / "maps" / "Town04.xodr").read_text())
    ground, points = Ground(town), [read_pose(point.transform) for point in town.generate_waypoints(7.0)]
    assert max(point.z for point in points) > 10.0
    for point in points:
        found = ground.pose(point.x, point.y, point.heading)
        assert (found.z, found.pitch) == pytest.approx((point.z, point.pitch), abs=0.1)


def test_a_town_is_loaded_by_name_and_gives_the_lanes(shared, standin, start):
    backend, _ = start(standin, map="town04")
    assert backend.road.name == "Town04"
    assert len(backend.road.lanes) > 200
    backend.close()
    with pytest.raises(InputError, match="did you mean 'Town04'"):
        start(standin, map="Twn04")


def test_an_unknown_blueprint_suggests_the_nearest(standin, start):
    with pytest.raises(InputError, match=r"did you mean 'vehicle\.tesla\.model3'"):
        start(standin, blueprint="vehicle.tesla.model_3")


def test_the_servers_lights_show_the_scenarios(standin, start, onlooker, eventually):
    backend, truth = start(standin, CROSSROADS)
    world, seen = onlooker(standin).get_world(), set()
    signal = backend.road.signals[0]
    poles = eventually(lambda: list(world.get_actors().filter("traffic.traffic_light")))
    (pole,) = (pole for pole in poles if pole.get_opendrive_id() == signal.opendrive_id)
    for _ in range(80):
        wanted, truth = truth.lights[signal.id], backend.step(BRAKE)
        if wanted not in seen:
            eventually(lambda: str(pole.state).upper() == Light(wanted).name)  # noqa: B023
            seen.add(wanted)
    assert len(seen) == 3
    assert pole.is_frozen()
    backend.close()
    eventually(lambda: not pole.is_frozen())


def test_the_sensor_reports_what_is_not_ours_as_scenery(standin, start, onlooker, carla):
    backend, truth = start(standin, "duration: 1.5")
    world = onlooker(standin).get_world()
    cone = world.get_blueprint_library().find("static.prop.constructioncone")
    world.spawn_actor(cone, carla.Transform(carla.Location(truth.ego.x + 10.0, 0.0, 0.0)))
    reports = [backend.step(COAST).collisions for _ in range(30)]
    assert set(reports) == {(), (-1,)}
    assert not any(reports[:14])


def test_the_chase_camera_runs_only_when_watched(standin, start, eventually):
    backend, truth = start(standin, watched=True, draw=True, camera=CameraSettings(width=64, height=48))
    line = np.linspace(0.0, 3.0, 31)
    backend.draw(Plan(Trajectory(line, truth.ego.x + line, *[0.0 * line] * 5)))
    backend.step(COAST)
    eventually(lambda: backend.camera is not None)
    assert backend.camera.shape == (48, 64, 3)
    assert backend.camera[0, 0].tolist() == [140, 190, 235]  # the stand-in's sky is blue
    backend.close()
    assert start(standin)[0].camera is None


def test_a_car_that_does_not_move_is_the_servers_failure(faulty, start):
    server = faulty("--fault", "no-drive")
    backend, _ = start(server, "ego: {speed: 0}", driving=DrivingSettings(stuck_after=1.0))
    with pytest.raises(BackendError, match="has not moved in 1 s"):
        for _ in range(25):
            backend.step(Command(1.0, 0.0))
    backend.close()
    with pytest.raises(BackendError, match=r"after its run-in, not 10\.0"):
        start(server)
