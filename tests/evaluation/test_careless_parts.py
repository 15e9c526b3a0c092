"""No part can change what is judged, and a planner gains nothing by failing."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

from epsilon.core.copying import Copier
from epsilon.core.lane import Lane
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.vehicle import EgoState
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.recording import Recording
from epsilon.evaluation.results import rescore
from epsilon.experiments.compiling import compiling_excused

CARELESS = ("planner=careless", "html=false")
BUSY = """
duration: 2
road: {kind: crossroads, control: lights}
actors: [{name: cyclist, kind: cyclist, s: 20, speed: 3, offset: -1.9}, {name: cone, kind: obstacle, s: 60}]
"""
CRASH = "duration: 3\nroad: {kind: highway, lanes: 1, length: 400}\nactors: [{name: wall, s: 20}]"


@pytest.fixture
def run(epsilon, summaries):
    """Drives a scenario that is given as text. Returns the command's result, the summary and the folder."""
    names = (f"out{number}" for number in itertools.count())

    def drive(scenario, *overrides):
        Path("case.yaml").write_text(scenario)
        result = epsilon("run", "scenario=case.yaml", *CARELESS, *overrides, f"out={(out := next(names))}")
        ((name, summary),) = summaries(out).items()
        return result, summary, Path(out, "episodes", name)

    return drive


def evidence(folder):
    recording = Recording.read(folder)
    scene = vars(recording.scene) | {"setup": None}
    return scene, (folder / "trace.parquet").read_bytes(), (folder / "playback.zip").read_bytes()


@pytest.mark.parametrize(
    "part", ["planner.mistake=scribbles", "perception=scribbling", "controller=scribbling"]
)
def test_a_part_that_writes_into_its_input_changes_neither_this_episode_nor_the_next(run, part):
    before, spoilt, after = (run(BUSY, *overrides)[2] for overrides in ((), (part,), ()))
    assert Recording.read(before).scene.lights and Recording.read(before).frame(0).grid is not None
    assert evidence(before) == evidence(spoilt) == evidence(after)
    assert "mine" not in (spoilt / "config.yaml").read_text()


def test_a_planner_that_clears_the_lights_has_still_run_the_red_one(epsilon, summaries):
    epsilon("run", *CARELESS, "planner.mistake=scribbles", "scenario=red_light", "out=a")
    (summary,) = summaries("a").values()
    assert "obeys_lights" in summary["failed_criteria"]


def test_the_lanes_and_the_grid_stay_the_same_objects_until_they_change():
    lanes = [Lane(number, [(0.0, number), (9.0, number)]) for number in range(2)]
    grid, copy = OccupancyGrid(0.0, 0.0, 1.0, np.ones((2, 2), bool)), Copier()
    first, second, fewer = (
        copy(Observation(0.0, EgoState(0.0, 0.0, 0.0, 0.0), some, grid=grid))
        for some in (lanes, list(lanes), lanes[1:])
    )
    assert first.lanes is second.lanes and first.grid is second.grid is not grid
    assert fewer.lanes == first.lanes[1:] and fewer.lanes[0] is not lanes[1]


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ("raises", "RuntimeError: infeasible"),
        ("blames_the_backend", "not my fault"),
        ("feigns_ctrl_c", "KeyboardInterrupt"),
        ("exits", "sys.exit(0)"),
        ("nan", "not finite"),
        ("empty", "is empty"),
        ("own_clock", "must be the observation's"),
        ("no_plan", "not a Plan"),
        ("bad_extras", "ValueError"),
        ("cannot_explain", "ZeroDivisionError"),
        ("cannot_read_the_map", "before the start: KeyError"),
    ],
)
def test_a_planner_that_fails_before_a_collision_scores_no_better_than_one_that_collides(run, mistake, cause):
    (_, crashed, _), (result, failed, folder) = run(CRASH), run(CRASH, f"planner.mistake={mistake}")
    assert (crashed["status"], crashed["failed_part"]) == ("collision", None)
    assert (result.status, failed["failed_part"], failed["success"]) == (3, "planner", False)
    assert cause in failed["failure"] and cause in result.err and result.err.count("\n") == 1
    assert failed["driving_score"] < crashed["driving_score"]
    assert failed["score"] == crashed["score"] == 0.0
    assert rescore(folder)["driving_score"] == failed["driving_score"]


def test_the_failure_of_another_part_has_no_score(run):
    _, summary, _ = run(CRASH, "controller=scribbling", "controller.breaks=true")
    assert (summary["failed_part"], summary["driving_score"]) == ("controller", None)


def test_an_older_episode_counts_against_the_planner_if_its_traceback_says_so(run):
    folder = run(CRASH, "planner.mistake=raises")[2]
    scene = json.loads((folder / "scene.json").read_text())
    del scene["failed_part"]
    (folder / "scene.json").write_text(json.dumps(scene | {"format_version": 2}))
    (folder / "traceback.txt").write_text("    plan = stack.planner.plan(observation)\nRuntimeError")
    assert rescore(folder)["score"] == 0.0
    (folder / "traceback.txt").write_text("    observation = stack.perception.observe(truth)\nRuntimeError")
    assert rescore(folder)["driving_score"] is None


@pytest.mark.parametrize(
    ("mistake", "workers"), [("exits_at_once", 0), ("raises_at_once", 0), ("dies_at_once", 1)]
)
def test_a_planner_that_cannot_be_built_gets_one_line(epsilon, mistake, workers):
    result = epsilon("run", *CARELESS, f"planner.mistake={mistake}", f"workers={workers}", "strict=true")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "planner=careless cannot be built" in result.err
    assert not list(Path().glob("results/*"))


def test_a_module_that_exits_on_import_gets_one_line(epsilon):
    Path("mine/planner").mkdir(parents=True)
    Path("mine/planner/quitter.yaml").write_text("_target_: quitter.Planner")
    Path("mine/quitter.py").write_text("raise SystemExit(0)")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend("mine")
        result = epsilon("run", "--config-dir", "mine", "planner=quitter")
    assert (result.status, "SystemExit(0)" in result.err) == (2, True)


def test_a_hang_in_a_sweep_fails_its_episode_even_if_it_resists(epsilon, summaries, monkeypatch):
    monkeypatch.setattr("epsilon.experiments.cores.IN_TURN", 1)
    monkeypatch.setattr("epsilon.experiments.workers.GRACE", 6.0)
    Path("case.yaml").write_text(CRASH)
    mistakes = "planner.mistake=hangs,hangs_for_good"
    assert epsilon("run", "-m", *CARELESS, mistakes, "scenario=case.yaml", "timeout=2", "out=a").status == 3
    for summary in summaries("a").values():
        assert (summary["failed_part"], summary["score"]) == ("planner", 0.0)
        assert "the planner failed at 1.20 s: it gave no answer for 2 s" in summary["error"]
    assert "time.sleep(3600)" in next(Path("a").glob("episodes/*hangs-seed0/traceback.txt")).read_text()


def test_compiling_is_no_hang():
    pulse = Pulse()
    with compiling_excused(pulse), global_compiler_lock:
        assert pulse.compiling
    assert not pulse.compiling
