"""Servers that are absent, wrong, shared, frozen or dead, and what is left on those that live."""

import gc
import signal
import socket
from pathlib import Path

import pytest

from carla_bridge.standin import StandIn
from epsilon.core.errors import BackendError
from epsilon.core.vehicle import Command

COAST = Command(0.0, 0.0)
QUEUE = "flows: [{lane: 1, head: 60, tail: -20, speed: 10}]"


def drive(backend, ticks=300):
    for _ in range(ticks):
        backend.step(COAST)


def test_no_server_names_the_address(start):
    with socket.create_server(("127.0.0.1", 0)) as placeholder:
        port = placeholder.getsockname()[1]
    with pytest.raises(BackendError, match=rf"no CARLA server answers at 127\.0\.0\.1:{port} within 0\.2 s"):
        start(StandIn(port, None), timeout=0.2)


def test_another_version_is_refused_before_its_frames_can_crash_the_client(faulty, start, carla):
    probe = faulty("--version", "0.10.0")
    with pytest.raises(BackendError, match="Unreal 5"):
        start(probe)
    ours = carla.Client(probe.host, probe.port, 1).get_client_version()
    other = "0.9.15" if ours == "0.9.16" else "0.9.16"
    with pytest.raises(BackendError, match=f"pip install carla=={other}"):
        start(faulty("--version", other))


def test_closing_restores_the_settings_that_were_found(faulty, start, onlooker, carla):
    server = faulty()
    world = onlooker(server).get_world()
    world.apply_settings(carla.WorldSettings(synchronous_mode=True, fixed_delta_seconds=0.02, max_substeps=4))
    backend, _ = start(server, QUEUE, no_rendering=True)
    assert world.get_settings().no_rendering_mode
    backend.close()
    found = world.get_settings()
    assert (found.synchronous_mode, found.fixed_delta_seconds, found.max_substeps) == (True, 0.02, 4)
    assert not found.no_rendering_mode


@pytest.mark.parametrize("reload", [True, False])
def test_what_a_killed_run_left_behind_is_cleared(faulty, start, onlooker, assert_clean, reload):
    server = faulty()
    _, abandoned = start(server, QUEUE, timeout=2.0)
    episode = onlooker(server).get_world().id
    backend, truth = start(server, QUEUE, reload=reload)
    assert (onlooker(server).get_world().id != episode) == reload
    assert truth.actors.x == pytest.approx(abandoned.actors.x, abs=0.01)
    backend.close()
    assert_clean(server)


def test_a_second_client_that_ticks_is_noticed(standin, start, onlooker, assert_clean):
    backend, _ = start(standin, QUEUE)
    onlooker(standin).get_world().tick()
    with pytest.raises(BackendError, match="stop any other client"):
        backend.step(COAST)
    backend.close()
    assert_clean(standin)


def test_an_ego_that_someone_destroys_is_noticed(standin, start, onlooker, eventually):
    backend, _ = start(standin)
    world = onlooker(standin).get_world()
    eventually(lambda: list(world.get_actors().filter("vehicle.*")))[0].destroy()
    with pytest.raises(BackendError, match="the ego has vanished"):
        backend.step(COAST)


def test_a_killed_server_is_lost(faulty, start):
    server = faulty()
    backend, _ = start(server, QUEUE, timeout=1.5)
    drive(backend, 5)
    server.process.kill()
    with pytest.raises(BackendError, match=f"lost the CARLA server at {server.host}:{server.port}"):
        drive(backend)


def test_a_server_whose_stream_falls_silent_is_lost(faulty, start):
    server = faulty("--fault", "silence", "--after", 100)
    backend, _ = start(server, QUEUE, timeout=1.5)
    with pytest.raises(BackendError, match="lost the CARLA server"):
        drive(backend)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="this system cannot suspend a process by a signal")
def test_a_frozen_server_is_clean_once_it_thaws(faulty, start, assert_clean):
    server = faulty()
    backend, _ = start(server, QUEUE, timeout=1.5)
    server.process.send_signal(signal.SIGSTOP)
    with pytest.raises(BackendError, match="lost the CARLA server"):
        drive(backend)
    backend.close()
    server.process.send_signal(signal.SIGCONT)
    assert_clean(server)


def test_episodes_repeat_exactly_and_leave_no_threads_or_sockets(standin, start):
    def held():
        gc.collect()
        return [len(list(Path("/proc/self", name).glob("*"))) for name in ("task", "fd")]  # 0 without /proc

    ends, counts = set(), []
    for _ in range(5):
        backend, _ = start(standin, QUEUE)
        drive(backend, 10)
        truth = backend.step(COAST)
        ends.add((truth.ego, *truth.actors.x))
        backend.close()
        counts.append(held())
    assert len(ends) == 1
    assert all(last <= first + 2 for first, last in zip(counts[0], counts[-1], strict=True))
