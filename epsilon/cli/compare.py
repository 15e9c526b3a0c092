"""`epsilon compare`: two folders of results, episode by episode."""

import json

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.documents.paths import typed_path
from epsilon.experiments.cores import usable_cores
from epsilon.experiments.status import Exit


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "compare",
        """
        Pair the episodes of two folders of results. Show the differences with their intervals, and the
        episodes that newly fail or pass. The exit status is 1 if the second is significantly worse.
        """,
        "epsilon compare results/before results/after",
    )
    parser.add_argument("folders", nargs=2, metavar="DIR", type=typed_path, help="before, and after")
    parser.add_argument("--json", action="store_true", help="print the pairs as JSON")
    parser.add_argument("--columns", metavar="A,B", help="the metrics that the table shows")
    add_config_dirs(parser)
    options = parser.parse_args(arguments)

    from epsilon.reporting.collection import collect
    from epsilon.reporting.folders import joined, labels_of
    from epsilon.reporting.groups import failure_text
    from epsilon.reporting.metrics import chosen
    from epsilon.reporting.own_metrics import load_metrics, with_metrics
    from epsilon.reporting.regression import compare
    from epsilon.reporting.terminal import new_console, print_line, print_problems, print_table

    own = load_metrics(options.config_dir)
    columns = chosen(options.columns, [each.metric for each in own])
    parts = zip(labels_of(options.folders), options.folders, strict=True)
    both = joined({label: collect(folder, workers=usable_cores()) for label, folder in parts})
    found = compare(with_metrics(both, own), columns)
    changed = {"newly_failing": found.newly_failing, "newly_passing": found.newly_passing}
    if options.json:
        names = {
            key: [found.collection.path(after).name for after, _ in pairs]
            for key, pairs in {"pairs": found.pairs, **changed}.items()
        }
        print(json.dumps(names | {"unpaired": found.unpaired, "worse": found.worse}, indent=2))
    else:
        console = new_console()
        print_table(console, found.table)
        for key, pairs in changed.items():
            for after, _ in pairs:
                verdict = "" if after["success"] else f": {failure_text(after)}"
                print_line(console, f"{key.replace('_', ' ').capitalize()}: {after['episode']}{verdict}")
                print_line(console, f"  {after['command']}")
        for line in (*found.remarks, found.headline):
            print_line(console, line)
    print_problems(found.collection)
    return Exit.FAILED_CRITERIA if found.worse else Exit.OK
