import dataclasses
import itertools
import json

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.lane import Light, Side
from epsilon.core.vehicle import VehicleGeometry
from epsilon.documents import from_data, to_data
from epsilon.road.specs import Highway
from epsilon.simulation.director import Director
from epsilon.simulation.library import load_road, load_scenario, scenario_names
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings


def start(scenario, seed=0, map=None):
    return Director(scenario, load_road(scenario, map and str(map)), TrafficSettings(), seed)


def fingerprint(history):
    return [(truth.ego, truth.actors.id.tolist(), truth.actors.x.tolist()) for truth in history]


@pytest.mark.parametrize("name", scenario_names())
def test_a_seed_decides_the_episode_and_the_scenario_can_be_stored(name, drive):
    scenario = dataclasses.replace(load_scenario(name), duration=2.0)
    stored = from_data(json.loads(json.dumps(to_data(scenario))), Scenario, "stored")
    assert stored == scenario
    first = fingerprint(drive(scenario, 1))
    assert len(first) == 41 and first == fingerprint(drive(stored, 1)) != fingerprint(drive(scenario, 2))


@pytest.mark.parametrize(
    "name", ["both_lanes_blocked", "cut_in", "hard_brake", "road_works", "competing_follower"]
)
def test_a_heedless_driver_crashes(name, drive):
    assert all(drive(load_scenario(name), seed)[-1].collisions for seed in range(3))


@pytest.mark.parametrize("name", ["crossing_pedestrian", "cut_in", "hard_brake"])
def test_the_surprises_are_survivable_with_a_slow_reaction_and_firm_braking(name, drive):
    def careful():
        alarmed = []

        def accelerate(truth):
            others, ego = truth.actors, truth.ego
            gap = others.x - ego.x - (others.length + 4.88) / 2
            soon = np.abs(others.y + 1.5 * others.speed * np.sin(others.heading) - ego.y)
            in_lane = np.minimum(soon, np.abs(others.y - ego.y)) < others.width / 2 + 1.75
            closing = ego.speed - others.speed * np.cos(others.heading)
            worrying = (gap < 3.0 + ego.speed + 2.0 * closing) | (others.acceleration < -3.0)
            alarmed.append((in_lane & (gap > -1.0) & worrying).any())
            return -5.0 if len(alarmed) > 10 and alarmed[-10] else 0.0  # half a second late

        return accelerate

    scenario = dataclasses.replace(load_scenario(name), duration=14.0)
    assert not any(drive(scenario, seed, accelerate=careful())[-1].collisions for seed in range(6))


def test_the_pedestrian_walks_into_the_path_of_a_heedless_driver(drive):
    for seed in range(5):
        last = drive(load_scenario("crossing_pedestrian"), seed)[-1]
        assert last.collisions == (2,)


def test_the_light_turns_in_time_to_stop_and_then_turns_green(drive):
    scenario = load_scenario("red_light")
    signal = max(load_road(scenario, None).signals, key=lambda signal: np.cos(signal.heading))
    history = drive(scenario, accelerate=lambda truth: -3.0 * (truth.lights[signal.id] != Light.GREEN))
    changes = [
        now
        for before, now in itertools.pairwise(history)
        if now.lights[signal.id] != before.lights[signal.id]
    ]
    assert [truth.lights[signal.id] for truth in changes[:3]] == [Light.YELLOW, Light.RED, Light.GREEN]
    assert np.diff([truth.time for truth in changes[:3]]) == pytest.approx([3.0, 11.0], abs=0.06)
    assert 3.3 < (signal.x - changes[0].ego.x) / changes[0].ego.speed <= 4.2
    assert history[-1].ego.x < signal.x - 2.44


@pytest.mark.parametrize(("side", "left"), [("right", 1.0), ("left", -1.0)])
def test_the_turn_crosses_the_oncoming_traffic_on_either_side_of_the_road(drive, side, left):
    scenario = load_scenario("unprotected_turn")
    scenario = dataclasses.replace(scenario, road=dataclasses.replace(scenario.road, traffic_side=side))
    director = start(scenario)
    assert np.cos(director.cast.heading - director.ego_start.heading) == pytest.approx(-1.0)
    last = drive(dataclasses.replace(scenario, flows=()), accelerate=lambda truth: 5.0 - truth.ego.speed)[-1]
    assert last.finished and np.sin(last.ego.heading - director.ego_start.heading) == pytest.approx(
        left, abs=0.01
    )


def test_only_the_exit_reaches_its_goal(drive):
    scenario = dataclasses.replace(load_scenario("highway_exit"), flows=())
    assert not drive(scenario)[-1].finished
    taking_it = drive(
        scenario, offset=lambda time: -3.5 * (time > 1.0) - 3.5 * (time > 12.0) - 0.8 * (time > 18.5)
    )
    assert taking_it[-1].finished and taking_it[-1].ego.y < -3.5


def test_staying_on_the_ramp_leaves_the_road(drive):
    last = drive(load_scenario("on_ramp"))[-1]
    assert last.off_road and last.ego.x == pytest.approx(420.0, abs=3.0)


def test_the_stick_is_moved_once(drive):
    scenario = dataclasses.replace(load_scenario("requested_change"), duration=3.0)
    requests = [truth.mission.request for truth in drive(scenario)]
    assert requests[19] == Side.NONE and set(requests[41:]) == {Side.LEFT}


def test_the_end_of_the_road_completes_a_free_drive(drive):
    scenario = dataclasses.replace(load_scenario("free_drive"), road=Highway(length=700.0), surroundings=None)
    last = drive(scenario, accelerate=lambda truth: 15.0 - truth.ego.speed)[-1]
    assert last.finished and 680.0 < last.ego.x < 683.1


