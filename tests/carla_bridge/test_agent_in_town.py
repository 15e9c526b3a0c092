"""The manual's example, and the Leaderboard's file in its evaluator's order of calls, on Town10HD."""

import enum
import importlib
import json
import signal
import subprocess
import sys
import types
from pathlib import Path

import numpy as np
import pytest

from epsilon import InputError, Light
from epsilon.core.errors import BackendError
from epsilon.evaluation.recording import Recording
from epsilon.road.opendrive import read_opendrive
from epsilon.road.routes import route_length

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "docs/examples/agent/drive.py"


@pytest.fixture
def town(faulty, shared):
    return faulty("--maps", shared / "maps" / "with-signals")


def test_the_example_crosses_the_town_through_lights_and_past_a_parked_car(town, tmp_path, epsilon):
    command = [sys.executable, EXAMPLE, str(town.port), tmp_path / "drive"]
    tries = (subprocess.run(command, capture_output=True, text=True) for _ in range(3))
    run = next(each for each in tries if each.returncode != -signal.SIGABRT)  # the client may, as it loads
    assert run.returncode == 0 and run.stdout.splitlines()[-1].startswith("arrived"), run.stderr
    summary = json.loads((tmp_path / "drive/summary.json").read_text())
    assert (summary["status"], summary["infractions"]) == ("completed", [])
    recording = Recording.read(tmp_path / "drive")
    ego = recording.ego
    assert (
        abs(np.interp(0.0, np.maximum.accumulate(ego["x"]), ego["y"]) + 28.2) > 2.0
    )  # beside the parked car
    waiting = recording.frame(int(np.flatnonzero((ego["speed"] == 0.0) & (ego["x"] > -80.0))[0]))
    assert Light.RED in waiting.truth.lights.values()
    epsilon("replay", tmp_path / "drive", "--screenshot", tmp_path / "drive.png", "--at", 20)
    assert (tmp_path / "drive.png").stat().st_size > 10_000


@pytest.fixture
def evaluator(monkeypatch, carla):
    """What the agent's file meets of the Leaderboard and of ScenarioRunner, neither of which is on PyPI."""

    class AutonomousAgent:
        def __init__(self, host, port, debug):
            self.track = None

        def set_global_plan(self, gps, world):
            self.thinned = world[::200]

    provider = types.SimpleNamespace()
    track = enum.Enum("Track", "SENSORS MAP SENSORS_QUALIFIER MAP_QUALIFIER")
    modules = {
        "leaderboard.autoagents.autonomous_agent": {"AutonomousAgent": AutonomousAgent, "Track": track},
        "srunner.scenariomanager.carla_data_provider": {"CarlaDataProvider": provider},
    }
    for name, members in modules.items():
        monkeypatch.setitem(sys.modules, name, types.SimpleNamespace(**members))
    monkeypatch.syspath_prepend(ROOT / "carla_bridge")
    module = importlib.import_module("leaderboard_agent")  # by its stem, as the evaluator does
    yield getattr(module, module.get_entry_point()), provider
    del sys.modules["leaderboard_agent"]


def trace(start, metres, yaw):
    """Points 1 m apart that take, at each fork, the branch that ends nearest to `yaw`."""
    points = [start]
    for _ in range(metres):
        ends = {point: point.next_until_lane_end(1.0)[-1] for point in points[-1].next(1.0)}
        points.append(max(ends, key=lambda p: np.cos(np.radians(ends[p].transform.rotation.yaw - yaw))))
    return points


