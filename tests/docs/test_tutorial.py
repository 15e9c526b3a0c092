"""A reader follows the tutorial: saves each file that it shows, and types each command."""

import os
import re
import shlex
from pathlib import Path

from epsilon.cli.main import main
from epsilon.simulation.library import load_scenario

PAGE = Path(__file__).parents[2] / "docs/tutorial.md"
BLOCK = re.compile(r"(?:as\s`(\S+)`:\n\n)?^```\w+\n(.*?)^```", re.DOTALL | re.MULTILINE)


def type_in(line, monkeypatch):
    program, *arguments = shlex.split(line, comments=True)
    if program == "export":
        name, folder = arguments[0].split("=")
        assert name == "PYTHONPATH"
        monkeypatch.setenv(name, folder, prepend=os.pathsep)  # for the workers
        monkeypatch.syspath_prepend(Path(folder).resolve())
    else:
        assert program == "epsilon" and main(arguments) == 0, line


def test_the_tutorial_goes_as_it_says(tmp_path, monkeypatch, summaries):
    monkeypatch.chdir(tmp_path)
    steps = PAGE.read_text(encoding="utf-8").partition("\n## 1.")[2]  # what comes before is the installation
    for file, text in BLOCK.findall(steps):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        else:
            for line in text.splitlines():
                type_in(line, monkeypatch)

    def outcomes(out):
        return sorted((each["planner"], each["failed_criterion"] or "") for each in summaries(out).values())

    assert outcomes("merge") == outcomes("van") == [("epsilon", "")]
    assert outcomes("sweep") == 2 * [("constant_speed", "no_collision")] + 2 * [("epsilon", "")]
    assert outcomes("mine") == outcomes("cured") == [("follower", "")]
    assert outcomes("crash") == [("follower", "no_collision")]
    assert all(Path(name).stat().st_size for name in ("merge.png", "sweep/report.html", "sweep/episodes.csv"))
    (failure,) = map(load_scenario, Path("search/failures").iterdir())
    assert not failure.flows and failure.actors[0].s.low == failure.actors[0].s.high
