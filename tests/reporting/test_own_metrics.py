"""Users' own metrics, several folders and a choice of columns, through `epsilon report`."""

import csv
import shutil
from pathlib import Path

import pytest

from epsilon.evaluation.manifest import Manifest
from epsilon.evaluation.results import write_episode
from epsilon.reporting import writing

EXAMPLE = Path(__file__).parents[2] / "docs/examples/own_metric"
CODE = """
def fast(recording):
    return recording.ego["speed"].max() > 5

def fragile(recording):
    recording.ego["speed"][:] = 0
    print("noise")
    return {0: 1.5, 1: "text"}[recording.setup.seed]
"""


def rows(file):
    with Path(file).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def store(script, epsilon, monkeypatch):
    """Stores a planner's drives of half a second. The reports leave out their figures, which take long."""
    monkeypatch.setattr(writing.save_report, "__defaults__", (False,))

    def store(folder, planner, speed, seeds=range(3), code="1", headway=1.0):
        for seed in seeds:
            (episode := Path(folder, "episodes", f"{planner}-{seed}")).mkdir(parents=True)
            write_episode(
                script.drive(script.steady(speed=speed), ticks=10, planner=planner, seed=seed), episode
            )
            (episode / "config.yaml").write_text(f"seed: {seed}\nplanner: {{headway: {headway}}}")
        Manifest({}, {"planner.py": code}, open_ended=False).write(Path(folder))

    return store


@pytest.fixture
def mine(epsilon, monkeypatch):
    folder = shutil.copytree(EXAMPLE, Path("mine"))
    (folder / "more_metrics.py").write_text(CODE)
    monkeypatch.syspath_prepend(folder.resolve())
    return folder / "metric"


def test_own_metrics_enter_every_table_and_one_that_raises_loses_nothing_else(epsilon, store, mine):
    store("a", "epsilon", 10.0)
    store("a", "slow", 1.0)
    (mine / "a_fragile.yaml").write_text("_target_: more_metrics.fragile")
    (mine / "Fast.YML").write_text("_target_: more_metrics.fast")
    done = epsilon("report", "a", "--config-dir", "mine")
    assert "a_fragile failed on 4 of 6 episodes, first on epsilon-1 (TypeError" in done.err
    assert done.status == 0 and "noise" not in done.out and "crawling" in done.out
    found = [(row["crawling"], row["a_fragile"]) for row in rows("a/episodes.csv")]
    assert found[:4] == [("0.0", "1.5"), ("0.0", ""), ("0.0", ""), ("0.5", "1.5")]
    fast, slow = rows("a/tables/results.csv")
    assert (slow["crawling_low"], fast["fast"], fast["travel_efficiency"]) == ("0.5", "1.0", "10.0")
    assert float(fast["fast_low"]) == pytest.approx(3 / (3 + 1.96**2), abs=1e-4)  # Wilson's
    assert rows("a/tables/paired.csv")[0]["crawling_difference"] == "0.5"


@pytest.mark.parametrize("command", ["run", "suite"])
def test_a_run_measures_them_too(epsilon, mine, small_suite, command):
    words = [small_suite, "seeds=1", "workers=0"] if command == "suite" else ["planner=cruiser", "duration=1"]
    assert epsilon(command, *words, "--config-dir", "mine", "html=false", "out=a").status == 0
    assert rows("a/episodes.csv")[0]["crawling"] == "0.0"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("x", "title: X", "'_target_' is missing"),
        ("x", "_target_: nowhere.f", "PYTHONPATH"),
        ("x", "_target_: more_metrics.fast\ntitel: X", "'titel'"),
        ("x", "_target_: more_metrics.fast\nbetter: hihger", "did you mean 'higher'"),
        ("success", "_target_: more_metrics.fast", "rename it"),
    ],
)
def test_a_wrong_file_is_refused_before_anything_runs(epsilon, mine, name, text, cause):
    (mine / f"{name}.yaml").write_text(text)
    done = epsilon("run", "--config-dir", "mine", "out=a")
    assert (done.status, done.err.count("\n")) == (2, 1) and cause in done.err and not Path("a").exists()


def test_columns_are_chosen(epsilon, store, mine):
    store("a", "slow", 1.0, [0])
    epsilon("report", "a", "--config-dir", "mine", "--columns", "Crawling, max_speed")
    assert rows("a/tables/results.csv") == [
        {"planner": "slow", "episodes": "1", "crawling": "0.5", "max_speed": "1.0"}
    ]
    assert "did you mean 'max_speed'" in epsilon("report", "a", "--columns", "maxspeed").err


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, {"epsilon": "4"}),
        ({"code": "2"}, {"epsilon (a)": "3", "epsilon (b)": "2"}),
        ({"headway": 2.0}, {"epsilon (a)": "3", "epsilon (b)": "2"}),
    ],
)
def test_folders_are_pooled_only_where_the_planner_is_the_same(epsilon, store, change, expected):
    store("a", "epsilon", 10.0)
    store("b", "epsilon", 10.0, [2, 3], **change)
    store("b", "slow", 1.0, [0, 1], **change)
    assert "needs --out" in epsilon("report", "a", "b").err
    assert epsilon("report", "a", "b", "--out", "both").status == 0
    counts = {row["planner"]: row["episodes"] for row in rows("both/tables/results.csv")}
    assert counts == expected | {"slow": "2"} and not Path("a/tables").exists()
    assert rows("both/tables/paired.csv")[-1]["travel_efficiency_difference"] == "-9.0"
