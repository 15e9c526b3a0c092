"""The commands and files that the pages on suites and on extending show."""

import re
import shlex
from pathlib import Path

import pytest

from epsilon.cli import batch
from epsilon.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = {name: (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("suites", "extending")}
COMMANDS = [line for text in PAGES.values() for line in re.findall(r"^epsilon (.+)", text, re.MULTILINE)]


def yaml_block(page, containing):
    return next(
        block for block in re.findall(r"```yaml\n(.*?)```", PAGES[page], re.DOTALL) if containing in block
    )


@pytest.fixture
def planned(monkeypatch):
    """The jobs that a command would run, with every setting checked."""
    jobs = []
    monkeypatch.setattr(batch, "run_batch", lambda some, *_: jobs.extend(some) or 0)
    monkeypatch.chdir(ROOT)
    monkeypatch.syspath_prepend(ROOT / "docs" / "examples" / "own_planner")
    return jobs


@pytest.mark.parametrize("command", [command for command in COMMANDS if "launcher=ray" not in command])
def test_a_command_is_accepted(command, planned):
    assert main(shlex.split(command)) == 0
    assert planned


def test_the_suite_file_has_every_combination(planned, tmp_path):
    (tmp_path / "noise.yaml").write_text(yaml_block("suites", "scenarios:"))
    assert main(["suite", str(tmp_path / "noise.yaml")]) == 0
    assert len({job.name for job in planned}) == 2 * 2 * 2 * 2 * 10
    assert {job.seed for job in planned} == set(range(100, 110))


def test_a_planner_file_builds_on_a_bundled_one(planned, tmp_path):
    (tmp_path / "planner").mkdir()
    (tmp_path / "planner" / "mine.yaml").write_text(yaml_block("extending", "defaults:"))
    assert main(["run", "--config-dir", str(tmp_path), "planner=mine"]) == 0
    assert (planned[0].config.planner.name, planned[0].config.planner.settings.cfb) == ("mine", False)
