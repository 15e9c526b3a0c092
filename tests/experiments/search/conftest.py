import json
from pathlib import Path

import pytest

PLANTED = Path(__file__).parents[3] / "scripts" / "planted_faults"


@pytest.fixture
def straight(monkeypatch):
    """The arguments that choose the driver in which faults can be planted."""
    monkeypatch.syspath_prepend(PLANTED)
    return "--config-dir", PLANTED, "planner=straight"


@pytest.fixture
def planted_scenario():
    return lambda name: f"scenario={PLANTED / 'scenarios' / name}.yaml"


@pytest.fixture
def search(epsilon):
    """Searches in this process, into `out`, and gives what search.json holds."""

    def run(*arguments, status=0):
        result = epsilon("search", "hydra/launcher=basic", "html=false", "out=out", *arguments)
        assert result.status == status, result.err
        return json.loads(Path("out/search.json").read_bytes())

    return run
