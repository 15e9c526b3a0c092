import json
from pathlib import Path

import pytest
import yaml

from epsilon.documents import to_data
from epsilon.evaluation import glossary
from epsilon.evaluation.recording.columns import CYCLE_COLUMNS, TRACE_COLUMNS
from epsilon.evaluation.results import read_summary, rescore
from epsilon.experiments.configuration.compose import compose_episode
from epsilon.experiments.configuration.suite import flatten

ROOT = Path(__file__).parents[2]


@pytest.fixture
def rows(epsilon):
    return lambda *words: {row["key"]: row for row in json.loads(epsilon("reference", "--json", *words).out)}


def keys_in(data, prefix=""):
    for name, value in data.items():
        yield prefix + name
        inner = f"road({value.get('kind', 'highway')})" if prefix + name == "road" else prefix + name
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from (key for key in keys_in(item, f"{inner}.") if key != f"{inner}.kind")


def test_every_key_of_the_bundled_scenarios_is_listed(rows):
    listed = {key.replace("[]", "") for key in rows("scenario")}
    files = [yaml.safe_load(file.read_bytes()) for file in (ROOT / "scenarios").rglob("*.yaml")]
    used = {key for data in files for key in keys_in(data)}
    assert len(used) > 100 and used - listed == set()


def test_an_entry_has_the_range_default_and_comment_of_its_field(rows):
    listed = rows("scenario", "actors")
    assert listed["actors[].name"]["default"] == "required"
    reaction = listed["actors[].driver.reaction"]
    assert (reaction["takes"], reaction["default"]) == ("a number from 0 to 3 s", "0")
    assert reaction["meaning"] == "by which its acceleration lags"
    assert listed["actors[].length"]["meaning"].endswith("obstacle 0.5 x 0.5")  # from the lines above it


@pytest.mark.parametrize("choice", ["planner=epsilon", "planner=idm_mobil", "perception=noisy"])
def test_the_listed_defaults_are_overrides_that_change_nothing(rows, choice):
    group = choice.partition("=")[0]
    listed = {key: row["default"] for key, row in rows("settings", choice).items() if row["default"]}
    usual, spelt = (
        flatten(to_data(getattr(compose_episode([choice, *more]), group).settings), f"{group}.")
        for more in ([], [f"{key}={value}" for key, value in listed.items()])
    )
    assert listed.keys() == usual.keys()
    for key, value in usual.items():
        assert spelt[key] == (pytest.approx(value, rel=1e-5) if isinstance(value, float) else value)


def test_a_users_own_settings_are_listed(rows, monkeypatch):
    for name in ("own_planner", "own_drivers"):
        monkeypatch.syspath_prepend(ROOT / "docs/examples" / name)
    folders = [f"--config-dir={ROOT / 'docs/examples' / name}" for name in ("own_planner", "own_drivers")]
    assert rows("settings", "lane_follower", *folders)["planner.headway"]["default"] == "1.5"
    assert rows("settings", "drivers=krauss", *folders)["drivers.dawdling"]["default"] == "0.5"


def test_every_column_of_the_results_has_a_meaning(epsilon):
    assert epsilon("run", "planner=constant_speed", "duration=0.2", "out=now").status == 0
    stored = (ROOT / "tests/compatibility").glob("format_2/*/episodes/*")
    summaries = [*map(read_summary, Path("now/episodes").iterdir()), *map(rescore, stored)]
    assert {name for summary in summaries for name in summary} - glossary.SUMMARY.keys() == set()
    assert glossary.TRACE.keys() == TRACE_COLUMNS.keys()
    assert glossary.CYCLES.keys() == {*CYCLE_COLUMNS, "ms_STAGE"}


def test_a_word_that_is_nowhere_gets_a_suggestion(epsilon):
    result = epsilon("reference", "scenario", "hedway")
    assert (result.status, result.err) == (2, "epsilon: no entry has 'hedway'; did you mean 'headway'?\n")
