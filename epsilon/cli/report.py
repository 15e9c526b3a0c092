"""`epsilon report`: tables and `report.html` from stored episodes."""

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.cores import usable_cores
from epsilon.experiments.status import Exit


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "report",
        """
        Write episodes.csv, tables/ (CSV, Markdown and LaTeX), figures/, junit.xml and report.html for
        folders of results. An episode is rescored if its files or the metrics have changed since it ran. A
        damaged one is named and left out, and the exit status is then 3.
        """,
        "epsilon report results/ablation",
        "epsilon report results/ablation --rescore --out paper",
        "epsilon report results/mine results/baselines --columns success,min_clearance --out paper",
        "epsilon report results/ablation --play",
    )
    add = parser.add_argument
    add("folders", nargs="+", metavar="DIR", type=typed_path, help="the `out` of a run, sweep or suite")
    add("--rescore", action="store_true", help="score every episode again from its recording")
    add("--out", metavar="DIR", type=typed_path, help="write there, not beside the episodes")
    add("--columns", metavar="A,B", help="the metrics that the main tables show")
    add(
        "--play",
        nargs="?",
        const="",
        metavar="EPISODE",
        help="write nothing, and play any episode in a browser",
    )
    add_config_dirs(parser)
    options = parser.parse_intermixed_args(arguments)
    folders, into = options.folders, options.out or options.folders[0]
    if len(folders) > 1 and not options.out and options.play is None:
        raise InputError("a report of several folders needs --out, a folder of its own")
    if into.exists() and not into.is_dir():
        raise InputError(f"{into} is not a folder")

    from epsilon.experiments.compiling import on_compiling
    from epsilon.experiments.progress import ProgressView
    from epsilon.reporting import print_report
    from epsilon.reporting.collection import collect
    from epsilon.reporting.folders import labels_of, pooled
    from epsilon.reporting.metrics import chosen
    from epsilon.reporting.own_metrics import load_metrics, with_metrics
    from epsilon.reporting.report import make_report
    from epsilon.reporting.writing import save_report

    own, labels = load_metrics(options.config_dir), labels_of(folders)
    columns = chosen(options.columns, [each.metric for each in own])
    with on_compiling(ProgressView().compiling):
        parts = [collect(folder, options.rescore, usable_cores()) for folder in folders]
        collection = pooled(dict(zip(labels, parts, strict=True))) if parts[1:] else parts[0]
        report = make_report(with_metrics(collection, own), columns)
        if options.play is None:
            save_report(report, into)
        elif report.episodes:
            from epsilon.reporting.page.contents import of_report
            from epsilon.reporting.page.serving import serve

            serve(of_report(report), "report", options.play)
            return Exit.OK
    print_report(report)
    if report.rescored:
        print(f"Rescored {report.rescored} of {len(report.episodes)} episodes.")
    if report.episodes:
        print(f"Report: {into / 'report.html'}")
    return Exit.COULD_NOT_RUN if report.damaged else Exit.OK
