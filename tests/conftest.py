import re
from pathlib import Path

import pytest

pytest_plugins = [
    "tests.fixtures.commands",
    "tests.fixtures.lane_graphs",
    "tests.fixtures.recordings",
    "tests.fixtures.scripted_episodes",
]
CRASHED = []


@pytest.fixture(scope="session", autouse=True)
def no_worker_for_one_episode():
    """Without `workers`, a run or sweep stays in the test's process, which is quick and sees its patches."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("epsilon.experiments.cores.IN_TURN", 0)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data beside the checkout."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data (../shared/data) is not beside this checkout")
    return folder


@pytest.hookimpl(optionalhook=True)
def pytest_handlecrashitem(crashitem, report, sched):
    """CARLA's client now and then aborts its process as it loads a world. Such a test gets two more tries."""
    if re.search("carla|contract/", crashitem) and CRASHED.count(crashitem) < 2:
        CRASHED.append(crashitem)
        sched.mark_test_pending(crashitem)
        report.outcome = "rerun"


def pytest_report_teststatus(report):
    return ("rerun", "R", "RERUN") if report.outcome == "rerun" else None


def pytest_addoption(parser):
    parser.addoption(
        "--carla",
        metavar="HOST:PORT",
        help="run tests/simulation/contract against this server, not against a stand-in",
    )


@pytest.fixture(scope="session")
def standin():
    """A stand-in server on a free loopback port. It serves the outside maps as towns, where they exist."""
    pytest.importorskip("carla", reason="the carla wheel does not exist for this Python or machine")
    from carla_bridge.standin import launch

    maps = Path(__file__).parents[2] / "shared" / "data" / "maps"
    with launch(*(["--maps", str(maps)] if maps.is_dir() else [])) as server:
        yield server
