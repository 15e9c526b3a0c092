"""The commands that look into stored results."""

import json
from pathlib import Path

import pytest

WALL = "duration: 4\nego: {speed: 10}\nactors: [{name: wall, kind: obstacle, s: [30, 34], width: 9}]\n"


def test_compare_finds_a_regression_and_says_what_it_could_not_pair(epsilon):
    Path("wall.yaml").write_text(WALL)
    for out, planner, seeds in (("good", "idm_mobil", 8), ("bad", "constant_speed", 7)):
        sweep = ("run", "-m", "scenario=wall.yaml", f"seed=range({seeds})", "html=false")
        epsilon(*sweep, f"planner={planner}", f"out={out}")
    worse = epsilon("compare", "good", "bad", "--json")
    found = json.loads(worse.out)
    assert worse.status == 1 and len(found["pairs"]) == len(found["newly_failing"]) == 7
    assert [len(names) for names in found["unpaired"].values()] == [1]
    better = epsilon("compare", "bad", "good")
    assert better.status == 0 and better.out.count("Newly passing") == 7


def test_explain_gives_the_policy_that_was_stored_and_refuses_a_time_outside(epsilon):
    from epsilon.evaluation.recording import Recording

    epsilon("run", "scenario=broken_down_merge", "duration=2", "out=a")
    (episode,) = Path("a/episodes").iterdir()
    rows = json.loads(epsilon("explain", episode, "--at", "1.5", "--json").out)
    assert [row["policy"] for row in rows if row["chosen"]] == [Recording.read(episode).cycles["policy"][30]]
    assert all(sum(row["terms"].values()) == pytest.approx(row["cost"]) for row in rows)
    assert all(bool(row["reason"]) != row["feasible"] for row in rows)
    printed = epsilon("explain", episode, "--at", "0").out
    assert "yields" in printed and " keep " in printed
    late = epsilon("explain", episode, "--at", "9")
    assert (late.status, late.err.count("\n")) == (2, 1)
