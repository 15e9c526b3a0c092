import csv
import itertools
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from epsilon.formats.argoverse import read_argoverse
from epsilon.formats.lookup import find_scenario, format_of
from epsilon.formats.recorded.scenario import is_held_out
from epsilon.formats.recorded.takeover import Stage
from epsilon.formats.runs import Selection


def speeding_up(t):
    return 10.0 + 4.0 * t + 0.5 * t * t, 0.0


def beside(t):
    return 30.0 + 10.0 * t, 3.5


def egos(file, selection=Selection(), **settings):  # noqa: B008
    return [
        run.settings["ego"] for run in format_of(file).expand(file, {"ego": "all", **settings}, selection)
    ]


def test_the_human_repeats_the_track_and_the_episode_repeats(epsilon, write_commonroad, summaries):
    file = write_commonroad([speeding_up, beside])
    assert epsilon("run", f"scenario={file}", "recording.ego=101", "planner=human", "out=a").status == 0
    ((name, summary),) = summaries("a").items()
    assert (summary["success"], summary["human_progress"], summary["emergency_braking"]) == (
        True,
        pytest.approx(1),
        False,
    )
    assert epsilon("run", "--repeat", "a", "out=b").status == 0
    first, second = (pd.read_parquet(f"{out}/episodes/{name}/trace.parquet") for out in "ab")
    ego = first[first["id"] == 0]
    assert ego["x"].to_numpy() == pytest.approx(speeding_up(ego["t"].to_numpy())[0], abs=0.01)
    assert first.equals(second)
    assert epsilon("replay", "a", "--screenshot", "ghost.png", "--at", "2").status == 0


def test_progress_is_a_share_of_the_humans_and_half_is_needed(epsilon, write_commonroad, summaries):
    file = write_commonroad([speeding_up, lambda t: (10.0 + 2.0 * t + t * t, 3.5)])
    epsilon(
        "run",
        "-m",
        f"scenario={file}",
        "recording.ego=101,102",
        "planner=constant_speed",
        "out=a",
        "workers=1",
        "html=false",
    )
    half, fifth = summaries("a").values()
    assert (half["human_progress"], fifth["human_progress"]) == pytest.approx((32 / 64, 16 / 80), abs=0.01)
    assert (fifth["success"], fifth["failed_criterion"]) == (False, "keeps_up")
    assert fifth["score_progress"] == fifth["human_progress"]


@pytest.mark.parametrize(
    ("x", "speeds", "verdict"),
    [
        (65, (9, 11), (True, True, True)),
        (65, (0, 1), (True, True, False)),
        (30, (9, 11), (True, True, False)),
        (100, (9, 11), (True, False, False)),
        (145, (9, 11), (False, False, False)),
    ],
)
def test_a_goal_is_reached_by_place_and_met_by_everything(
    epsilon, write_commonroad, summaries, x, speeds, verdict
):
    area = f"<rectangle><length>2</length><width>2</width><center><x>{x}</x><y>0</y></center></rectangle>"
    speed = f"<intervalStart>{speeds[0]}</intervalStart><intervalEnd>{speeds[1]}</intervalEnd>"
    file = write_commonroad(goal=f"<position>{area}</position><velocity>{speed}</velocity>")
    epsilon("run", f"scenario={file}", "planner=constant_speed", "out=a")
    (summary,) = summaries("a").values()
    assert (summary["success"], summary["goal_reached"], summary["goal_met"]) == verdict


def test_all_takes_the_cars_that_drive_far_enough_and_start_clear(write_commonroad):
    cars = [
        speeding_up,
        lambda t: (60.0 + 2.0 * t, 0.0),  # 16 m
        lambda t: (80.0 + 10.0 * t, 0.0) if t < 3.0 else None,
        beside,
        lambda t: (33.0 + 11.0 * t, 3.5),  # starts on the one before
        lambda t: (10.0 * t, 40.0),  # not on the map
        lambda t: (50.0 + 10.0 * t, 3.5),
    ]
    file = write_commonroad(cars)
    assert egos(file) == ["101", "107"]
    assert len(egos(file, Selection(sample=1))) == 1
    assert sorted([egos(file, split="tuning"), egos(file, split="held_out")]) == [[], ["101", "107"]]


def test_a_third_of_the_scenes_is_held_out_with_all_their_files(write_commonroad):
    assert np.mean([is_held_out(f"scene {k}") for k in range(3000)]) == pytest.approx(1 / 3, abs=0.03)
    for scene in range(6):
        files = (write_commonroad(name=f"USA_US101-{scene}_{k}_T-1") for k in range(3))
        assert len({find_scenario(str(file)).reference.held_out for file in files}) == 1


def test_a_folder_runs_past_its_bad_files_and_resumes(
    epsilon, write_commonroad, write_scenario, summaries, tmp_path
):
    for scene in ("a", "b", "c", "d"):
        good = write_commonroad([speeding_up], name=scene)
    data = good.parent
    (data / "short.xml").write_bytes(good.read_bytes()[:900])
    write_scenario(data, "whole", [speeding_up])
    write_scenario(data, "mapless", [speeding_up]).with_name("log_map_archive_mapless.json").unlink()
    command = (
        "suite",
        data,
        "recording.ego=all",
        "planner=human,constant_speed",
        "duration=1",
        "workers=1",
        "out=a",
        "html=false",
    )
    result = epsilon(*command)
    assert (result.status, len(summaries("a"))) == (3, 10)
    for text in (result.err, (tmp_path / "a/unusable.txt").read_text(encoding="utf-8")):
        assert re.search("short.xml.*cut short", text)
        assert re.search("scenario_mapless.parquet.*map is missing", text)
    with (tmp_path / "a/tables/recordings.csv").open(encoding="utf-8-sig") as file:
        counts = {(row["files"], row["planner"]): float(row["episodes"]) for row in csv.DictReader(file)}
    assert counts["all", "human"] == counts["tuning", "human"] + counts["held out", "human"] == 5

    (data / "short.xml").unlink()
    shutil.rmtree(data / "mapless")
    result = epsilon(*command)
    assert (result.status, "10 of 10 episodes are already finished" in result.err) == (0, True)
    write_commonroad([speeding_up, beside], name="a")
    result = epsilon(*command)
    assert (result.status, "another configuration" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("recording.ego=7", "no track '7'"),
        ("recording.traffic=reactiv", "did you mean 'reactive'"),
        ("recording.egos=101", "unknown key 'egos'"),
        ("recording.reactive.braking=0", "braking"),
        ("parameters.speed=3", "is for .xosc files"),
        ("planner=human", "has no recorded driver"),
        ("map=Town04", "brings its own map"),
    ],
)
def test_a_wrong_override_is_named(epsilon, write_commonroad, override, cause):
    result = epsilon("run", f"scenario={write_commonroad([speeding_up])}", override)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert cause in result.err


def test_real_scenarios_give_linked_routes(shared):

    drives = 0
    for file in sorted((shared / "av2").glob("*/*.parquet"))[::6]:
        stage = Stage(read_argoverse(file))
        graph = stage.street.road.graph
        for route in (stage.takeover(car).route for car in stage.eligible()):
            drives += bool(route)
            for lane, following in itertools.pairwise(route):
                assert following in (*graph.successors(lane), graph[lane].left, graph[lane].right)
    assert drives > 15
