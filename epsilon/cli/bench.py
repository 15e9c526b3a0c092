"""`epsilon bench`: time the planning cycle and whole episodes."""

import argparse
import math

from epsilon.cli.command import command_parser
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit

WORKLOADS = ("steady", "branching", "episodes")
CARS = (0, 5, 10, 20, 40, 200)
MOST_CARS = 250  # what the benchmark's road holds
DESCRIPTION = """
Time the cycle from observation to command, in CPU time, and print a table for each workload:
  steady     a frozen three-lane scene with more and more cars
  branching  the same, with five cars drifting towards the ego's lane
  episodes   whole episodes, with simulation, recording and metrics, in multiples of real time
Overrides are those of `epsilon run`.
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "bench",
        DESCRIPTION,
        "epsilon bench --out results/speed",
        "epsilon bench --json --workload branching --cars 20",
        "epsilon bench planner=mpdm",
    )
    add = parser.add_argument
    add("overrides", nargs="*", metavar="KEY=VALUE")
    add("--workload", choices=WORKLOADS, action="append", help="only this one; may be repeated")
    add("--json", action="store_true", help="print a list of rows, by default of the steady workload")
    add("--cars", type=int, action="append", metavar="N", help="only this number; may be repeated")
    add("--cycles", type=int, default=200, metavar="N", help="timed cycles for each row (default: 200)")
    add("--yardstick", type=float, metavar="MS", help="this machine's, to compare with the authors' code")
    add("--out", type=typed_path, metavar="DIR", help="write speed.json and the plot speed.png there")
    given = parser.parse_intermixed_args(arguments)
    given.cars = sorted(set(given.cars or CARS))
    given.workload = given.workload or (WORKLOADS[:1] if given.json else WORKLOADS)
    if not 0 <= given.cars[0] <= given.cars[-1] <= MOST_CARS:
        parser.error(f"--cars must be from 0 to {MOST_CARS}")
    if any(word.lower().startswith("out=") for word in given.overrides):
        parser.error("out= is for episodes; here give --out DIR")
    if not 1 <= given.cycles <= 1_000_000:
        parser.error("--cycles must be from 1 to 1000000")
    if given.yardstick is not None and not 0.0 < given.yardstick < math.inf:
        parser.error("--yardstick must be a positive number of milliseconds")
    return _run(given)


def _run(given: argparse.Namespace) -> int:
    import json

    from epsilon.experiments.bench.tables import print_rows
    from epsilon.experiments.bench.workloads import run_workload

    out = given.out
    if out:
        out.mkdir(parents=True, exist_ok=True)
    results = {}
    for name in (name for name in WORKLOADS if name in given.workload):
        results[name] = run_workload(name, given.overrides, given.cars, given.cycles, given.yardstick)
        if not given.json:
            print_rows(results[name])
    text = json.dumps([row for rows in results.values() for row in rows], indent=1)
    if given.json:
        print(text)
    if out:
        from epsilon.experiments.bench.figure import draw_speed

        (out / "speed.json").write_text(text + "\n", encoding="utf-8")
        if results.keys() != {"episodes"}:
            draw_speed(results.get("steady", []), results.get("branching", []), out / "speed.png")
    return Exit.OK
