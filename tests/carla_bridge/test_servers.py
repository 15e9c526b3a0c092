"""Habits of real servers that would spoil a run without a word."""

import pytest

from carla_bridge.settings import StartSettings
from carla_bridge.shoulders import with_shoulders
from epsilon.core.errors import BackendError
from epsilon.core.vehicle import Command
from epsilon.road.builtin import build_road
from epsilon.road.opendrive import parse_opendrive
from epsilon.road.specs import Crossroads, Highway, Ramp

HOME = "EpsilonStandIn"
COAST = Command(0.0, 0.0)


def test_a_crash_during_a_load_names_the_usual_cause(faulty, start):
    with pytest.raises(BackendError, match=r"while loading a map.*-quality-level=Low"):
        start(faulty("--fault", "die-loading"), timeout=1.0, load_timeout=0.5)


def test_the_ego_is_the_hero_that_a_large_map_needs(faulty, start, monkeypatch):
    server = faulty("--large")
    backend, _ = start(server, "actors: [{name: a, s: 30}]", HOME)
    assert backend.step(COAST).ego.speed > 9.0
    backend.close()
    monkeypatch.setattr("carla_bridge.scene.EGO_ROLE", "epsilon")
    with pytest.raises(BackendError, match="no surface"):
        start(server, map=HOME)


def test_a_road_that_another_server_overwrote_is_built_again_or_refused(faulty, start, onlooker):
    server = faulty("--fault", "other-road-once")
    start(server, "road: {kind: highway, lanes: 3}")
    assert onlooker(server).get_world().get_map().get_waypoint_xodr(1, -3, 10.0).lane_width == 3.5
    with pytest.raises(BackendError, match="built another road"):
        start(faulty("--fault", "other-road"))


def test_a_refused_command_ends_the_episode_with_the_servers_words(faulty, start):
    backend, _ = start(
        faulty("--fault", "refused-controls", "--after", 100), start=StartSettings(run_in_ticks=20)
    )
    with pytest.raises(BackendError, match="refused a command: Actor is dormant"):
        for _ in range(100):
            backend.step(COAST)


def test_a_refused_spawn_is_not_called_a_lack_of_room(faulty, start):
    with pytest.raises(BackendError, match="refused a spawn: Unknown error"):
        start(faulty("--fault", "refused-spawns"))


@pytest.mark.parametrize("side", [-1, 1])
def test_a_wheel_past_the_edge_has_ground(standin, start, onlooker, eventually, side):
    backend, truth = start(standin, "road: {kind: highway, lanes: 1}")
    while abs(truth.ego.y) < 3.0:
        truth = backend.step(Command(0.0, 0.02 * side))
    world = onlooker(standin).get_world()
    assert truth.off_road
    assert eventually(lambda: list(world.get_actors().filter("vehicle.*")))[0].get_location().z == 0.0


@pytest.mark.parametrize("spec", [Crossroads(lanes=2), Highway(on_ramps=(Ramp(200.0),))])
def test_shoulders_leave_the_lanes_as_they_are(spec):
    road = build_road(spec)
    for one, other in zip(road.lanes, parse_opendrive(with_shoulders(road.opendrive)).lanes, strict=True):
        assert (one.centre == other.centre).all()
        assert (one.successors, one.stop_lines) == (other.successors, other.stop_lines)


def test_baked_cars_are_hidden_for_the_episode_only(faulty, start, onlooker, carla):
    server = faulty(*(word for y in (1.75, 5.25) for x in range(5, 80, 5) for word in ("--parked-car", x, y)))
    backend, _ = start(server, map=HOME)
    assert not any(backend.step(COAST).collisions for _ in range(20))
    backend.close()
    world = onlooker(server).get_world()
    car = world.get_blueprint_library().find("vehicle.tesla.model3")
    assert world.try_spawn_actor(car, carla.Transform(carla.Location(70.0, 1.75, 0.2))) is None
