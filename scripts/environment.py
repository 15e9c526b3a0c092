"""Creates `.venv` in the checkout and installs what is missing. Needs only the standard library."""

import contextlib
import hashlib
import os
import signal
import subprocess
import sys
import time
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

    def is_ready():
        return PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted

    if not is_ready():
        with _alone():
            if not is_ready():  # whoever held the lock may have done it
                _install(installs)
                stamp.write_text(wanted, encoding="utf-8")


@contextlib.contextmanager
def _alone():
    """Wait for any other installation into `.venv`. The system frees the lock of a process that dies."""
    try:
        VENV.mkdir(exist_ok=True)
        file = (VENV / "install.lock").open("a")
    except OSError as error:
        print(f"epsilon: could not write to {VENV}: {error.strerror}", file=sys.stderr)
        sys.exit(3)
    with file:
        if not _lock(file):
            print("Waiting for another run that is installing into .venv.", file=sys.stderr)
            while not _lock(file):
                time.sleep(0.2)
        yield


def _lock(file):
    """False if another process has the lock."""
    try:
        if os.name == "nt":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # a file system without locks
        pass
    return True


def _install(installs):
    print("Installing into .venv. This happens once and takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        _step("create .venv (on Debian and Ubuntu, install python3-venv)", sys.executable, "-m", "venv", VENV)
    for arguments in installs:
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        _step("install " + arguments[-1], *pip, *arguments)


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
