import math
import subprocess
import sys
import weakref
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

from epsilon import InputError, VehicleGeometry
from epsilon.hud import palette

ROAD = "road: {kind: highway, lanes: 2, length: 600, speed_limit: 20}\n"


def coast(_):
    return [0.0, 0.0]


@pytest.fixture
def scene(tmp_path):
    def write(text, duration=12):
        (tmp_path / "scene.yaml").write_text(f"duration: {duration}\n{text}")
        return tmp_path / "scene.yaml"

    return write


@pytest.mark.filterwarnings("error")
def test_gymnasiums_checker_has_no_complaint(make):
    check_env(make("cut_in").unwrapped)


def test_a_red_light_is_known_and_paid_for_in_the_step_that_runs_it(make, play):
    seen, steps = play(make("red_light"), coast)
    ((step, (news,)),) = [
        (k, i["new_infractions"]) for k, (*_, i) in enumerate(steps) if i["new_infractions"]
    ]
    (before, *_, red), (after, *_) = seen[step]["lights"][:4], seen[step + 1]["lights"]
    assert before >= 0.0 > after and red == 1.0
    last, rewards = steps[-1][3], [each[0] for each in steps]
    assert last["infractions"] == [news] and news["time"] == steps[step][3]["time"]
    assert [k for k, reward in enumerate(rewards) if reward < 0.0] == [step]
    assert sum(rewards) == pytest.approx(last["driving_score"]) == 70.0
    assert steps[-1][1:3] == [True, False]


def test_a_crash_terminates_and_the_clock_truncates(make, play, scene):
    *_, (_, terminated, truncated, info) = play(make(scene(ROAD + "actors: [{name: a, s: 15}]")), coast)[1]
    assert (terminated, truncated, info["new_infractions"][0]["kind"]) == (True, False, "collision_vehicle")
    steps = play(env := make(scene(ROAD), "duration=1", ticks_per_step=3), coast)[1]
    assert (len(steps), *steps[-1][1:3], steps[-1][3]["time"]) == (7, False, True, 1.0)
    with pytest.raises(gymnasium.error.ResetNeeded, match="over"):
        env.step([0.0, 0.0])


def test_a_seed_repeats_all_the_episodes_after_it(make, play):
    def three(env, seed):
        return [play(env, coast, each) for each in (seed, None, None)]

    env = make(["cut_in", "hard_brake"], "duration=0.2", "perception=noisy", "drivers=human")
    first = three(env, 3)
    assert data_equivalence(first, three(env, 3), exact=True)
    seeds = [steps[-1][3]["seed"] for _, steps in first]
    assert seeds[0] == 3 and min(seeds[1:]) >= 1_000_000 and len(set(seeds)) == 3


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments_end_and_begin_episodes_each_in_its_own_time(mode, scene, write_commonroad):
    both = [scene(ROAD), write_commonroad()]
    envs = gymnasium.make_vec("epsilon/Drive-v0", 3, mode, scenario=both, overrides=["duration=0.1"])
    envs.reset(seed=0)
    infos = [envs.step(np.zeros((3, 2)))[4] for _ in range(8)]
    envs.close()
    assert {name for info in infos for name in info.get("scenario", ())} == {"scene", "ZAM_Test-1_1"}


def test_old_episodes_are_let_go(make, play, monkeypatch):
    monkeypatch.setattr("epsilon.learning.environment.FIRST_COLLECTION", 0.0)
    monkeypatch.setattr("epsilon.learning.environment.COLLECTING", 1.0)
    env = make("cut_in", "duration=0.1")
    env.reset(seed=0)
    old = weakref.ref(env.unwrapped._drive._backend._director._play)
    for _ in range(2):
        infos = [step[3] for step in play(env, coast)[1]]
    assert old() is None and infos[-1]["software"] is not play(env, coast)[1][-1][3]["software"]


def test_a_suite_gives_its_situations_without_its_planners(make):
    env = make(suite="merge")
    assert env.unwrapped.situations == tuple(f"broken_down_merge-aggressiveness_{k}" for k in (1, 2, 3))
    chosen = env.unwrapped.situations[2]
    assert env.reset(seed=4, options={"situation": chosen})[1] == {"situation": chosen, "seed": 4}
    assert make("merge").unwrapped.situations == env.unwrapped.situations


def test_waypoints_are_reached_on_time(make, scene):
    env = make(scene(ROAD + "ego: {speed: 10}"), action="waypoints", observation="full", ticks_per_step=20)
    start, times = env.reset(seed=0)[0].ego, 0.5 * np.arange(1, 7)
    end = env.step(np.column_stack((10.0 * times + 0.25 * times**2, 0.4 * times**2)))[0].ego
    moved = np.subtract(end.rear_axle(VehicleGeometry()), start.rear_axle(VehicleGeometry()))
    assert moved == pytest.approx((10.25, 0.4), abs=0.15)


