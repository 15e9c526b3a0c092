"""The peak memory of a suite with its report, for several numbers of episodes. Linux only.

The episodes are two cycles long. To save time, all but the last --driven of them are copies, which the suite
finds and checks as it does when it resumes.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SUITE = "suite library scenario=hard_brake planner=constant_speed,idm_mobil duration=0.1 workers=1"
PLANNERS = 2
MEASURED = """
import contextlib, os, resource, sys
from epsilon.cli.main import main
with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
    status = main(sys.argv[1:])
print(*(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))
sys.exit(status)
"""


def run_suite(out, episodes):
    """Returns the peak MB of the main process, which also writes the report, and of its worker."""
    arguments = [*SUITE.split(), f"seeds={episodes // PLANNERS}", f"out={out}"]
    printed = subprocess.check_output([sys.executable, "-c", MEASURED, *arguments])
    return [round(int(kibibytes) * 1024 / 1e6) for kibibytes in printed.split()]


def copy_episode(original, folder, seed):
    shutil.copytree(original, folder, copy_function=os.link, ignore=shutil.ignore_patterns("summary.json"))
    summary = json.loads((original / "summary.json").read_bytes())
    labels = {"seed": seed, "command": summary["command"].replace("seed=0", f"seed={seed}")}
    (folder / "summary.json").write_text(json.dumps(summary | labels), encoding="ascii")


def measure(first, episodes, driven):
    with tempfile.TemporaryDirectory() as out:
        shutil.copy(first / "manifest.json", out)
        for original in (first / "episodes").iterdir():
            for seed in range((episodes - driven) // PLANNERS):
                name = original.name.replace("seed0", f"seed{seed}")
                copy_episode(original, Path(out, "episodes", name), seed)
        return run_suite(out, episodes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("episodes", nargs="*", type=int, default=[100, 1000, 10_000])
    parser.add_argument("--driven", type=int, default=1000, help="at most so many are really driven")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as first:
        run_suite(first, PLANNERS)  # it also compiles, which takes more memory than any suite
        print(
            "| Episodes | Of them driven | Main process with the report, MB | Worker, MB |\n|---|---|---|---|"
        )
        for episodes in given.episodes:
            driven = min(episodes, given.driven)
            own, worker = measure(Path(first), episodes, driven)
            print(f"| {episodes:,} | {driven:,} | {own} | {worker} |", flush=True)


if __name__ == "__main__":
    main()
