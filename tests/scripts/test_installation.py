"""What `scripts/epsilon` does before its first run, and the commands that messages give for the extras."""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

from epsilon.core.extras import PACKAGES

ROOT = Path(__file__).parents[2]
# In place of pip, an installation that notes itself and lasts until its input is closed.
FIRST_RUN = """
import sys, environment

def install(installs):
    print("installing", flush=True)
    sys.stdin.read()
    environment.PYTHON.parent.mkdir(exist_ok=True)
    environment.PYTHON.touch()

environment._install = install
environment.prepare_to_run()
"""


def two_first_runs(folder):
    """Returns them once the first is installing and the second is waiting."""
    (folder / "scripts").mkdir()
    for name in ("pyproject.toml", "scripts/environment.py"):
        shutil.copy(ROOT / name, folder / name)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", FIRST_RUN]
    first = subprocess.Popen(command, cwd=folder / "scripts", text=True, **pipes)
    assert first.stdout.readline() == "installing\n"
    second = subprocess.Popen(
        command, cwd=folder / "scripts", text=True, **pipes | {"stderr": subprocess.STDOUT}
    )
    assert second.stdout.readline().startswith("Waiting for another run")
    return first, second


def test_of_two_first_runs_only_one_installs(tmp_path):
    first, second = two_first_runs(tmp_path)
    first.communicate()
    assert (second.communicate()[0], first.returncode, second.returncode) == ("", 0, 0)


def test_a_killed_installation_is_taken_over(tmp_path):
    first, second = two_first_runs(tmp_path)
    first.kill()
    first.communicate()
    assert (second.communicate()[0], second.returncode) == ("installing\n", 0)


def test_messages_name_the_packages_of_each_extra():
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    for extra, packages in PACKAGES.items():
        declared = ast.literal_eval(re.search(rf"^{extra} = (.+)", project, re.MULTILINE)[1])
        assert tuple(each.partition(">=")[0] for each in declared) == packages
