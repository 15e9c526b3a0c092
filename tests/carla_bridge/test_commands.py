"""The commands as a user runs them, with servers that fail and users who interrupt."""

import json
import os
import signal
import subprocess
import sys

import pytest

from epsilon.cli.main import main


@pytest.fixture
def epsilon(tmp_path, monkeypatch, capsys):
    """Runs a command in this process against a server. Returns its status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("carla_bridge.driving.calibration.cache_folder", lambda name: tmp_path / name)
    monkeypatch.setenv("COLUMNS", "400")

    def run(server, *arguments):
        address = ["backend=carla", f"backend.port={server.port}"] if server else []
        status = main([*arguments, *address])
        return status, "".join(capsys.readouterr())

    return run


def summaries(out):
    files = sorted(out.glob("episodes/*/summary.json"))
    return [json.loads(file.read_bytes()) for file in files]


@pytest.mark.parametrize("blueprint", ["vehicle.tesla.model3", "vehicle.lincoln.mkz_2020"])
def test_the_merge_succeeds_and_says_that_it_ran_on_the_standin(
    epsilon, standin, assert_clean, tmp_path, blueprint
):
    status, _ = epsilon(standin, "run", f"backend.blueprint={blueprint}", "strict=true", "out=out")
    (summary,) = summaries(tmp_path / "out")
    assert (status, summary["success"], summary["backend"]) == (0, True, "carla")
    assert summary["tracking_lateral_rms"] < 0.15
    assert summary["details"]["server"].startswith("stand-in")
    assert_clean(standin)


@pytest.mark.parametrize("fault", ["die", "hang"])
def test_a_lost_server_is_an_error_and_finished_episodes_stay(epsilon, faulty, tmp_path, fault):
    server = faulty("--fault", fault, "--after", 240)  # an episode takes 55 ticks to start and 80 to drive
    status, text = epsilon(
        server, "run", "-m", "seed=0,1", "html=false", "duration=4", "backend.timeout=1.5", "out=out"
    )
    first, second = summaries(tmp_path / "out")
    assert (status, first["status"], second["status"]) == (3, "completed", "error")
    assert not second["at_fault"]
    assert 0.0 < second["duration"] < 4.0
    assert "lost the CARLA server" in text
    assert "Traceback" not in text


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to another process")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_run_keeps_its_result_and_cleans_the_server(
    faulty, onlooker, eventually, assert_clean, tmp_path, name
):
    server = faulty()
    arguments = [
        "scenario=both_lanes_blocked",
        "duration=3000",
        "backend=carla",
        f"backend.port={server.port}",
    ]
    command = [sys.executable, "-m", "epsilon", "run", *arguments, f"out={tmp_path}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run:
        try:
            world = onlooker(server).get_world()
            eventually(lambda: world.get_settings().synchronous_mode, 200.0)
            client = onlooker(server)
            eventually(lambda: _is_driving(client.get_world()), 200.0)
            run.send_signal(getattr(signal, name))
            text, _ = run.communicate(timeout=100.0)
        finally:
            run.kill()
    (summary,) = summaries(tmp_path)
    assert (run.returncode, summary["status"]) == (130, "error")
    assert summary["duration"] > 0.5
    assert "interrupted" in text
    assert "Traceback" not in text
    assert_clean(server)


def _is_driving(world):
    return world.get_snapshot().timestamp.elapsed_seconds > 5.0 and len(
        world.get_actors().filter("vehicle.*")
    )


def test_the_doctor_passes_an_installation_without_a_server(epsilon):
    status, text = epsilon(None, "doctor")
    assert status == 0
    assert "numba compiles and OSQP solves" in text
    assert "broken_down_merge fits" in text


def test_the_doctor_passes_a_sound_server_and_leaves_it_clean(epsilon, standin, assert_clean):
    status, text = epsilon(standin, "doctor")
    passed = [line.split()[1] for line in text.splitlines() if line.startswith("ok")]
    assert status == 0
    assert {"server", "vehicle", "steering", "pedals", "response", "map", "scenario", "repeats"} <= set(
        passed
    )
    assert_clean(standin)


@pytest.mark.parametrize(
    ("options", "line"),
    [
        (("--fault", "mirrored-steering"), "FAIL steering the car turns the wrong way"),
        (("--fault", "no-drive"), "the throttle is too weak"),
        (("--version", "0.10.0"), "FAIL server the server is CARLA 0.10.0"),
    ],
)
def test_the_doctor_finds_each_fault(epsilon, faulty, options, line):
    status, text = epsilon(faulty(*options), "doctor")
    assert status == 3
    assert line in " ".join(text.split())


def test_a_calibration_improves_the_response_and_later_runs_use_it(epsilon, standin, assert_clean, tmp_path):
    status, text = epsilon(standin, "calibrate")
    words = text.split("test profile:")[1].split()
    assert status == 0
    assert float(words[5]) < float(words[0])
    assert_clean(standin)
    epsilon(standin, "run", "duration=0.5", "out=tesla")
    epsilon(standin, "run", "duration=0.5", "out=lincoln", "backend.blueprint=vehicle.lincoln.mkz_2020")
    tesla, lincoln = (
        summaries(tmp_path / name)[0]["details"]["calibration"] for name in ("tesla", "lincoln")
    )
    assert tesla != lincoln == "none"


ABORTING = """
import os, pathlib, carla

def load_world(*arguments, load=carla.Client.load_world, **options):
    with open("loads", "a") as file:
        file.write("x")
    if len(pathlib.Path("loads").read_text()) == 2:
        os.abort()
    return load(*arguments, **options)

carla.Client.load_world = load_world
"""


def test_no_episode_is_lost_when_the_client_aborts_in_a_load(epsilon, faulty, tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text(ABORTING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    (tmp_path / "two.yaml").write_text("scenarios: broken_down_merge\nplanners: constant_speed\nseeds: 2\n")
    words = ("two.yaml", "map=EpsilonStandIn", "duration=0.2", "workers=1", "html=false", "out=out")
    status, printed = epsilon(faulty(), "suite", *words)
    assert (status, (tmp_path / "loads").read_text()) == (0, "xxx"), printed
    assert [each["status"] for each in summaries(tmp_path / "out")] == ["completed"] * 2
