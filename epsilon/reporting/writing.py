"""The files of a report."""

from collections.abc import Sequence
from pathlib import Path

from epsilon.reporting import formats
from epsilon.reporting.collection import collect
from epsilon.reporting.junit import as_junit
from epsilon.reporting.ledger import Ledger
from epsilon.reporting.own_metrics import OwnMetric, with_metrics
from epsilon.reporting.report import Report, make_report

FORMATS = {"csv": formats.as_csv, "md": formats.as_markdown, "tex": formats.as_latex}


def write_report(folder: Path, full: bool = True, own: Sequence[OwnMetric] = ()) -> Report:
    """The usual report, beside the episodes."""
    report = make_report(with_metrics(collect(folder), own))
    save_report(report, folder, full)
    return report


def save_report(report: Report, folder: Path, full: bool = True) -> None:
    """Write `episodes.csv`, `junit.xml` and `tables/`; if `full`, also `figures/` and `report.html`.

    They take the place of the report that was there. No episode is changed.
    """
    with Ledger(folder) as ledger:
        ledger.write("junit.xml", as_junit(report))
        if not report.episodes:
            return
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
