import json

import pytest

from epsilon.cli.main import main
from epsilon.experiments.bench.scenes import branching_scene, steady_scene


def test_the_steady_scene_is_the_published_one():
    cars = steady_scene(10).tracklets
    assert cars.x.tolist() == [25, 12.5, 12.5, -25, -12.5, -12.5, 50, 37.5, 37.5, -50]
    assert cars.y.tolist() == [0, 3.5, -3.5] * 3 + [0]
    assert cars.speed.tolist() == [12, 14, 16, 13, 15] * 2


def test_five_cars_drift_towards_the_middle():
    cars = branching_scene(20).tracklets
    assert (cars.heading * cars.y < 0.0).sum() == (cars.heading != 0.0).sum() == 5


def test_json_has_a_row_for_each_number_of_cars(capsys):
    assert main(["bench", "--json", "--cycles", "3", "--cars", "0", "--cars", "20", "--yardstick", "10"]) == 0
    empty, busy = json.loads(capsys.readouterr().out)
    assert (empty["cars"], busy["cars"], busy["authors_ms"]) == (0, 20, 76.0)
    assert busy["rollouts"] >= busy["policies"] > 1 and busy["fallbacks"] == 0
    assert busy["cycle_ms_p99"] >= busy["cycle_ms_p50"] > busy["control_ms_p50"] > 0.0


def test_all_workloads_run_and_the_drifting_cars_make_cfb_branch(tmp_path, capsys):
    arguments = ["--cycles", "3", "--cars", "20", "scenario=broken_down_merge", "duration=1"]
    assert main(["bench", *arguments, "--out", str(tmp_path)]) == 0
    steady, branching, episode = json.loads((tmp_path / "speed.json").read_text())
    assert branching["rollouts"] > steady["rollouts"]
    assert episode["simulated_s"] == pytest.approx(1.0)
    assert (tmp_path / "speed.png").read_bytes().startswith(b"\x89PNG")
    assert "broken_down_merge" in capsys.readouterr().out


@pytest.mark.parametrize(
    "wrong", [["--cars", "-1"], ["--cycles", "0"], ["--yardstick", "nan"], ["planner=x"]]
)
def test_bad_input_gets_one_line(wrong, capsys):
    assert main(["bench", *wrong]) == 2
    assert capsys.readouterr().err.count("\n") == 1
