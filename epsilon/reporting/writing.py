"""The files of a report."""

from pathlib import Path

from epsilon.reporting import formats
from epsilon.reporting.collection import collect
from epsilon.reporting.junit import as_junit
from epsilon.reporting.ledger import Ledger
from epsilon.reporting.report import Report, make_report

FORMATS = {"csv": formats.as_csv, "md": formats.as_markdown, "tex": formats.as_latex}


def write_report(
    folder: Path, full: bool = True, *, afresh: bool = False, workers: int = 1, into: Path | None = None
) -> Report:
    """Write `episodes.csv`, `junit.xml` and `tables/`; if `full`, also `figures/` and `report.html`.

    They go beside the episodes, or `into` another folder, in place of the report that was there. No episode
    is changed.
    """
    with Ledger(into or folder) as ledger:
        report = make_report(collect(folder, afresh, workers))
        ledger.write("junit.xml", as_junit(report))
        if not report.episodes:
            return report
        ledger.write("episodes.csv", formats.episodes_csv(report.episodes))
        for table in report.tables.values():
            for suffix, render in FORMATS.items():
                ledger.write(f"tables/{table.name}.{suffix}", [render(table)])
        if full:
            from epsilon.reporting.overview import overview_plots  # slow to import
            from epsilon.reporting.page import as_html
            from epsilon.reporting.protocol_plots import parameter_plots

            plots = parameter_plots(report.episodes) + overview_plots(report)
            for plot in plots:
                ledger.write(f"figures/{plot.name}.svg", [plot.svg])
            ledger.write("report.html", [as_html(report, plots)])
    return report
