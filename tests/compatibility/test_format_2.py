"""What users stored with release c5ed830 keeps opening. Never write `format_2` again: that release wrote it.

`run`, `sweep`, `imported`, `search` and `tuning` are the `out` of the commands in `COMMANDS`, less some
tables. `case.yaml` is a failure that a search found in the OpenSCENARIO file.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import read_summary, rescore
from epsilon.experiments.configuration.suite import flatten

FORMAT_2 = Path(__file__).parent / "format_2"
WRITTEN_IN = "/study"  # stands for the folder in which the commands ran
COMMANDS = {
    "run": "run scenario=crossing_pedestrian perception=noisy duration=0.6 seed=2",
    "sweep": "run -m scenario=wall.yaml,seeded.yaml planner=constant_speed seed=0,1",
    "imported": "suite openscenario planner=idm_mobil parameters.Gap_m=20 duration=1",
    "search": "search scenario=wall.yaml planner=constant_speed budget=2 shrink=1",
    "tuning": "search scenario=wall.yaml duration=0.5 planner=idm_mobil "
    "planner.mobil.politeness=interval(0,1) maximize=score budget=2",
}
RETUNED = tuple(f"planner.{name}." for name in ("behavior", "road", "ego", "others"))  # see CHANGELOG.md
EPISODES = {
    out: sorted((FORMAT_2 / out / "episodes").iterdir())[-1].relative_to(FORMAT_2) for out in COMMANDS
}


@pytest.fixture
def study(epsilon, tmp_path):
    """A copy of the user's folder, as the working directory."""
    shutil.copytree(FORMAT_2, tmp_path, dirs_exist_ok=True)
    for file in tmp_path.rglob("*.yaml"):
        file.write_text(file.read_text("utf-8").replace(WRITTEN_IN, tmp_path.as_posix()), "utf-8")


@pytest.mark.parametrize("out", COMMANDS)
def test_a_stored_episode_is_rescored_to_the_same_facts(out):
    stored, scores = read_summary(FORMAT_2 / EPISODES[out]), rescore(FORMAT_2 / EPISODES[out])
    for name in ("scenario", "planner", "seed", "status", "success", "at_fault", "collisions"):
        assert scores[name] == stored[name]
    for name in ("travel_efficiency", "distance", "duration", "safety_cost", "min_ttc"):
        assert scores[name] == pytest.approx(stored[name])


@pytest.mark.parametrize("out", ["sweep", "search", "search/shrunk", "tuning"])
def test_a_stored_folder_gives_a_report(epsilon, study, summaries, table, out):
    assert epsilon("report", out).status == 0
    rows = {row["episode"]: float(row["distance"]) for row in table(out) if row["scenario"] != "seeded"}
    stored = {name: each["distance"] for name, each in summaries(out).items() if each["scenario"] != "seeded"}
    assert rows == pytest.approx(stored, rel=1e-4)
    assert Path(out, "report.html").is_file()


@pytest.mark.parametrize("out", ["run", "imported"])
def test_a_stored_episode_replays(epsilon, out, monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    assert epsilon("replay", FORMAT_2 / EPISODES[out], "--screenshot", "shot.png", "--at", "0.3").status == 0
    assert Path("shot.png").stat().st_size > 10_000


@pytest.mark.parametrize("out", COMMANDS)
def test_a_stored_episode_repeats_with_its_settings_in_the_same_world(epsilon, study, out):
    assert epsilon("run", "--repeat", EPISODES[out], "out=again").status == 0
    folders = (EPISODES[out], *Path("again/episodes").iterdir())
    stored, today = (flatten(yaml.safe_load((each / "config.yaml").read_bytes())) for each in folders)
    kept = [key for key in stored if key.split(".")[0] not in ("scenario", "format_version")]
    kept = [key for key in kept if not key.replace(".settings", "").startswith(RETUNED)]
    assert {key: today.get(key, "missing") for key in kept} == {key: stored[key] for key in kept}
    before, after = (Recording.read(folder).trace for folder in folders)
    assert np.array_equal(before["id"], after["id"])
    for name in ("x", "y"):
        assert np.asarray(after[name]) == pytest.approx(np.asarray(before[name]), abs=0.3)


@pytest.mark.parametrize(
    ("file", "time"), [("case.yaml", 3.5), ("search/failures/wall-collision_wall.yaml", 1.4)]
)
def test_a_failure_that_a_search_stored_fails_again(epsilon, study, summaries, file, time):
    assert epsilon("run", f"scenario={file}", "planner=constant_speed", "out=again").status == 0
    (summary,) = summaries("again").values()
    assert (summary["status"], summary["failed_at"]) == ("collision", pytest.approx(time, abs=0.1))
