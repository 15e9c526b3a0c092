"""`epsilon explain`: the policies of one cycle, with their costs."""

import itertools
import json

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit

SHOWN = 0.02  # the least probability of an intention that is printed


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "explain",
        """
        Drive a stored episode again up to one moment. Print every policy that the planner weighed then, with
        the terms of its cost or the reason why it was infeasible, and what it believed of the others.
        "2 keep/moderate, 3 left/moderate" is a policy of five actions.
        """,
        "epsilon explain results/mine/episodes/cut_in-epsilon-seed0 --at 4.5",
    )
    parser.add_argument("episode", metavar="EPISODE", type=typed_path, help="an episode's folder")
    parser.add_argument("--at", metavar="SECONDS", type=float, required=True, help="from the episode's start")
    parser.add_argument("--json", action="store_true", help="print the policies as JSON")
    add_config_dirs(parser)
    options = parser.parse_args(arguments)

    from epsilon.core.side import Side
    from epsilon.experiments.explaining import beliefs, policies, policy_rows, reasoning_at

    reasoning = reasoning_at(options.episode, options.at, options.config_dir)
    if options.json:
        print(json.dumps(policy_rows(reasoning), indent=2))
        return Exit.OK
    weighed, others = policies(reasoning), beliefs(reasoning)
    weighed["policy"] = weighed["policy"].map(_short)
    weighed["reason"] = weighed.pop("reason")  # last, since it is long
    others["side"] = others["side"].map({Side.LEFT: "left", Side.NONE: "keep", Side.RIGHT: "right"})
    for table in (weighed, others[others["probability"] >= SHOWN]):
        if len(table):
            print(table.to_string(index=False, float_format="{:.2f}".format), end="\n\n")
    return Exit.OK


def _short(policy: str) -> str:
    return ", ".join(f"{len(list(run))} {action}" for action, run in itertools.groupby(policy.split()))
