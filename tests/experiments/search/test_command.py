"""Repeating and resuming a search, tuning, and mistakes."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

PARTS = Path(__file__).parents[2] / "cli" / "parts"
CRUISER = ("planner=cruiser", "planner.spread=0")
CONE = (
    "format_version: 1\nduration: 2\nroad: {kind: highway, lanes: 1, length: 300}\nsite: {ahead: 120}\n"
    "actors: [{name: cone, kind: obstacle, s: [20, 24], offset: [0, 3]}, {name: far, s: [80, 90]}]\n"
)


def mishap_in(record, trial):
    """The variable that tells the cruiser what to do in that trial of a search."""
    return f"DOUBLE_SEED_{list(record['margins'])[trial - 1].rpartition('seed')[2]}"


def test_a_killed_search_resumes_to_the_result_of_one_that_was_not(epsilon, search, monkeypatch):
    Path("cone.yaml").write_text(CONE)
    arguments = ["scenario=cone.yaml", *CRUISER, "budget=10", "shrink=4"]
    whole = search(*arguments)
    assert whole["failures"]

    with monkeypatch.context() as patch:
        patch.setenv(mishap_in(whole, 6), "kill_parent")
        command = [sys.executable, "-m", "epsilon", "search", "--config-dir", PARTS, *arguments]
        killed = subprocess.run([*command, "workers=1", "out=b"], capture_output=True, timeout=300)
    assert killed.returncode == -9
    kept = {file: file.stat().st_mtime_ns for file in Path("b/episodes").glob("*/summary.json")}
    assert len(kept) == 5
    assert epsilon("search", *arguments, "workers=2", "html=false", "out=b").status == 0
    assert kept == {file: file.stat().st_mtime_ns for file in kept}
    assert json.loads(Path("b/search.json").read_bytes()) == whole
    for failure in whole["failures"]:
        assert Path("b", failure["file"]).read_bytes() == Path("out", failure["file"]).read_bytes()
    assert Path("b/episodes.csv").is_file()


def test_a_larger_budget_goes_on_and_another_seed_is_refused(epsilon, search):
    for name in ("one", "two"):
        Path(f"{name}.yaml").write_text(CONE)
    arguments = ["scenario=one.yaml,two.yaml", *CRUISER, "duration=0.2"]
    first, second = search(*arguments, "budget=1"), search(*arguments, "budget=3")
    assert first["margins"].items() < second["margins"].items()
    assert second["episodes"] == len(list(Path("out/episodes").iterdir())) == 6
    refused = epsilon("search", *arguments, "seed=1", "out=out")
    assert (refused.status, "differs in seed" in refused.err) == (2, True)


def test_an_episode_that_cannot_run_does_not_end_the_search(epsilon, search, monkeypatch):
    Path("cone.yaml").write_text(CONE)
    arguments = ["scenario=cone.yaml", *CRUISER, "duration=0.6", "budget=2"]
    monkeypatch.setenv(
        f"DOUBLE_SEED_{next(iter(search(*arguments)['margins'])).rpartition('seed')[2]}", "raise"
    )
    result = epsilon("search", *arguments, "hydra/launcher=basic", "html=false", "out=b")
    assert result.status == 3
    assert "ZeroDivisionError" in result.err


@pytest.mark.parametrize(("aim", "best"), [("maximize", max), ("minimize", min)])
def test_tuning_finds_the_end_at_which_a_figure_is_best(epsilon, aim, best):
    Path("cone.yaml").write_text(CONE)
    arguments = ["scenario=cone.yaml", *CRUISER, "duration=0.6", "hydra/launcher=basic", "out=a"]
    result = epsilon(
        "search", *arguments, "planner.speed=interval(9.8,10.2)", f"{aim}=mean_speed", "budget=12"
    )
    assert result.status == 0, result.err
    with Path("a/tuning.csv").open(newline="") as file:
        speeds = [float(row["planner.speed"]) for row in csv.DictReader(file)]
    assert (len(speeds), len(list(Path("a/episodes").iterdir()))) == (12, 12)
    assert f"planner.speed={best(speeds)}" in result.out
    assert best(speeds) == pytest.approx(best(9.8, 10.2), abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("budget=0", "budget"),
        ("budget=many", "budget"),
        ("budgit=5", "did you mean 'budget'"),
        ("sampler=best", "sampler"),
        ("seeds=3", "give budget= and seed="),
        ("planner=cruiser,idm_mobil", "several only for scenario="),
        ("scenario=nowhere", "nowhere"),
        ("scenario=crowded.yaml", "overlaps the ego"),
        ("hud=true", "epsilon run"),
        ("planner.speed=interval(1,2)", "tuned with maximize="),
        ("planner.speed=interval(2,1) maximize=score", "interval(2,1)"),
        ("planner.speed=interval(1,2) planner.speed=3 maximize=score", "both as an interval"),
        ("maximize=score", "nothing to tune"),
        ("maximize=score minimize=score", "not both"),
        ("planner.sped=interval(1,2) maximize=score", "did you mean 'speed'"),
        ("planner.speed=interval(1,2) maximize=score seeds=3 budget=2", "3 episodes of one trial"),
        ("planner.speed=interval(1,2) maximize=scor duration=0.1", "did you mean 'score'"),
        ("hydra/sweeper=optuna", "maximize="),
    ],
)
def test_a_mistake_gets_one_line(epsilon, arguments, cause):
    Path("crowded.yaml").write_text("format_version: 1\nactors: [{name: car, s: [1, 2]}]\n")
    result = epsilon("search", *CRUISER, "hydra/launcher=basic", *arguments.split())
    assert result.status == 2
    assert cause in result.err
    assert len(result.err.splitlines()) == 1


def test_help_does_not_import_optuna():
    command = [sys.executable, "-X", "importtime", "-m", "epsilon", "search", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "epsilon.cli.command" in result.stderr
    assert "optuna" not in result.stderr
