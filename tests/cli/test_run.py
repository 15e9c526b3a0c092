import errno
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import yaml

from epsilon.cli.main import COMMANDS, main
from epsilon.documents.bundled import bundled_folder

SHORT = ("planner=cruiser", "duration=1")
NAME = "broken_down_merge-cruiser-seed0"


def trace(out):
    (file,) = Path(out).glob("episodes/*/trace.parquet")
    return pq.read_table(file, columns=["t", "id", "x", "y", "heading", "speed"]).to_pydict()


def test_a_run_leaves_the_promised_files_in_a_new_folder(epsilon, summaries):
    result = epsilon("run", *SHORT, "traffic.aggressiveness=3")
    (out,) = Path("results").iterdir()
    files = {file.name for file in (out / "episodes" / NAME).iterdir()}
    summary = summaries(out)[NAME]
    assert result.status == 0
    assert files >= {"config.yaml", "summary.json", "trace.parquet", "cycles.parquet"}
    assert (out / "episodes.csv").is_file()
    assert (summary["status"], summary["aggressiveness"], summary["planner"]) == ("completed", 3, "cruiser")
    assert summary["travel_efficiency"] == pytest.approx(10.0, abs=0.1)
    assert max(trace(out)["t"]) == pytest.approx(1.0)


def test_a_collision_ends_the_episode_and_fails_only_a_strict_run(epsilon, summaries):
    assert epsilon("run", "planner=cruiser", "out=a").status == 0
    assert epsilon("run", "planner=cruiser", "out=a", "strict=true").status == 1
    assert summaries("a")[NAME]["status"] == "collision"
    assert max(trace("a")["t"]) == pytest.approx((120 - 4.88) / 10, abs=0.15)


def test_the_stored_configuration_repeats_the_episode_without_the_scenario_file(epsilon):
    shutil.copy(bundled_folder("scenarios") / "broken_down_merge.yaml", "mine.yaml")
    epsilon("run", "scenario=mine.yaml", *SHORT, "planner.speed=8", "seed=4", "perception=noisy", "out=a")
    Path("mine.yaml").unlink()
    (episode,) = Path("a/episodes").iterdir()
    assert epsilon("run", "--repeat", episode, "out=b").status == 0
    assert epsilon("run", "--repeat", episode, "seed=5", "out=c").status == 0
    assert trace("a") == trace("b") != trace("c")


@pytest.mark.parametrize("line", ["_target_: os.getcwd", "speed: ${oc.env:HOME}"])
def test_a_stored_configuration_is_only_data(epsilon, line):
    config = yaml.safe_load(epsilon("run", *SHORT, "--show").out)
    config["planner"]["settings"] = yaml.safe_load(line)
    Path("config.yaml").write_text(yaml.safe_dump(config))
    result = epsilon("run", "--repeat", "config.yaml")
    assert result.status == 2
    assert "is data" in result.err


