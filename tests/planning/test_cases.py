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


@pytest.mark.parametrize(
    ("scenario", "seed", "perception"),
    [
        pytest.param("crawling_queue", 3, "ideal", id="it edges in steeply enough to be noticed in time"),
        pytest.param(
            "stranded_in_junction", 22, "ideal", id="it finds its route where a lane forks four ways"
        ),
        pytest.param("generated", 3118, "ideal", id="it does not wait to keep a cost beyond its horizon"),
        pytest.param("generated", 3693, "noisy", id="it does not put off going round for ever"),
        pytest.param("generated", 3597, "noisy", id="it remembers the hidden part of a queue"),
    ],
)
def test_a_seed_that_once_failed(epsilon, scenario, seed, perception):
    result = epsilon("run", f"scenario={scenario}", f"seed={seed}", f"perception={perception}", "out=run")
    assert result.status == 0, result.err
    assert json.loads(next(Path("run").glob("episodes/*/summary.json")).read_text())["success"]