def test_a_seeded_start_leaves_room_to_drive():
    scenario = dataclasses.replace(
        load_scenario("free_drive"), road=Highway(length=1000.0), surroundings=None
    )
    starts = [start(scenario, seed).ego_start.x for seed in range(20)]
    assert max(starts) < 600.0 and np.std(starts) > 50.0


def test_a_route_round_a_loop_never_runs_out(drive):
    scenario = dataclasses.replace(load_scenario("free_drive"), surroundings=None, duration=60.0)
    history = drive(scenario, accelerate=lambda truth: 13.0 - truth.ego.speed)
    graph = load_road(scenario, None).graph
    assert history[-1].time == pytest.approx(60.0)
    for truth in history[::40]:
        route, ego = truth.mission.route, truth.ego
        lane = graph.locator.locate(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))[0].lane
        assert len(set(route)) == len(route) and lane in route[:-1]


def test_free_drive_starts_on_every_map(shared):
    maps = sorted((shared / "maps").glob("*.xodr"))
    assert len(maps) >= 8
    for map in maps:
        director = start(load_scenario("free_drive"), map=map)
        truth = director.observe(0.0, director.ego_start, VehicleGeometry(), director.cast)
        assert truth.mission.route and len(truth.actors) and not truth.off_road and not truth.finished


def test_the_ego_does_not_start_at_speed_in_a_tight_bend(shared, drive):
    history = drive(load_scenario("crossing_pedestrian"), map=shared / "maps" / "Town04.xodr")
    assert abs(history[0].ego.speed * history[0].ego.yaw_rate) < 2.0 and history[-1].collisions == (2,)


def test_names_are_found_in_any_case_or_suggested():
    assert load_scenario("Cut-In").name == "cut_in"
    with pytest.raises(InputError, match="did you mean 'red_light'"):
        load_scenario("redlight")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("actors: {name: a, s: 3}", "'a' overlaps the ego"),
        ("actors: [{name: a, s: 30}, {name: b, s: 34}]", "'b' overlaps 'a'"),
        ("actors: {name: a, s: 30, count: 2}", "'a' overlaps 'a'"),
        ("actors: {name: a, s: 30, lane: 2}", "no room .* lane 2"),
        ("actors: {name: a, s: 5 km}", "no lane 0"),
        ("flows: {lane: 1, head: 9 km, tail: 8 km, speed: 1}", "beyond the ends"),
        (
            "road: {kind: highway, length: 9000}\nflows: {lane: 1, head: 8 km, tail: 0, speed: 0}",
            "limit of 500",
        ),
        ("site: {ahead: 2 km}", "no room .* 2000 m"),
        ("site: {landmark: signal, at: 50}", "no room .* `signal`"),
        ("site: {landmark: exit, at: 50}", "no room .* `exit`"),
        ("site: {landmark: signal}", "needs `at`"),
        ("actors: {name: a, s: 30, length: -4}", r"line 1: actors\[0\].length: '-4' must be at least"),
        ("actors: {name: a, s: .nan}", "not a finite number"),
        ("actors: [{name: a, s: 30}, {name: A, s: 60}]", "name 'A' is taken"),
        ("actors: {name: a, s: 9, kind: obstacle, speed: 3}", "no speed"),
        ("actors: {name: a, s: 9, lane: crossing}", "need the landmark"),
        ("actors: {name: a, s: 9, lane: oncoming}", "no room .* lane oncoming"),
        ("actors: {name: hazard, s: 30}\ncriteria: {passes: hazzard}", "did you mean 'hazard'"),
        (
            "actors: {name: a, s: 30}\nevents: {when: {time: 1}, do: {actor: a, change_lane: right}}\n"
            "site: {lanes: 1}",
            "lane -1",
        ),
        ("criteria: {reaches_goal: yes}", "needs `ego.goal`"),
        ("duration: 0", "duration"),
        ("duration: 3000 min", "at most 7200 s"),
        ("format_version: 2\nnovelty: 1", "format_version 2 is newer"),
    ],
)
def test_the_impossible_is_refused_before_anything_runs(scenario_from, text, cause):
    with pytest.raises(InputError, match=cause):
        start(scenario_from(text))


@pytest.mark.parametrize("name", ["cut_in", "sudden_stop", "highway_cut_in"])
def test_the_ego_starts_within_the_speed_limit_or_else_where_it_is_highest(shared, name):
    scenario = load_scenario(name)
    road = load_road(scenario, str(shared / "maps" / "with-signals" / "Town04.xodr"))
    ego = Director(scenario, road, TrafficSettings(), 0).ego_start
    lane = road.graph.locator.locate(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))[0].lane
    assert min(ego.speed, 89.9 / 3.6) <= road.graph[lane].speed_limit  # no sign of Town04 is above 90 km/h


def test_the_ego_does_not_start_too_close_to_a_light_to_stop(shared):
    scenario = load_scenario("broken_down_merge")
    road = load_road(scenario, str(shared / "maps" / "with-signals" / "Town10HD.xodr"))
    ego, graph = Director(scenario, road, TrafficSettings(), 0).ego_start, road.graph
    place = graph.locator.locate(np.array([ego.x]), np.array([ego.y]), np.array([ego.heading]))[0]
    path = graph.path(graph.chain(place.lane, 100.0))
    lines = [
        start + line.s
        for lane, start in zip(path.lanes, path.starts, strict=True)
        for line in lane.stop_lines
    ]
    assert not [s for s in lines if 0.0 < s - place.s < 2.44 + ego.speed**2 / (2.0 * 3.0)]