@pytest.mark.skipif(sys.platform == "win32", reason="the command is split as a POSIX shell would")
@pytest.mark.parametrize("folder", ["my café (2) [old], it's", "back\\slash=${x}"])
def test_paths_need_no_quoting_and_the_stored_command_repeats_the_run(epsilon, summaries, folder):
    Path(folder).mkdir()
    shutil.copy(bundled_folder("scenarios") / "broken_down_merge.yaml", f"{folder}/a b.yaml")
    assert epsilon("run", f"scenario={folder}/a b.yaml", *SHORT, f"out={folder}/out").status == 0
    (summary,) = summaries(f"{folder}/out").values()
    assert main([*shlex.split(summary["command"])[1:], "out=again"]) == 0
    assert trace(f"{folder}/out") == trace("again")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("senario=cut_in", "did you mean 'scenario'"),
        ("aggressiveness=3", "did you mean 'traffic.aggressiveness'"),
        ("traffic.agressiveness=3", "did you mean 'aggressiveness'"),
        ("planner.sped=3", "did you mean 'speed'"),
        ("planner=epsilom", "did you mean 'epsilon'"),
        ("scenario=broken_merge", "did you mean 'broken_down_merge'"),
        ("traffic.aggressiveness=4", "must be at most 3"),
        ("traffic.headway=nan", "not a finite number"),
        ("traffic.headway=1,5", "decimals take a point"),
        ("duration=-1", "at least 0"),
        ("seed=-1", "from 0 to"),
        ("seed=1.5", "whole number"),
        ("map=nowhere.xodr", "no such file"),
        ("planner._target_=os.getcwd", "not KEY=VALUE"),
        ("planner.speed=${oc.env:HOME}", "is data"),
        ("hud=perhaps", "unknown value"),
        ("map=~nobody-here.xodr", "no such file"),
        ("cut_in", "not KEY=VALUE"),
        ("-m seed=range(1000000000000)", "too many"),
        ("-m seed=0,1 hud=true", "one episode"),
        ("-m seed=0,1 hydra/launcher=jobli", "jobli"),
        ("servers=somewhere:2000", "needs backend=carla"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(epsilon, arguments, message):
    result = epsilon("run", "planner=cruiser", *arguments.split())
    assert result.status == 2
    assert message in result.err
    assert result.err.count("\n") == 1
    assert not list(Path().glob("results/*"))


def test_one_key_of_a_nested_section_leaves_the_others_as_they_were(epsilon):
    from epsilon.experiments.configuration.suite import flatten

    before = flatten(yaml.safe_load(epsilon("run", "--show").out)["planner"]["settings"])
    key = next(key for key in before if key.endswith(".response_time"))
    after = flatten(
        yaml.safe_load(epsilon("run", f"planner.{key}=0.33", "--show").out)["planner"]["settings"]
    )
    assert after == before | {key: 0.33}


@pytest.mark.parametrize(
    ("planner", "switch"),
    [("no_safety", "safety"), ("decoupled", "coupled"), ("mpdm", "tree"), ("no_cfb", "cfb")],
)
def test_an_ablation_differs_from_epsilon_in_one_switch(epsilon, planner, switch):
    full, ablated = (
        yaml.safe_load(epsilon("run", f"planner={name}", "--show").out) for name in ("epsilon", planner)
    )
    assert full["planner"]["settings"][switch] is True
    assert ablated["planner"] == {"name": planner, "settings": full["planner"]["settings"] | {switch: False}}


@pytest.mark.parametrize("sweep", [(), ("-m", "seed=0,1")])
@pytest.mark.parametrize("signal", ["SIGINT", "SIGTERM"])
def test_a_signal_keeps_the_drive_so_far(epsilon, summaries, monkeypatch, signal, sweep):
    monkeypatch.setenv("DOUBLE_SEED_0", signal)
    assert epsilon("run", *SHORT, *sweep, "out=a").status == 130
    assert [summary["status"] for summary in summaries("a").values()] == ["error"]
    assert max(trace("a")["t"]) == pytest.approx(0.5)


def test_a_lost_backend_is_an_error_and_is_stored_before_the_backend_closes(epsilon, summaries, monkeypatch):
    monkeypatch.setenv("DOUBLE_OUT", "a")
    result = epsilon("run", *SHORT, "backend=remote", "backend.host=dying", "out=a")
    assert (result.status, summaries("a")[NAME]["status"]) == (3, "error")
    assert "the server is lost" in result.err
    assert Path("a/stored_at_close").read_text() == NAME
    assert epsilon("run", *SHORT, "backend=remote", "out=a").status == 0  # another address is no other setup


def test_a_planner_that_raises_leaves_its_traceback(epsilon, monkeypatch):
    monkeypatch.setenv("DOUBLE_SEED_0", "raise")
    result = epsilon("run", *SHORT, "out=a")
    assert result.status == 3
    assert "ZeroDivisionError: my mistake" in result.err
    assert "doubles.py" in Path("a/episodes", NAME, "traceback.txt").read_text()


def test_a_full_disk_loses_only_the_episode_in_hand(epsilon, summaries, monkeypatch):
    write_bytes = Path.write_bytes

    def until_full(path, content):
        if "seed1" in path.parent.name and path.name == "config.yaml":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", until_full)
        result = epsilon("run", "-m", *SHORT, "seed=0,1,2", "out=a", "html=false")
    assert result.status == 3
    assert "No space left on device" in result.err
    assert [path.name for path in Path("a/episodes").iterdir()] == [NAME]
    assert epsilon("run", "-m", *SHORT, "seed=0,1,2", "out=a", "html=false").status == 0
    assert len(summaries("a")) == 3


def test_the_example_planner_stops_behind_the_hazard(epsilon, summaries, monkeypatch):
    example = Path(__file__).parents[2] / "docs" / "examples" / "own_planner"
    monkeypatch.syspath_prepend(example)
    result = epsilon("run", "--config-dir", example, "planner=lane_follower", "planner.headway=1.2", "out=a")
    (summary,) = summaries("a").values()
    rows = trace("a")
    last = {actor: (x, speed) for actor, x, speed in zip(rows["id"], rows["x"], rows["speed"], strict=True)}
    assert (result.status, summary["status"], summary["success"]) == (0, "completed", False)
    assert last[0][1] < 0.2
    assert last[1][0] - last[0][0] - 4.88 == pytest.approx(2.0, abs=0.5)  # its spacing


def test_list_names_what_the_other_commands_accept(epsilon):
    names = [line.split()[0] for line in epsilon("list").out.splitlines() if line.startswith("  ")]
    assert {"broken_down_merge", "epsilon", "idm_mobil", "cruiser", "ablation", "library"} <= set(names)


def test_list_and_help_load_no_large_library():
    code = (
        "import sys; from epsilon.cli.main import main; main(['--help']); main(['list']); print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "The paper's test drive" in printed
    assert {"hydra", "numba", "numpy", "rich", "scipy"}.isdisjoint(printed.splitlines()[-1].split())


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert f"  epsilon {command}" in capsys.readouterr().out.partition("examples:")[2]


def test_help_imports_nothing_slow_and_a_run_no_pygame(epsilon):
    program = (
        "import sys; from epsilon.cli.main import main; main(['--help']); assert 'numpy' not in sys.modules;"
        "assert main(['run', 'duration=0.1']) == 0; "
        "assert not {'pygame', 'torch', 'carla'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
