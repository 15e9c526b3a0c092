"""How many episodes the search and random seeds need to find a planted fault.

python scripts/search_benchmark.py [--repeats N] [--seeds N] [--out DIR] [FAULT ...]
"""

import argparse
import dataclasses
import math
import os
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.job import Job
from epsilon.experiments.search.failures import grouped, shrink_failures
from epsilon.experiments.search.hunt import Hunt, Trial, plan_hunt, run_trials
from epsilon.experiments.search.runner import Runner
from epsilon.experiments.search.settings import SearchSettings
from epsilon.experiments.search.workplace import opened
from epsilon.experiments.store import Store
from epsilon.simulation.library import load_scenario

PLANTED = Path(__file__).resolve().parent / "planted_faults"
# The scenario, the setting that plants the fault, and the failure that it leads to.
FAULTS = {
    "weak_brakes": ("cutting_in", {"planner.hardest_braking": 4.7}, "collision cutter"),
    "late_for_red": ("changing_light", {"planner.yellow_braking": 3.41}, "red_light"),
    "freezes": ("stepping_out", {"planner.fright": 1.441}, "stuck"),
}
PATIENCE = 200  # episodes after which a search is given up
CHUNK = 50  # seeds that are run at a time


def shows(trial: Trial, failure: str) -> bool:
    return trial.assessment.failure is not None and trial.assessment.failure.group == failure


def failing_seeds(hunt: Hunt, failure: str, count: int, runner: Runner, store: Store) -> int:
    """Of the scenario as it is, with the seeds that `epsilon suite` would use."""
    failed = 0
    for first in range(0, count, CHUNK):
        jobs = [Job(hunt.template.variant, seed) for seed in range(first, min(first + CHUNK, count))]
        for job, summary in zip(jobs, runner.run(jobs, store), strict=True):
            if not summary["success"]:
                failed += shows(Trial(hunt, job.seed, job, hunt.assess(job, summary, store)), failure)
    return failed


def first_failures(
    hunt: Hunt, failure: str, repeats: int, runner: Runner, folder: Path
) -> list[Trial | None]:
    found, settings = [], SearchSettings(budget=PATIENCE)
    for seed in range(repeats):
        seeded = dataclasses.replace(hunt, template=Job(hunt.template.variant, seed))
        with Store(folder / f"search-{seed}", {}) as store:
            trials = run_trials([seeded], settings, runner, store)
            found.append(next((trial for trial in trials if shows(trial, failure)), None))
    return found


def actors_left(trial: Trial, runner: Runner, folder: Path) -> str:
    groups = grouped([(trial, trial.assessment.failure)])
    (failure,) = shrink_failures(groups, SearchSettings().shrink, runner, folder)
    if failure.file is None:
        return "no file"
    return " and ".join(actor.name for actor in load_scenario(failure.file).actors) or "nobody"


def measure(name: str, given: argparse.Namespace, folder: Path) -> None:
    scenario, fault, failure = FAULTS[name]
    values = {"scenario": str(PLANTED / "scenarios" / f"{scenario}.yaml"), "planner": "straight", **fault}
    hunt = plan_hunt(Composer([str(PLANTED)]), values, {})
    options = RunOptions(out=str(folder / "seeds"), workers=given.workers)
    print(f"{name}: {len(hunt.space.dimensions)} ranges")
    with opened([hunt.template], {}, options, None) as (runner, store):
        runner.view.start(given.seeds + given.repeats * PATIENCE)  # at most
        if failed := failing_seeds(hunt, failure, given.seeds, runner, store):
            median = math.ceil(math.log(0.5) / math.log1p(-failed / given.seeds))
            print(f"  seeds: {failed} of {given.seeds} fail, so the median until the first is {median}")
        else:
            print(f"  seeds: none of {given.seeds} fails")
        found = first_failures(hunt, failure, given.repeats, runner, folder)
        counts = sorted(trial.number if trial else math.inf for trial in found)
        print(f"  search: median {statistics.median(counts):g} of {counts}")
        shrunk = [(trial, folder / f"shrunk-{seed}") for seed, trial in enumerate(found) if trial]
        left = Counter(actors_left(trial, runner, place) for trial, place in shrunk)
        print(f"    left in the shrunk files: {dict(left)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", metavar="FAULT", help=f"of {', '.join(FAULTS)}; by default all")
    parser.add_argument("--repeats", type=int, default=11, help="searches, each with a seed of its own")
    parser.add_argument("--seeds", type=int, default=1000, help="episodes that measure how rare a fault is")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="keeps the episodes, and resumes from them")
    given = parser.parse_args()
    if unknown := set(given.faults) - set(FAULTS):
        parser.error(f"unknown fault {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.faults or FAULTS:
            measure(name, given, (given.out or Path(scratch)) / name)


if __name__ == "__main__":
    sys.path.insert(0, str(PLANTED))  # the workers inherit it
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    main()
