"""What users stored with a release keeps opening. Never write `format_1` again: release 577b444 wrote it."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import read_summary, rescore
from epsilon.experiments.configuration.suite import flatten

FORMAT_1 = Path(__file__).parent / "format_1"
RETUNED = tuple(f"planner.{name}." for name in ("behavior", "road", "ego", "others"))  # see CHANGELOG.md
EPISODES = sorted((FORMAT_1 / "sweep" / "episodes").iterdir())
CONFIGS = [*(episode / "config.yaml" for episode in EPISODES), *sorted((FORMAT_1 / "configs").iterdir())]


def test_a_stored_episode_of_format_1_keeps_its_meaning():
    """The first 0.6 s of the merge at level 3. Never write it again: users have folders like it."""
    folder = FORMAT_1 / "episode"
    stored, scores = read_summary(folder), rescore(folder)
    assert (scores["status"], scores["failed_criterion"]) == ("completed", "passes")
    for name in ("travel_efficiency", "safety_cost", "score"):
        assert scores[name] == pytest.approx(stored[name], rel=1e-6)
    frame = Recording.read(folder).frame(6)
    assert frame.plan.decision.ego.x[0] == pytest.approx(frame.truth.ego.x, abs=0.1)
    seen = frame.truth.actors.select(np.isin(frame.truth.actors.id, frame.perceived.id))
    assert np.sort(frame.perceived.x) == pytest.approx(np.sort(seen.x), abs=0.01)
    assert frame.reasoning.policies.paths.shape[1:] == (26, 2)


def test_a_stored_sweep_gives_a_report(epsilon, table):
    shutil.copytree(FORMAT_1 / "sweep", "sweep")
    assert epsilon("report", "sweep").status == 0
    stored = [read_summary(episode)["travel_efficiency"] for episode in EPISODES]
    assert sorted(float(row["travel_efficiency"]) for row in table("sweep")) == pytest.approx(
        sorted(stored), rel=1e-4
    )


@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_stored_key_is_still_a_setting_and_keeps_its_value(epsilon, config):
    shown = epsilon("run", "--repeat", config, "--show")
    assert shown.status == 0, shown.err
    stored, today = (flatten(yaml.safe_load(text)) for text in (config.read_text("utf-8"), shown.out))
    settings = {
        key: value for key, value in stored.items() if key.split(".")[0] not in ("scenario", "format_version")
    }
    settings = {
        key: value for key, value in settings.items() if not key.replace(".settings", "").startswith(RETUNED)
    }
    assert len(settings) > 50
    assert {key: today.get(key, "missing") for key in settings} == settings


@pytest.mark.parametrize("episode", EPISODES, ids=lambda path: path.name)
def test_a_stored_episode_repeats(epsilon, episode):
    """The planner may drive better than it did, but the world that it meets is the same."""
    assert epsilon("run", "--repeat", episode, "out=again").status == 0
    before, after = (Recording.read(folder).trace for folder in (episode, *Path("again/episodes").iterdir()))
    assert np.array_equal(before["id"], after["id"])
    for name in ("x", "y"):
        assert np.asarray(after[name]) == pytest.approx(np.asarray(before[name]), abs=0.3)


@pytest.mark.parametrize("scenario", sorted((FORMAT_1 / "scenarios").iterdir()), ids=lambda path: path.stem)
def test_a_stored_scenario_plays(epsilon, summaries, scenario):
    assert epsilon("run", f"scenario={scenario}", "planner=cruiser", "duration=1", "out=out").status == 0
    assert [summary["status"] for summary in summaries("out").values()] == ["completed"]


def test_a_stored_suite_runs_every_combination(epsilon, summaries):
    overrides = ("planner=cruiser", "duration=0.2", "seeds=1", "workers=1", "html=false", "out=out")
    assert epsilon("suite", FORMAT_1 / "suite.yaml", *overrides).status == 0
    assert len(summaries("out")) == 16


def test_stored_weights_drive(epsilon, summaries):
    pytest.importorskip("torch")
    weights = f"planner.weights={FORMAT_1 / 'weights.npz'}"
    assert epsilon("run", "planner=epsilon_network", weights, "duration=0.5", "out=out").status == 0
    assert [summary["status"] for summary in summaries("out").values()] == ["completed"]


def test_a_recording_has_its_promised_tables():
    recording = Recording.read(EPISODES[0])
    assert len(recording.trace["t"]) > len(recording.ego["t"]) > len(recording.cycles["t"]) > 0
