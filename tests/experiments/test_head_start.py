import subprocess

import pytest
from numba.core import event

from epsilon.experiments import head_start


def compile_something():
    with event.trigger_event("numba:compile"):
        pass


@pytest.mark.parametrize(("cores", "expected"), [(1, 0), (2, 1)])
def test_one_process_is_started_for_a_cache_and_ends_with_the_run(tmp_path, monkeypatch, cores, expected):
    started, popen = [], subprocess.Popen

    def noting(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setenv("EPSILON_CACHE", str(tmp_path))
    monkeypatch.setattr(head_start, "usable_cores", lambda: cores)
    monkeypatch.setattr(subprocess, "Popen", noting)
    with head_start.head_start():
        assert not started
    for _ in range(2):
        with head_start.head_start():
            compile_something()
            compile_something()
    assert len(started) == expected and all(process.poll() is not None for process in started)


def test_the_second_process_does_its_work_without_an_error():
    assert head_start.plan_a_trajectory().speed == pytest.approx(10.0, abs=0.01)
    head_start.drive_without_planning()
