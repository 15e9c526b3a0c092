"""`epsilon report`: tables and `report.html` from stored episodes."""

from epsilon.cli.command import command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.cores import usable_cores
from epsilon.experiments.status import Exit


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "report",
        """
        Write episodes.csv, tables/ (CSV, Markdown and LaTeX), figures/, junit.xml and report.html for a
        folder of results. An episode is rescored if its files or the metrics have changed since it ran. A
        damaged one is named and left out, and the exit status is then 3.
        """,
        "epsilon report results/ablation",
        "epsilon report results/ablation --rescore --out paper",
    )
    parser.add_argument("folder", metavar="DIR", type=typed_path, help="the `out` of a run, sweep or suite")
    parser.add_argument("--rescore", action="store_true", help="score every episode again from its recording")
    parser.add_argument("--out", metavar="DIR", type=typed_path, help="write there, not beside the episodes")
    options = parser.parse_args(arguments)
    folder, into = options.folder, options.out or options.folder
    if into.exists() and not into.is_dir():
        raise InputError(f"{into} is not a folder")

    from epsilon.experiments.compiling import on_compiling
    from epsilon.experiments.progress import ProgressView
    from epsilon.reporting import print_report, write_report

    with on_compiling(ProgressView().compiling):
        report = write_report(folder, afresh=options.rescore, workers=usable_cores(), into=into)
    print_report(report)
    if report.rescored:
        print(f"Rescored {report.rescored} of {len(report.episodes)} episodes.")
    if report.episodes:
        print(f"Report: {into / 'report.html'}")
    return Exit.COULD_NOT_RUN if report.damaged else Exit.OK