@pytest.mark.parametrize(
    ("action", "lane", "stops"), [(0, 0, False), (10, 1, False), (20, 0, False), (4, 0, True)]
)
def test_a_semantic_action_is_carried_out_where_the_road_allows(make, play, scene, action, lane, stops):
    """The ego is in the right one of two lanes."""
    file = scene(ROAD + "ego: {speed: 8, preferred_speed: 8}", 5 if lane or stops else 1)
    seen, _ = play(make(file, action="semantic", observation="full", ticks_per_step=10), lambda _: action)
    assert round((seen[-1].ego.y - seen[0].ego.y) / 3.5) == lane
    assert (seen[-1].ego.speed < 4.0) == stops


def test_the_arrays_are_in_the_egos_frame(make, scene):
    cars = "{name: a, s: 40, speed: 6}, {name: b, s: -20, lane: 1, speed: 13}, {name: far, s: 150}"
    cone = "{name: cone, kind: obstacle, s: 60, lane: 1}"
    file = scene(f"road: {{kind: loop, lanes: 2}}\nego: {{speed: 10}}\nactors: [{cars}, {cone}]")
    full, arrays = (make(file, observation=form).reset(seed=0)[0] for form in ("full", "arrays"))
    ego, users = full.ego, arrays["road_users"]
    places = (full.tracklets.x + 1j * full.tracklets.y - complex(ego.x, ego.y)) * np.exp(-1j * ego.heading)
    assert 50.0 * (users[:2, 0] + 1j * users[:2, 1]) == pytest.approx(places[[1, 0]], abs=1e-4)
    assert arrays["mask"].tolist() == [1.0] * 2 + [0.0] * 10 and not users[2:].any()
    right, own, left = arrays["lanes"]
    assert not right.any() and left[1] == 1.0
    assert (50.0 * own[5], 10.0 * own[6]) == pytest.approx((40.0 - 4.88, -4.0), abs=0.3)
    assert (50.0 * left[7], 10.0 * left[8]) == pytest.approx((20.0 - 4.88, 3.0), abs=1.0)  # in a bend
    assert (50.0 * own[4], 50.0 * left[4]) == pytest.approx((100.0, 60.0 - 2.44), abs=2.0)
    vector = make(file, observation="vector").reset(seed=0)[0]
    assert np.array_equal(vector, gymnasium.spaces.flatten(make(file).observation_space, arrays))


def test_a_lane_that_leaves_the_route_has_a_deadline(make, play):
    seen, _ = play(make("on_ramp", "duration=9", ticks_per_step=10, action="semantic"), lambda _: 2)
    deadlines = np.array([each["lanes"][1:, 3] for each in seen if each["lanes"][2, 1]])
    assert deadlines[-1, 0] < deadlines[0, 0] <= 2.0 and (deadlines[:, 1] == 2.0).all()


def test_a_reward_of_ones_own(make, play):
    env = make("cut_in", "duration=0.1", reward=lambda default, seen, info: seen.ego.speed + info["time"])
    assert [step[0] for step in play(env, coast)[1]] == pytest.approx([15.05, 15.1])


def test_the_picture_is_the_hud(make):
    env = make("cut_in", render_mode="rgb_array", ticks_per_step=5)
    env.reset(seed=0)
    first = env.render()
    env.step([1.0, 0.0])
    assert first.shape == (720, 1280, 3) and (first == palette.EGO[:3]).all(axis=2).sum() > 200
    assert (first != env.render()).any()


@pytest.mark.parametrize(
    ("kind", "action", "cause"),
    [
        ("controls", [math.nan, 0.0], "not finite"),
        ("controls", [0.0] * 3, r"shape \(2,\)"),
        ("controls", "left", "must be numbers"),
        ("waypoints", np.full((6, 2), math.inf), "not finite"),
        ("waypoints", np.zeros((2, 6)), r"shape \(6, 2\)"),
        ("semantic", -1, "from 0 to 29"),
        ("semantic", 1.5, "whole number"),
    ],
)
def test_a_bad_action_is_refused_and_the_episode_goes_on(make, kind, action, cause):
    env = make("cut_in", action=kind, disable_env_checker=True)
    env.reset(seed=0)
    with pytest.raises(InputError, match=cause):
        env.step(action)
    assert env.step(np.zeros(env.action_space.shape))[4]["time"] == 0.05


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["cut_inn"], {}, "did you mean 'cut_in'"),
        (["cut_in", "out=here"], {}, "out says how a run is made"),
        (["cut_in", "planner=mpdm"], {}, "no effect"),
        (["cut_in", "scenario=hard_brake"], {}, "one place"),
        (["cut_in"], {"action": "waypoint"}, "did you mean 'waypoints'"),
        (["cut_in"], {"ticks_per_step": 0}, "from 1 to 20"),
    ],
)
def test_what_would_be_ignored_or_is_wrong_is_refused(make, arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        make(*arguments, **options)


def test_nobody_loads_what_they_do_not_use():
    code = """
import sys, epsilon.cli.main, epsilon.experiments.batch
assert not {"torch", "gymnasium"} & sys.modules.keys()
import epsilon.learning.environment
assert not {"torch", "pygame"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
