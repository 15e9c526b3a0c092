"""Wrong and awkward arguments: one line that names the cause, and the right exit status."""

import json
import os
import shutil
from pathlib import Path

import pytest

from epsilon.documents import replacing
from epsilon.documents.bundled import bundled_folder

STORED = Path(__file__).parents[1] / "compatibility" / "format_1" / "episode"
LONG = "x" * 300


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "Town.xodr").touch()
    shutil.copy(bundled_folder("scenarios") / "cut_in.yaml", tmp_path / "~mine.yaml")
    shutil.copytree(STORED, tmp_path / "old" / "episodes" / "one")
    (tmp_path / "row.yaml").write_text("actors: {name: queue, s: 20, count: 90, step: [10, 0]}")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run scenario=~x.yaml", "~x.yaml: no such file"),
        ("run map=~x.xodr", "~x.xodr: no such file"),
        ("suite ~x.yaml", "~x.yaml: no such file"),
        ("replay ~x", "~x is not an episode's folder"),
        ("report ~x", "~x is not a folder"),
        ("list --config-dir ~x", "~x is not a folder"),
        ("intention eval ~x", "~x: no such folder"),
        ("run scenario=~mien.yaml", "did you mean '~mine.yaml'?"),
        ("run scenario=cut_in.yaml", "is called 'cut_in'"),
        ("run map=Twon.xodr", "did you mean 'Town.xodr'?"),
        ("run map=Town04", "needs backend=carla"),
        ("run scenario=row.yaml", "within `site.ahead`"),
        ("run planner=idm_mobil planner.road.curve_acceleration=-1", "must be above 0"),
        ("run controller.max_iterations=1e15", "at most 1000000"),
        ("bench --out file", "file: is a file, not a folder"),
        ("bench out=folder", "--out DIR"),
        ("bench servers=nowhere:1", "backend.host="),
        ("report old --out file/below", "file"),
        ("replay old --screenshot file/picture.png", "file: is a file, not a folder"),
        ("replay old --screenshot picture.png --at nan", "--at must be"),
        pytest.param(f"run scenario={LONG}", "xxx", id="long scenario"),
        pytest.param(f"report {LONG}", "xxx", id="long folder"),
        ("run scenario=\x1b[2J.yaml", " [2J.yaml"),
    ],
)
def test_a_mistake_is_named_in_one_line(epsilon, command, cause):
    result = epsilon(*command.split())
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert cause in result.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"- 1", "`key: value`"), (b"defaults: [mine]", "builds on itself"), ("a: 1".encode("utf-16"), "UTF-8")],
)
def test_a_wrong_file_of_a_part_is_explained(epsilon, content, cause):
    Path("planner").mkdir()
    Path("planner/mine.yaml").write_bytes(content)
    result = epsilon("run", "--config-dir", ".", "planner=mine")
    assert result.status == 2 and cause in result.err


def test_a_name_that_begins_with_a_tilde_is_a_file(epsilon, summaries):
    assert epsilon("run", "scenario=~mine.yaml", "planner=cruiser", "duration=0.1", "out=~out").status == 0
    assert [summary["scenario"] for summary in summaries("~out").values()] == ["~mine"]
    assert "name: ~mine" in epsilon("run", "--repeat", "~out", "--show").out


def test_a_scenario_whose_name_is_in_another_encoding_runs(epsilon, summaries):
    try:
        file = Path("~mine.yaml").rename(os.fsdecode(b"caf\xe9.yaml"))
    except (OSError, UnicodeError):
        pytest.skip("this file system takes no such name")
    assert epsilon("run", f"scenario={file}", "planner=cruiser", "duration=0.1", "out=out").status == 0
    assert [summary["scenario"][:3] for summary in summaries("out").values()] == ["caf"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda scene: scene["setup"].update(actor_ids=[]),
        lambda scene: scene["vehicle"].update(length=float("nan")),
        lambda scene: scene["lanes"][0].update(id=1e308),
        lambda scene: scene["lanes"][0].update(successors=[[]]),
    ],
)
def test_replay_names_a_scene_whose_values_are_of_the_wrong_kind(epsilon, damage):
    file = Path("old/episodes/one/scene.json")
    scene = json.loads(file.read_bytes())
    damage(scene)
    file.write_text(json.dumps(scene))
    result = epsilon("replay", "old", "--screenshot", "picture.png")
    assert result.status == 2 and "scene.json is damaged" in result.err


def test_a_failed_write_names_the_file_and_keeps_the_earlier_one(tmp_path):
    file = tmp_path / "new" / "table.csv"
    with replacing(file) as stream:
        stream.write(b"earlier")
    with pytest.raises(OSError, match=r"table\.csv"), replacing(file) as stream:
        stream.write(b"half")
        raise OSError(28, "No space left on device")
    assert [path.read_bytes() for path in file.parent.iterdir()] == [b"earlier"]
