"""Situations in which the planner once went wrong. The first line of each file says what is right."""

import json
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"


def drive(epsilon, case, *overrides):
    noise = ["perception=noisy"] if case.endswith("_noisy") else []
    result = epsilon("run", f"scenario={CASES / case}.yaml", "out=run", *noise, *overrides)
    assert result.status == 0, result.err
    return json.loads(next(Path("run").glob("episodes/*/summary.json")).read_text())


@pytest.mark.parametrize("case", sorted(file.stem for file in CASES.glob("*.yaml")))
def test_the_planner_does_what_is_right(epsilon, case):
    summary = drive(epsilon, case)
    assert summary["success"], summary["failure"]


@pytest.mark.parametrize(
    ("case", "switch", "criterion"),
    [
        ("two_way_parked", "planner=paper", "passes"),
        ("yellow80", "planner.road.yellow_time=100", "obeys_lights"),
    ],
)
def test_each_departure_from_the_paper_is_what_makes_its_case_succeed(epsilon, case, switch, criterion):
    assert criterion in drive(epsilon, case, switch)["failed_criteria"]


def test_it_edges_into_a_queue_steeply_enough_to_be_noticed_before_its_room_is_used_up(epsilon):
    result = epsilon("run", "scenario=crawling_queue", "seed=3", "out=run")
    assert result.status == 0, result.err
    assert json.loads(next(Path("run").glob("episodes/*/summary.json")).read_text())["success"]


def test_it_keeps_to_its_route_where_a_lane_forks_four_ways(epsilon):
    result = epsilon("run", "scenario=stranded_in_junction", "seed=22", "out=run")
    assert result.status == 0, result.err
    assert json.loads(next(Path("run").glob("episodes/*/summary.json")).read_text())["success"]
