"""`epsilon compare`: two folders of results, episode by episode."""

import json
import sys
from typing import TYPE_CHECKING

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.cores import usable_cores
from epsilon.experiments.status import Exit

if TYPE_CHECKING:
    from epsilon.reporting.regression import Regression


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "compare",
        """
        Pair the episodes of two folders of results. Show the differences with their intervals, and the
        episodes that newly fail or pass. Write compare.html, which plays both side by side. The exit status
        is 1 if the second is significantly worse.
        """,
        "epsilon compare results/before results/after",
    )
    add = parser.add_argument
    add("folders", nargs=2, metavar="DIR", type=typed_path, help="before, and after")
    add("--json", action="store_true", help="print the pairs as JSON")
    add("--out", metavar="DIR", type=typed_path, help="write the page there, not into the second folder")
    add("--columns", metavar="A,B", help="the metrics that the tables show")
    add(
        "--play", nargs="?", const="", metavar="EPISODE", help="write nothing, and play any pair in a browser"
    )
    add_config_dirs(parser)
    options = parser.parse_intermixed_args(arguments)
    if options.out and options.out.exists() and not options.out.is_dir():
        raise InputError(f"{options.out} is not a folder")

    from epsilon.reporting.collection import collect
    from epsilon.reporting.folders import joined, labels_of
    from epsilon.reporting.metrics import chosen
    from epsilon.reporting.own_metrics import load_metrics, with_metrics
    from epsilon.reporting.page.contents import of_comparison
    from epsilon.reporting.page.serving import serve
    from epsilon.reporting.regression import compare
    from epsilon.reporting.terminal import print_comparison, print_problems
    from epsilon.reporting.writing import save_comparison

    own = load_metrics(options.config_dir)
    columns = chosen(options.columns, [each.metric for each in own])
    parts = zip(labels_of(options.folders), options.folders, strict=True)
    both = joined({label: collect(folder, workers=usable_cores()) for label, folder in parts})
    found = compare(with_metrics(both, own), columns)
    if options.play is not None:
        serve(of_comparison(found), "compare", options.play)
        return Exit.OK
    (_print_json if options.json else print_comparison)(found)
    print_problems(found.collection)
    page = (options.out or options.folders[1]) / "compare.html"
    try:
        save_comparison(found, page)
        print(f"Side by side: {page}", file=sys.stderr if options.json else sys.stdout)
    except (InputError, OSError) as error:  # stored results may be read-only, and CI still needs the verdict
        if options.out:
            raise
        print(f"epsilon: no page was written ({error}); give --out", file=sys.stderr)
    return Exit.FAILED_CRITERIA if found.worse else Exit.OK


def _print_json(found: "Regression") -> None:
    lists = {"pairs": found.pairs, "newly_failing": found.newly_failing, "newly_passing": found.newly_passing}
    names = {key: [found.collection.path(after).name for after, _ in pairs] for key, pairs in lists.items()}
    print(json.dumps(names | {"unpaired": found.unpaired, "worse": found.worse}, indent=2))