def test_the_leaderboard_file_drives_two_routes_in_one_process(town, onlooker, evaluator, carla, tmp_path):
    (agent_class, provider), client = evaluator, onlooker(town)
    provider.get_client = lambda: client
    config = tmp_path / "a+b.yaml"
    config.write_text(f"track: MAP\nrecord: {json.dumps(str(tmp_path / 'drives'))}\n")
    argument = str(config)
    for number, (start, yaw) in enumerate(
        (((-5.0, 28.0), 90.0), ((5.0, 69.5), -90.0))
    ):  # the second has a sign
        world = client.load_world("Town10HD")
        world.apply_settings(carla.WorldSettings(synchronous_mode=True, fixed_delta_seconds=0.05))
        points = trace(world.get_map().get_waypoint(carla.Location(*start)), 52, yaw)
        place = points[0].transform
        place.location.z += 0.5
        hero = world.spawn_actor(world.get_blueprint_library().find("vehicle.lincoln.mkz_2020"), place)
        world.tick()
        provider.get_hero_actor, provider.get_map = lambda hero=hero: hero, world.get_map

        agent = agent_class(town.host, town.port, False)
        agent.set_global_plan([({}, 4)] * len(points), [(point.transform, 4) for point in points])
        argument += f"+route{number}"  # as Bench2Drive does
        agent.setup(argument)
        assert (agent.track.name, agent.sensors()) == ("MAP", [{"type": "sensor.speedometer", "id": "speed"}])
        for _ in range(10):
            world.tick()
        for tick in range(800):
            world.tick()
            control = agent.run_step({}, 0.05 * tick)
            control.manual_gear_shift = False
            hero.apply_control(control)
            if hero.get_location().distance(points[-1].transform.location) < 1.0:
                break
        agent.destroy()
        assert tick < 799
        summary = json.loads((tmp_path / f"drives/episodes/route_{number:04}/summary.json").read_text())
        assert (summary["status"], summary["infractions"]) == ("completed", [])


def test_a_wrong_configuration_is_named_and_can_be_cleaned_up_after(evaluator, tmp_path):
    agent = evaluator[0]("127.0.0.1", 0, False)
    (tmp_path / "agent.yaml").write_text("target_sped: 30 km/h")
    with pytest.raises(InputError, match="did you mean 'target_speed'"):
        agent.setup(f"{tmp_path / 'agent.yaml'}+route")
    agent.destroy()


def test_a_client_of_another_release_is_refused(evaluator, faulty, carla):
    (agent_class, provider), server = evaluator, faulty("--version", "0.9.14")
    provider.get_client = lambda: carla.Client(server.host, server.port, 1)
    with pytest.raises(BackendError, match=r"pip install carla==0\.9\.14"):
        agent_class(server.host, server.port, False).setup("")


def wander(start, metres, rng):
    """A plan as CARLA's route planner makes them: points 1 m apart, with a jump at each lane change."""
    points = [start]
    while len(points) < metres and (options := points[-1].next(1.0)):
        point = options[rng.integers(len(options))]
        beside = point.get_left_lane() if rng.random() < 0.5 else point.get_right_lane()
        is_parallel = beside and beside.lane_type == point.lane_type and beside.lane_id * point.lane_id > 0
        if is_parallel and not point.is_junction and rng.random() < 0.02 and beside.lane_width > 3.0:
            point = (beside.next(5.0) or [point])[0]
        points.append(point)
    return points


@pytest.mark.parametrize("name", ["Town04", "Town06", "Town10HD"])
def test_a_plan_becomes_a_route_along_the_same_roads(shared, carla, name):
    from carla_bridge.agent.navigator import route_along
    from carla_bridge.agent.places import Places
    from carla_bridge.frames import read_place

    road = read_opendrive(shared / "maps" / "with-signals" / f"{name}.xodr")
    graph, places, rng = road.graph, Places(road), np.random.default_rng(0)
    starts = carla.Map(name, road.opendrive).generate_waypoints(50.0)
    for start in rng.choice(len(starts), 8):
        points = wander(starts[start], 700, rng)
        found = [places.nearest(read_place(point)) for point in points]
        route, goal = route_along(graph, found, any_change=True)
        begin = dict(found[0])[route[0]]
        length = route_length(graph, route) - begin - (graph[goal.lane].length - goal.s)
        steps = np.diff([read_place(point)[:2] for point in points], axis=0)
        assert length == pytest.approx(np.hypot(*steps.T).sum(), abs=50.0)
        covered = {lane for each in route for lane in graph.abreast(each)}
        lanes = {road.lane_of(str(p.road_id), p.lane_id, p.s) for p in points[3:-3] if not p.is_junction}
        assert lanes - {None} <= covered
