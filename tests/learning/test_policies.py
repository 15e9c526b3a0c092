"""From stored episodes to a data set, and from a network back to a run."""

import json
import pickle
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from epsilon import EgoState, InputError, Lane, Light, Observation, StopLine, Tracklet, VehicleGeometry
from epsilon.evaluation.recording import Recording
from epsilon.learning import Interface, demonstrations, save_policy
from epsilon.learning.encoder import Encoder

torch = pytest.importorskip("torch")
nn = torch.nn

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "docs/examples/learning"
OUTPUTS = {"controls": 2, "waypoints": 12, "semantic": 30}


@pytest.fixture
def examine(epsilon):
    def run(*overrides, more=""):
        Path("mine/planner").mkdir(parents=True, exist_ok=True)
        Path("mine/planner/policy.yaml").write_text(
            f"_target_: epsilon.learning.PolicyPlanner\nweights: policy.npz\n{more}"
        )
        return epsilon("run", "--config-dir", "mine", "planner=policy", "out=exam", *overrides)

    return run


def small_network(inputs, action):
    torch.manual_seed(0)
    network = nn.Sequential(nn.Sequential(nn.Linear(inputs, 8), nn.Tanh()), nn.Linear(8, OUTPUTS[action]))
    network[1].weight.data *= 0.1
    ahead = torch.tensor([[7.0 * k, 0.0] for k in range(1, 7)]).flatten()
    network[1].bias.data = ahead if action == "waypoints" else 0.0 * network[1].bias.data
    return network.requires_grad_(False)


def comparable(summary):
    """The planner's times, and the command's words, differ."""
    left_out = ("cycle_ms", "command", "checksum", "time", "new_infractions")
    return {key: value for key, value in summary.items() if not key.startswith(left_out)}


@pytest.mark.parametrize(("action", "ticks"), [("controls", 1), ("waypoints", 3), ("semantic", 4)])
def test_a_run_of_a_policy_is_its_episode_in_the_environment(make, play, examine, summaries, action, ticks):
    overrides = "duration=1.5", "drivers=human", "perception=noisy"
    env = make("cut_in", *overrides, observation="vector", action=action, ticks_per_step=ticks)
    network = small_network(env.observation_space.shape[0], action)
    save_policy("policy.npz", network, env.unwrapped.interface)
    assert examine("scenario=cut_in", "seed=5", *overrides).status == 0
    (summary,) = summaries("exam").values()

    def policy(seen):
        output = network(torch.from_numpy(seen))
        return output.argmax() if action == "semantic" else output

    last, summary = comparable(play(env, policy, seed=5)[1][-1][3]), comparable(summary)
    assert last.keys() == summary.keys()
    for key, value in summary.items():  # torch and numpy round differently
        assert last[key] == (pytest.approx(value, abs=2e-3) if isinstance(value, float) else value), key


def test_a_network_of_ones_own_is_named_by_the_planners_file(make, play, examine, summaries, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    network, env = __import__("networks").Pooling().requires_grad_(False), make("cut_in", "duration=1")
    save_policy("policy.npz", network, env.unwrapped.interface)
    assert "name its class with `network:`" in examine().err
    assert "no subclass of torch.nn.Module" in examine(more="network: os.getcwd").err
    assert examine("scenario=cut_in", "duration=1", more="network: networks.Pooling").status == 0
    steps = play(env, lambda seen: network({key: torch.from_numpy(seen[key])[None] for key in seen}))[1]
    assert [comparable(steps[-1][3])] == list(map(comparable, summaries("exam").values()))


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("ran"),)


@pytest.mark.parametrize("kind", ["pickle", "torch", "array"])
def test_loading_weights_runs_no_code(examine, kind):
    if kind == "array":
        header = json.dumps({"format": "epsilon-policy", "format_version": 1}).encode()
        np.savez("policy.npz", header=np.frombuffer(header, np.uint8), state=np.array([Trap()]))
    elif kind == "torch":
        torch.save(Trap(), "policy.npz")
    else:
        Path("policy.npz").write_bytes(pickle.dumps(Trap()))
    result = examine()
    assert result.status == 2 and "not a weight file of 'save_policy'" in result.err
    assert not Path("ran").exists()


def test_a_network_that_does_not_fit_is_not_stored(tmp_path):
    for network, cause in ((nn.Linear(5, 2), "does not take"), (nn.Linear(264, 3), "gives 3 numbers")):
        with pytest.raises(InputError, match=cause):
            save_policy(tmp_path / "policy.npz", network, Interface())
    assert not list(tmp_path.iterdir())


def test_demonstrated_controls_repeat_the_drive_with_the_same_observations(epsilon, make, play):
    epsilon("run", "scenario=road_works", "planner=idm_mobil", "duration=3", "seed=2", "out=shown")
    data = demonstrations("shown", failures=True)
    actions = iter(data[:][1])
    seen, _ = play(make("road_works", "duration=3"), lambda _: next(actions), seed=2)
    assert len(data) == len(seen) - 1 == 60
    for (stored, _), live in zip(torch.utils.data.DataLoader(data), seen, strict=False):
        assert all(np.allclose(stored[key][0], live[key], atol=0.01) for key in live)
    assert seen[-1]["lanes"][:, 4].max() > seen[-1]["lanes"][1, 4]  # it has seen the cones


