import os
import subprocess
import sys
from types import SimpleNamespace

from epsilon.experiments import progress
from epsilon.experiments.compiling import NOTICE

PROGRAM = """
import sys
from epsilon.experiments.compiling import compiling_in_turn, on_compiling
from epsilon.core.bicycle import travel

print("ready", flush=True)
sys.stdin.read()
with on_compiling(lambda: print("compiled travel")), compiling_in_turn():
    print(travel(10.0, -2.0, 1.0))
"""


def test_workers_that_start_together_compile_once(tmp_path):
    options = {
        "env": os.environ | {"EPSILON_CACHE": str(tmp_path)},
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "text": True,
    }
    with (
        subprocess.Popen([sys.executable, "-c", PROGRAM], **options) as first,
        subprocess.Popen([sys.executable, "-c", PROGRAM], **options) as second,
    ):
        assert first.stdout.readline() == second.stdout.readline() == "ready\n"
        first.stdin.close()
        second.stdin.close()
        outputs = [first.stdout.read(), second.stdout.read()]
    assert all(output.endswith("(9.0, 8.0)\n") for output in outputs)
    assert sorted("compiled" in output for output in outputs) == [False, True]


def test_compilation_is_announced_once_and_then_counted(capsys, monkeypatch):
    view = progress.ProgressView()
    for second in range(13):
        monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda second=second: 100.0 + second))
        view.compiling()
    notice, *counts = capsys.readouterr().err.splitlines()
    assert notice == NOTICE and [line.split()[1] for line in counts] == ["7", "13"]
