import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.suite import find_suite, read_suite, suite_names
from epsilon.experiments.expand import make_jobs
from epsilon.experiments.store import Store
from epsilon.simulation.library import scenario_names

PARTS = Path(__file__).parent / "parts"
HERE = ("hydra/launcher=basic", "html=false")  # in this process, which is quicker than starting workers


def statuses(summaries):
    return [summary["status"] for summary in summaries.values()]


@pytest.mark.skipif(sys.platform == "win32", reason="SIGKILL")
def test_one_worker_two_workers_and_a_killed_run_give_one_table(
    epsilon, small_suite, table, summaries, monkeypatch
):
    assert epsilon("suite", small_suite, "workers=2", "out=two").status == 0
    with monkeypatch.context() as patch:
        patch.setenv("DOUBLE_SEED_2", "kill_parent")
        command = [sys.executable, "-m", "epsilon", "suite", "--config-dir", PARTS, small_suite]
        # This returns only when the orphaned worker has left too, because it holds the pipes.
        killed = subprocess.run([*command, "workers=1", "out=one"], capture_output=True, timeout=300)
    assert killed.returncode == -9
    assert statuses(summaries("one")) == ["completed"] * 2
    resumed = epsilon("suite", small_suite, "workers=1", "out=one", "html=false")
    assert "2 of 6 episodes are already finished" in resumed.err
    assert table("one") == table("two")
    assert len({row["travel_efficiency"] for row in table("one")}) >= 3
    assert Path("two/report.html").is_file()


def test_a_sweep_gives_the_table_of_the_same_suite(epsilon, small_suite, table):
    epsilon("suite", small_suite, *HERE, "out=suite")
    sweep = [
        "scenario=broken_down_merge",
        "planner=cruiser",
        "duration=1",
        "traffic.headway=1.0,2.0",
        "seed=range(3)",
    ]
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "batch=4"]
    assert epsilon("run", "-m", *sweep, *launcher, "html=false", "out=sweep").status == 0
    assert table("sweep") == table("suite")
    assert {path.name for path in Path().iterdir()} == {"small.yaml", "suite", "sweep"}


@pytest.mark.skipif(sys.platform == "win32", reason="SIGKILL")
def test_a_worker_that_ends_costs_only_its_episode_and_only_a_killed_one_is_run_again(
    epsilon, small_suite, summaries, monkeypatch
):
    arguments = ("suite", small_suite, "traffic.headway=1", "seeds=4", "out=a")
    with monkeypatch.context() as patch:
        for seed, mishap in enumerate(("die", "segfault", "SIGKILL")):
            patch.setenv(f"DOUBLE_SEED_{seed}", mishap)
        result = epsilon(*arguments, "workers=2", "html=false")
    died, crashed, killed, _ = first = list(summaries("a").values())
    assert (result.status, statuses(summaries("a"))) == (3, ["error"] * 3 + ["completed"])
    assert [summary["failed_part"] for summary in first] == ["planner", "planner", None, None]
    assert died["error"] == "the planner failed at 0.50 s: its process ended (exit status 7)"
    assert "SIGSEGV" in crashed["error"] and "killed" in killed["error"]
    assert epsilon(*arguments, *HERE).status == 3
    assert statuses(summaries("a")) == ["error"] * 2 + ["completed"] * 2


def test_a_lost_server_is_given_up_and_the_other_does_the_rest(epsilon, small_suite, summaries):
    result = epsilon(
        "suite", small_suite, "backend=remote", "servers=dying:1,alive:2", "seeds=5", "html=false", "out=a"
    )
    assert result.status == 3
    assert len(summaries("a")) == 10
    assert statuses(summaries("a")).count("error") in (1, 2)


@pytest.mark.parametrize("file", ["summary.json", "trace.parquet"])
def test_a_damaged_episode_is_reported_and_run_again(epsilon, small_suite, table, file):
    arguments = ("suite", small_suite, *HERE, "seeds=1", "out=a")
    epsilon(*arguments)
    before = table("a")
    damaged, other = sorted(Path("a").glob(f"episodes/*/{file}"))
    whole, written = damaged.stat().st_size, other.stat().st_mtime_ns
    damaged.write_bytes(damaged.read_bytes()[:100])
    result = epsilon(*arguments)
    assert damaged.parent.name in result.err
    assert (result.status, table("a"), other.stat().st_mtime_ns) == (0, before, written)
    assert damaged.stat().st_size > whole / 2


