"""Whole episodes, through the command and on both backends."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.formats.openscenario import files as f
from tests.formats.openscenario.files import act, at, event, lane, nest, save, scenario, speed, tag, teleport

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples" / "openscenario"


def only_episode(out):
    (folder,) = Path(out, "episodes").iterdir()
    trace = pd.read_parquet(folder / "trace.parquet")
    return json.loads((folder / "summary.json").read_bytes()), trace[trace.id == 0].reset_index(), trace


def rows(out, name):
    with Path(out, "tables", f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def handing_over(tmp_path):
    """The file slows the ego from 20 to 15 m/s by 1 s, hands it over at 2 s, and wants it at 5 m/s at 3 s."""
    events = (
        event(speed(15, "linear", "time", 1)),
        event(f.activate(), when=at(2)),
        event(speed(5), when=at(3)),
    )
    return save(tmp_path, scenario(act(*events, actor="Ego"), stop=at(4)))


@pytest.mark.parametrize("backend", ["embedded", "carla"])
def test_the_file_drives_the_ego_until_the_hand_over(epsilon, handing_over, backend, request):
    server = (
        [f"backend.port={request.getfixturevalue('standin').port}", "backend.host=127.0.0.1"]
        if backend == "carla"
        else []
    )
    result = epsilon(
        "run", f"scenario={handing_over}", "planner=r157", f"backend={backend}", *server, "out=out"
    )
    assert result.status == 0, result.err
    summary, ego, trace = only_episode("out")
    assert summary["duration"] == approx(4) and summary["details"]["ego"] == "Ego"
    assert (ego.x[40], ego.y[40], ego.speed[40]) == approx((10 + f.AHEAD + 17.5 + 15, -5.25, 15), abs=0.01)
    assert ego.speed[80] > 15  # this planner returns to the speed at which it started
    assert trace[trace.id == 1].x.iloc[-1] == approx(140 + f.AHEAD, abs=0.05)
    if backend == "embedded":
        assert (ego.length[0], ego.width[0]) == (f.LENGTH, f.WIDTH)


def test_constant_speed_leaves_the_ego_to_the_file(epsilon, handing_over):
    assert epsilon("run", f"scenario={handing_over}", "planner=constant_speed", "out=out").status == 0
    assert only_episode("out")[1].speed.iloc[-1] == 5


def test_a_refusal_is_one_line_and_leaves_no_results(epsilon, tmp_path):
    file = save(tmp_path, scenario(act(event(teleport(lane(-9, 5)), when=at(5)))))
    result = epsilon("run", f"scenario={file}", "planner=r157", "out=out")
    assert result.status == 2 and result.err.count("\n") == 1 and "test.xosc, line " in result.err
    assert not Path("out").exists()


def test_an_alks_variation_is_reported_beside_the_regulations_driver(epsilon, tmp_path):
    """The target cuts in 25 m ahead, 20 or 50 km/h slower. The driver needs 11 or 36 m to slow down."""
    shutil.copytree(EXAMPLES, tmp_path / "files")
    file = tmp_path / "files" / "cut_in.xosc"
    file.write_text(file.read_text().replace("A slower car", "ALKS: a slower car"))
    sweep = "parameters.Ego_speed_kph=50,80", "parameters.Gap_m=25", "parameters.Target_speed_kph=30"
    variation = file.with_name("cut_in_variation.xosc")
    result = epsilon("suite", variation, *sweep, "planner=constant_speed,r157", "workers=1", "out=out")
    assert result.status == 0, result.err
    runs = {(row["planner"], row["parameters"].split(",")[0]): row for row in rows("out", "alks_runs")}
    assert [(row["r157"], row["outcome"]) for _, row in sorted(runs.items())] == [
        ("avoids", "collides"),
        ("collides", "collides"),
        ("avoids", "avoids"),
        ("collides", "collides"),
    ]
    assert float(runs["constant_speed", "ego_speed_kph=50"]["impact_speed_kph"]) == approx(20, abs=0.1)
    assert {row["planner"]: float(row["preventable"]) for row in rows("out", "alks")} == {
        "constant_speed": 1,
        "r157": 0,
    }
    assert len(rows("out", "parameters")) == 4 and Path("out/figures/parameters-1.svg").exists()


def test_a_reversing_run_is_left_out_of_the_ncap_table(epsilon, tmp_path):
    for name, ego_speed in (("forwards", 10), ("backwards", -1)):
        ego, other = teleport(lane(-2, 60)) + speed(ego_speed), teleport(lane(-2, 100))
        save(tmp_path, scenario(ego=ego, other=other, stop=at(5), description="Euro NCAP"), f"{name}.xosc")
    result = epsilon(
        "suite", "forwards.xosc", "backwards.xosc", "planner=r157", "workers=1", "html=false", "out=out"
    )
    assert result.status == 0 and "never reverses: 1 of the runs" in " ".join(result.out.split())
    (row,) = rows("out", "ncap")
    assert (row["scenario"], float(row["on_collision_course"]), float(row["avoided"])) == ("forwards", 1, 1)


def test_scenario_runners_criteria_are_scored(epsilon, tmp_path):
    def criterion(name, value=""):
        inner = nest("ByValueCondition/ParameterCondition", parameterRef="", value=value, rule="lessThan")
        return tag("Condition", inner, name=f"criteria_{name}", delay=0, conditionEdge="rising")

    asked = {
        "CollisionTest": "",
        "KeepLaneTest": "",
        "DrivenDistanceTest": 300,
        "MaxVelocityTest": 25,
        "AverageVelocityTest": 25,
    }
    change = act(event(f.lane_change(tag("AbsoluteTargetLane", value=-3))), actor="Ego")
    stop = "".join(criterion(*each) for each in asked.items())
    file = save(tmp_path, scenario(change, stop=stop, description="CARLA:test", revision=0))
    assert epsilon("run", f"scenario={file}", "planner=constant_speed", "out=out").status == 0
    summary, ego, _ = only_episode("out")
    assert summary["checks"] == dict(zip(asked, (True, False, False, True, False), strict=True))
    assert not summary["success"] and np.ptp(ego.y) == approx(3.5, abs=0.01)
    file.write_text(file.read_text().replace("KeepLaneTest", "KeepCalmTest"))
    assert "'KeepCalmTest' is not supported" in epsilon("run", f"scenario={file}").err


def test_a_town_comes_from_carla_or_from_map(epsilon, shared, standin):
    file = shared / "openscenario" / "scenario_runner" / "FollowLeadingVehicle.xosc"
    common = f"scenario={file}", "planner=constant_speed", "duration=0.2"
    assert "needs map=Town01.xodr or backend=carla" in epsilon("run", *common).err
    assert epsilon("run", *common, f"map={shared / 'maps' / 'Town01.xodr'}", "out=here").status == 0
    result = epsilon(
        "run", *common, "backend=carla", "backend.host=127.0.0.1", f"backend.port={standin.port}", "out=there"
    )
    assert result.status == 0, result.err
    here, there = (only_episode(out)[2] for out in ("here", "there"))
    assert there[["x", "y"]].to_numpy() == approx(here[["x", "y"]].to_numpy(), abs=0.05)
