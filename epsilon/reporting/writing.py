"""The files of a report."""

from collections.abc import Sequence
from pathlib import Path

from epsilon.documents import replacing
from epsilon.reporting import formats
from epsilon.reporting.collection import collect
from epsilon.reporting.junit import as_junit
from epsilon.reporting.ledger import Ledger, not_ours
from epsilon.reporting.own_metrics import OwnMetric, with_metrics
from epsilon.reporting.regression import Regression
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
            from epsilon.reporting.figures.gallery import gallery  # slow to import
            from epsilon.reporting.page.contents import of_report
            from epsilon.reporting.page.render import as_html

            sections = gallery(report)
            for plot in (plot for section in sections for plot in section.plots):
                for ending, content in plot.files.items():
                    ledger.write(f"figures/{plot.name}.{ending}", [content])
            ledger.write("report.html", [as_html(of_report(report), "report", sections)])


def save_comparison(found: Regression, file: Path) -> None:
    """In place of an earlier comparison, and of no other file."""
    from epsilon.reporting.page.contents import of_comparison
    from epsilon.reporting.page.render import GENERATOR, as_html

    if file.exists():
        with file.open("rb") as earlier:
            if GENERATOR.encode() not in earlier.read(1024):
                raise not_ours(file)
    html = as_html(of_comparison(found), "compare")
    with replacing(file) as stream:
        stream.write(html.encode("utf-8", "backslashreplace"))
