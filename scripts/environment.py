"""Creates `.venv` in the checkout and installs what is missing. Needs only the standard library."""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EPSILON = PYTHON.with_name("epsilon" + PYTHON.suffix)


def prepare(purpose, *installs):
    """Run `pip install` with each list of arguments, unless that was done for today's dependencies."""
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit("epsilon needs Python 3.10 or later; this is " + sys.version.split()[0])
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8").split("\n[tool.")[0]
    wanted = hashlib.sha256(repr((project, installs, str(ROOT))).encode()).hexdigest()
    stamp = VENV / (purpose + ".installed")
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return
    print("Installing into .venv. This happens once and takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        _step("create .venv (on Debian and Ubuntu, install python3-venv)", sys.executable, "-m", "venv", VENV)
    for arguments in installs:
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        _step("install " + arguments[-1], *pip, *arguments)
    stamp.write_text(wanted, encoding="utf-8")


def prepare_to_run():
    prepare("run", ["--editable", "."])


def become(*command):
    """Hand this process over to the command, so that signals reach it directly."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec; the child gets Ctrl-C too
    sys.exit(subprocess.call(command))


def _step(aim, *command):
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        print("epsilon: could not " + aim, file=sys.stderr)
        sys.exit(3)
