import csv
import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from epsilon.cli.main import main

PARTS = Path(__file__).parent / "parts"


@dataclass
class Result:
    status: int
    out: str
    err: str


@pytest.fixture
def epsilon(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, from an empty folder, with the parts of `parts/` at hand."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(PARTS)
    monkeypatch.setenv("PYTHONPATH", str(PARTS), prepend=os.pathsep)

    def run(command, *arguments):
        folder = ["--config-dir", str(PARTS)] if command in ("run", "suite", "list") else []
        status = main([command, *folder, *map(str, arguments)])
        return Result(status, *capsys.readouterr())

    return run


@pytest.fixture
def small_suite(tmp_path):
    """Six episodes of one second."""
    path = tmp_path / "small.yaml"
    path.write_text(
        "scenarios: broken_down_merge\n"
        "planners: cruiser\n"
        "settings: {duration: 1, traffic.headway: [1.0, 2.0]}\n"
        "seeds: 3\n"
    )
    return path


@pytest.fixture
def summaries():
    def read(out):
        files = sorted(Path(out).glob("episodes/*/summary.json"))
        return {file.parent.name: json.loads(file.read_bytes()) for file in files}

    return read


@pytest.fixture
def table():
    """episodes.csv without the columns that time this machine, and the checksum over them."""

    def read(out):
        with Path(out, "episodes.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        assert rows
        return [
            {key: value for key, value in row.items() if "_ms" not in key and key != "checksum"}
            for row in rows
        ]

    return read
