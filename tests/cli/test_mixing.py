"""A folder of results never pools what does not belong together, and never passes for more than it is."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.compatibility.test_format_2 import FORMAT_2

EASY = "duration: 1\nroad: {kind: highway, lanes: 1, length: 400}\n"
CRASH = EASY + "actors: [{name: wall, s: 12}]\n"
QUICK = ("planner=constant_speed", "html=false", "workers=0")
PLANNER = """
from epsilon.planning.baselines import ConstantSpeedPlanner

class Mine(ConstantSpeedPlanner):
    def __init__(self, weights):
        import helper_of_mine
        super().__init__()

class Other(Mine):
    pass
"""


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("file", "text", "named"),
    [
        ("helper_of_mine.py", "GAIN = 2", "helper_of_mine.py"),
        ("my_own.py", PLANNER + "GAIN = 2", "my_own.py"),
        ("mine/planner/own.yaml", "_target_: my_own.Other\nweights: [net, bare]", "planner's _target_"),
        ("net/layer.bin", "2", "differs in planner"),
        ("bare", "2", "differs in planner"),
    ],
)
def test_a_resume_names_what_has_changed(epsilon, monkeypatch, file, text, named):
    own = {"mine/planner/own.yaml": "_target_: my_own.Mine\nweights: [net, bare]", "my_own.py": PLANNER}
    write(own | {"helper_of_mine.py": "GAIN = 1", "net/layer.bin": "1", "bare": "1", "easy.yaml": EASY})
    monkeypatch.syspath_prepend(".")
    command = ("run", "--config-dir", "mine", "planner=own", "scenario=easy.yaml", "out=a")
    try:
        assert epsilon(*command).status == epsilon(*command, "seed=1").status == 0
        write({file: text})
        refusal = epsilon(*command, "seed=2")
    finally:
        for module in ("my_own", "helper_of_mine"):
            sys.modules.pop(module, None)
    assert refusal.status == 2 and named in refusal.err


def test_two_scenarios_of_one_name_stay_apart(epsilon, table):
    write({"set/dry/test.yaml": EASY, "set/wet/test.yaml": CRASH})
    epsilon("suite", "set", *QUICK, "out=a")
    assert {row["scenario"]: row["success"] for row in table("a")} == {
        "dry/test": "True",
        "wet/test": "False",
    }


def test_a_fixed_seed_and_a_copied_episode_are_one_sample(epsilon, table):
    write({"fixed.yaml": EASY + "seed: 7"})
    epsilon("run", "-m", "scenario=fixed.yaml", "seed=range(6)", *QUICK, "out=a")
    (folder,) = Path("a/episodes").iterdir()
    shutil.copytree(folder, f"{folder} (copy)")
    assert "repeat another episode exactly: 1" in epsilon("report", "a").out
    assert [row["seed"] for row in table("a")] == ["7"]


def test_files_that_are_gone_renamed_or_broken_leave_the_tables(epsilon, table):
    write({f"set/{name}.yaml": EASY for name in ("kept", "gone", "old", "broken")})
    epsilon("suite", "set", *QUICK, "out=a")
    Path("set/gone.yaml").unlink()
    Path("set/old.yaml").rename("set/new.yaml")
    write({"set/broken.yaml": "duration: soon"})
    assert epsilon("suite", "set", *QUICK, "out=a").status == 3
    assert [row["scenario"] for row in table("a")] == ["kept", "new"]
    junit = Path("a/junit.xml").read_text()
    assert "gone" not in junit and "old-" not in junit and "broken.yaml" in junit
    assert len(list(Path("a/retired").iterdir())) == 3


def test_a_report_says_how_many_episodes_are_missing(epsilon):
    write({"easy.yaml": EASY})
    epsilon("run", "-m", "scenario=easy.yaml", "seed=range(3)", *QUICK, "out=a")
    shutil.rmtree("a/episodes/easy-constant_speed-seed2")
    assert "1 of 3 episodes missing" in epsilon("report", "a").out
    for file in ("report.html", "tables/results.md", "tables/results.tex", "tables/results.csv"):
        assert "1 of 3 episodes missing" in Path("a", file).read_text()
    epsilon("run", "-m", "scenario=easy.yaml", "seed=range(4)", *QUICK, "out=a")
    assert not Path("a/report.html").exists()


@pytest.mark.parametrize("name", ["manifest.json", "report.html", "episodes.csv"])
def test_a_users_own_file_is_never_overwritten(epsilon, name):
    write({f"a/{name}": json.dumps({"mine": 1}), "easy.yaml": EASY})
    refusal = epsilon("run", "scenario=easy.yaml", *QUICK, "out=a")
    assert refusal.status == 2 and name in refusal.err
    assert [(file.name, file.read_text()) for file in Path("a").iterdir()] == [(name, '{"mine": 1}')]


@pytest.mark.parametrize("edited", ["cut_in.xosc", "road.xodr"])
def test_a_repeat_refuses_a_file_that_has_been_edited(epsilon, edited):
    shutil.copytree(FORMAT_2 / "openscenario", "files")
    epsilon("run", "scenario=files/cut_in.xosc", "duration=1", *QUICK, "out=a")
    assert epsilon("run", "--repeat", "a", "out=b").status == 0
    with Path("files", edited).open("a") as file:
        file.write("<!-- edited -->")
    refusal = epsilon("run", "--repeat", "a", "out=c")
    assert refusal.status == 2 and f"{edited} has been edited" in refusal.err
