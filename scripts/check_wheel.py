"""Installs the package as a user would, into a new environment, and runs the ablation from an empty folder.

    python scripts/check_wheel.py                          the wheel, on this Python
    python3.13 scripts/check_wheel.py --git duration=1     the last commit, with short episodes
    python scripts/check_wheel.py --scenario FILE          also a scenario of your own, of any format

The environment has no torch, is made read-only, and must be unchanged afterwards. Needs only the standard
library, and git.
"""

import argparse
import csv
import os
import shutil
import stat
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKED = {  # where each folder of the checkout lies in the wheel
    "epsilon": "epsilon",
    "carla_bridge": "carla_bridge",
    "configs": "epsilon/configs",
    "scenarios": "epsilon/scenarios",
}
ABLATION_EPISODES = 9  # three planners at three levels, with one seed


def run(*command: object, folder: Path) -> None:
    """Nothing of the checkout or of earlier runs is visible to the command."""
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables["EPSILON_CACHE"] = str(folder.parent / "cache")
    words = [str(word) for word in command]
    print("==", Path(words[0]).name, *words[1:], flush=True)
    if subprocess.call(words, cwd=folder, env=variables):
        sys.exit("check_wheel: that command failed")


def check_contents(wheel: Path) -> None:
    listing = subprocess.check_output(["git", "ls-files", "-z", *PACKED], cwd=ROOT, encoding="utf-8")
    tracked = (name.partition("/") for name in listing.split("\0") if name)
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    missing = {f"{PACKED[folder]}/{rest}" for folder, _, rest in tracked} - names
    stray = {name for name in names if name.partition("/")[0] not in PACKED.values()}
    if missing or stray:
        sys.exit(f"check_wheel: the wheel lacks {sorted(missing)} and should not have {sorted(stray)}")


def install(scratch: Path, folder: Path, from_git: bool, without_carla: bool) -> Path:
    """Returns the `epsilon` command."""
    run(sys.executable, "-m", "venv", scratch / "venv", folder=folder)
    python = scratch / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pip = (python, "-m", "pip", "--quiet", "--disable-pip-version-check")
    source: object = f"git+{ROOT.as_uri()}"
    if not from_git:
        run(*pip, "wheel", "--no-deps", "--wheel-dir", scratch, ROOT, folder=folder)
        source = wheel = next(scratch.glob("*.whl"))
        check_contents(wheel)
    run(*pip, "install", "--no-compile", source, folder=folder)
    if without_carla:
        run(*pip, "uninstall", "--yes", "carla", folder=folder)
    return python.with_name("epsilon" + python.suffix)


def files_of(environment: Path) -> dict[Path, int]:
    """With the time of each one's last change. Bytecode, which Python can do without, is left out."""
    files = (path for path in environment.rglob("*") if path.is_file() and ".pyc" not in path.suffixes)
    return {path: path.stat().st_mtime_ns for path in files}


def set_writable(environment: Path, writable: bool) -> None:
    for path in environment.rglob("*"):
        if not path.is_symlink():
            mode = path.stat().st_mode
            path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


def use(epsilon: Path, folder: Path, overrides: list[str]) -> None:
    out = folder / "résultats [1]"
    run(epsilon, "list", folder=folder)
    run(epsilon, "suite", "ablation", "seeds=1", f"out={out.name}", *overrides, folder=folder)
    with (out / "episodes.csv").open(encoding="utf-8", newline="") as stream:
        episodes = list(csv.DictReader(stream))
    if sum(float(episode["travel_efficiency"]) > 0.0 for episode in episodes) != ABLATION_EPISODES:
        sys.exit(f"check_wheel: the ablation did not drive {ABLATION_EPISODES} episodes")
    episode = out / "episodes" / episodes[0]["episode"]
    run(epsilon, "replay", episode, "--screenshot", out / "frame.png", "--at", "0.5", folder=folder)
    for name in ("report.html", "frame.png"):
        if not (out / name).is_file():
            sys.exit(f"check_wheel: {name} was not written")


def run_files(epsilon: Path, folder: Path, scenarios: list[Path]) -> None:
    """Two seconds each of a scenario file on an OpenDRIVE map, of OpenSCENARIO, and of those given."""
    shutil.copytree(ROOT / "docs/examples/openscenario", folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "scenarios/hard_brake.yaml", folder)
    runs = [["scenario=hard_brake.yaml", "map=road.xodr"], ["scenario=cut_in.xosc"]]
    for overrides in runs + [[f"scenario={path.resolve()}"] for path in scenarios]:
        run(epsilon, "run", *overrides, "duration=2", "html=false", folder=folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--git", action="store_true", help="install with git+file://, not from a wheel")
    parser.add_argument("--without-carla", action="store_true", help="remove carla before running")
    parser.add_argument("--scenario", type=Path, action="append", default=[], help="a further file to run")
    parser.add_argument("overrides", nargs="*", help="for `epsilon suite ablation`")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="epsilon-") as temporary:
        scratch = Path(temporary)
        folder, environment = scratch / "empty", scratch / "venv"
        folder.mkdir()
        epsilon = install(scratch, folder, options.git, options.without_carla)
        before = files_of(environment)
        set_writable(environment, False)
        try:
            use(epsilon, folder, options.overrides)
            run_files(epsilon, folder, options.scenario)
        finally:
            set_writable(environment, True)
        # An administrator can write whatever the permissions say.
        if changed := before.items() ^ files_of(environment).items():
            sys.exit(f"check_wheel: the run wrote into the installation: {min(changed)[0]}")
    print("check_wheel: the installation works")


if __name__ == "__main__":
    main()