def test_a_stored_observation_is_the_one_that_the_planner_got(epsilon, make, play):
    overrides = "duration=2.5", "perception=noisy"
    epsilon("run", "scenario=cut_in", "planner=constant_speed", *overrides, "out=shown")
    recording = Recording.read(next(Path("shown/episodes").iterdir()))
    actions = iter(demonstrations("shown", failures=True)[:][1])
    seen, _ = play(make("cut_in", *overrides, observation="full"), lambda _: next(actions))
    for tick in (45, 3, 4, 49):
        stored, live = recording.observation(tick), seen[tick]
        assert (stored.time, stored.sight, stored.occlusion) == (live.time, live.sight, live.occlusion)
        assert stored.tracklets.id.tolist() == live.tracklets.id.tolist() != []
        known = np.isfinite(stored.tracklets.history)
        assert np.array_equal(known, np.isfinite(live.tracklets.history))
        assert stored.tracklets.history[known] == pytest.approx(live.tracklets.history[known], abs=0.01)
    with pytest.raises(IndexError, match="no observation"):
        recording.observation(-1)


def test_a_human_demonstrates_what_the_recorded_car_did(epsilon, write_commonroad):
    file = write_commonroad([lambda t: (30.0 + 5.0 * t + 0.35 * t * t, 3.5)])
    epsilon("run", f"scenario={file}", "planner=human", "recording.ego=101", "duration=3", "out=shown")
    assert demonstrations("shown", failures=True)[30][1].tolist() == pytest.approx([0.7 / 3.5, 0.0], abs=0.01)
    times = 0.5 * np.arange(1, 7)
    expected = np.column_stack(((5.0 + 0.7 * 1.5) * times + 0.35 * times**2, 0.0 * times))
    waypoints = demonstrations("shown", failures=True, action="waypoints", ticks_per_step=10)[3][1]
    assert waypoints.numpy() == pytest.approx(expected, abs=0.05)
    with pytest.raises(InputError, match="chose no semantic actions"):
        demonstrations("shown", failures=True, action="semantic")


def test_a_stored_release_gives_demonstrations():
    episode = HERE.parent / "compatibility/format_1/episode"
    data = demonstrations(episode, failures=True, action="semantic")
    assert len(data) == len(Recording.read(episode)) - 1 and data[0][1].dtype == torch.int64


def test_two_planners_are_not_mixed_and_failures_are_left_out(tmp_path):
    for planner in ("first", "second"):
        folder = shutil.copytree(
            HERE.parent / "compatibility/format_1/episode", tmp_path / "episodes" / planner
        )
        summary = json.loads((folder / "summary.json").read_bytes())
        (folder / "summary.json").write_text(
            json.dumps(summary | {"planner": planner, "success": planner == "first"})
        )
    assert demonstrations(tmp_path, "first", ticks_per_step=20).episodes == ("first",)
    for planner, cause in (
        (None, "several planners"),
        ("second", "no episode that succeeded"),
        ("frist", "did you mean"),
    ):
        with pytest.raises(InputError, match=cause):
            demonstrations(tmp_path, planner)


def test_a_policy_of_format_1_is_still_shown_the_same_numbers():
    """In the order and scales of that format: a slower car 25 m ahead, and a red light at 60 m."""
    lane = Lane(0, [(-50, 0), (300, 0)], speed_limit=20.0, stop_lines=[StopLine(112.0, signal=3)])
    ahead, vehicle = Tracklet(1, 25.0, 0.0, 0.0, 6.0, 5.0, 2.0, -1.0), VehicleGeometry(4.0, 2.0)
    seen = Observation(
        0.0,
        EgoState(0.0, 0.5, 0.0, 10.0, 1.0, 0.1, 0.2),
        [lane],
        [ahead],
        vehicle=vehicle,
        lights={3: Light.RED},
    )
    ego = [1.0, 0.2, 0.2, 0.4, 0.1, 0.0, 1.2, 2.0, 0.0, 1.0, 0.8, 0.4]
    lanes = [0.0] * 9 + [0.7, 1.0, 0.0, 2.0, 2.0, 0.41, -0.4, 2.0, 0.0] + [0.0] * 9
    lights = [1.2, 0.0, 0.0, 1.0, 0.0, 2.0, 2.0]
    user = [0.5, -0.01, 1.0, 0.0, 0.6, -0.2, 1.0, 0.4, 0.5, 0.0, 0.0, 0.0, 0.0]
    route = [
        value for s in (3, 6, 10, 15, 20, 30, 40, 55, 75, 100) for value in (s / 50, -0.01, 0.0, 1.6, 1.6)
    ]
    assert Encoder(1).vector(seen) == pytest.approx([*ego, *lanes, *lights, 1.0, *user, *route], abs=1e-5)


def test_the_examples_end_in_one_table(epsilon, monkeypatch, summaries):
    pytest.importorskip("stable_baselines3")
    monkeypatch.setattr(torch, "set_num_threads", lambda _: None)
    shutil.copytree(EXAMPLES, "examples")
    short = "scenario=free_drive", "duration=1", "seeds=1", "html=false"
    Path("short.yaml").write_text("duration: 1\nroad: {kind: highway}\n")
    epsilon("run", "scenario=short.yaml", "out=teacher")
    for script, *arguments in (("clone.py", "teacher", "--epochs", "2"), ("ppo.py", "--steps", "32")):
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        runpy.run_path(f"examples/{script}", run_name="__main__")
    result = epsilon(
        "suite", "examples/suite.yaml", "--config-dir", "examples", "planner=clone,ppo", *short, "out=exam"
    )
    assert result.status == 0 and "clone" in result.out
    assert [each["error"] for each in summaries("exam").values()] == [None, None]