def test_a_folder_takes_more_seeds_but_no_other_configuration(epsilon, small_suite, summaries):
    arguments = ("suite", small_suite, *HERE, "seeds=1", "out=a")
    epsilon(*arguments)
    for change, cause in [
        ("planner.speed=9", "planner"),
        ("duration=2", "scenario"),
        ("traffic.headway=1,3", "headway_3"),
    ]:
        result = epsilon(*arguments, change)
        assert (result.status, "another configuration" in result.err, cause in result.err) == (2, True, True)
    assert epsilon(*arguments, "first_seed=7").status == 0
    assert sorted(summary["seed"] for summary in summaries("a").values()) == [0, 0, 7, 7]
    Path("a/manifest.json").write_text('{"format_version": 3}')
    assert "format_version 3 is newer" in epsilon(*arguments).err


def test_a_folder_in_use_is_refused(epsilon, small_suite):
    with Store(Path("a"), {}):
        result = epsilon("suite", small_suite, "out=a")
    assert result.status == 2
    assert "another run" in result.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("senarios: cut_in", "line 1: unknown key 'senarios'; did you mean 'scenarios'"),
        ("scenarios: []", "empty"),
        ("scenarios: cut_in\nseeds: 0", "line 2"),
        ("scenarios: cut_in\nformat_version: 2", "newer"),
        ("scenarios: cut_in\nsettings: {planner._target_: os.getcwd}", "data only"),
        ("scenarios: cut_in\nsettings: {map: '${oc.env:HOME}'}", "is data"),
        ("scenarios: cut_in\nsettings: {hydra.searchpath: x}", "unknown key"),
        ("scenarios: cut_in\nsettings: {out: /somewhere}", "command line"),
        ("scenarios: cut_in\nsettings: {traffic.headway: 1, traffic: {headway: 2}}", "twice"),
        ("scenarios: cut_in\nsettings:\n  traffic.headway: 1,5", "comma"),
    ],
)
def test_a_bad_suite_file_is_refused_by_name(epsilon, text, message):
    Path("bad.yaml").write_text(text)
    result = epsilon("suite", "bad.yaml")
    assert result.status == 2
    assert "bad.yaml" in result.err
    assert message in result.err


def test_a_suite_finds_files_beside_it_and_keeps_names_as_text(epsilon, summaries):
    Path("mine/sub").mkdir(parents=True)
    Path("mine/sub/é.yaml").write_text("name: ../<b>\nduration: 0.2", encoding="utf-16")
    Path("mine/suite.yaml").write_text(
        "Scenarios: sub\\é.yaml\r\nplanners: Cruiser\r\nseeds: '1'", encoding="cp1252"
    )
    assert epsilon("suite", "mine/suite.yaml", "out=a").status == 0
    assert [summary["scenario"] for summary in summaries("a").values()] == ["../<b>"]


@pytest.mark.parametrize("name", suite_names())
def test_every_bundled_suite_composes(name, monkeypatch):
    monkeypatch.chdir(find_suite(name).parent)  # its files lie beside it
    jobs = make_jobs(Composer(), read_suite(find_suite(name)).grid)
    assert len({job.name for job in jobs}) == len(jobs) > 0


def test_the_library_suite_has_every_scenario_but_the_long_drives():
    library, *others = (
        set(read_suite(find_suite(name)).scenarios) for name in ("library", "hard", "interactive")
    )
    apart = {"expressway", "town_drive", "planners_merge", "planners_all_way_stop"}
    assert library == set(scenario_names()).difference(apart, *others)


def test_a_scenario_with_its_own_road_is_driven_once_whatever_the_maps(epsilon, summaries):
    Path("towns").mkdir()
    for name in ("a", "b"):
        shutil.copy(Path(__file__).parents[2] / "docs/examples/openscenario/road.xodr", f"towns/{name}.xodr")
    words = ("endurance", "map=towns", "planner=cruiser", "perception=ideal", "duration=0.2", "seeds=1")
    assert epsilon("suite", *words, "workers=1", "html=false", "out=a").status == 0
    roads = [(summary["scenario"], summary["map"]) for summary in summaries("a").values()]
    assert roads == [("expressway", None), ("town_drive", "a"), ("town_drive", "b")]
    assert "map applies to none" in epsilon("suite", *words, "scenario=expressway").err


def test_a_list_may_be_longer_than_the_name_of_a_file(epsilon):
    seeds = ",".join(str(10**8 + k) for k in range(30))
    result = epsilon("suite", "ablation", f"seed={seeds}", "planner=nobody")
    assert result.status == 2 and "nobody" in result.err and "too long" not in result.err
