"""From a folder of episodes to its tables and report."""

from dataclasses import dataclass
from pathlib import Path

from epsilon.core.documents import replacing
from epsilon.evaluation.reporting import formats, paired, paper, tables
from epsilon.evaluation.reporting.collection import Collection, collect
from epsilon.evaluation.reporting.groups import Group, group_by, varying_keys
from epsilon.evaluation.reporting.junit import as_junit
from epsilon.evaluation.reporting.table import Table

FORMATS = {"csv": formats.as_csv, "md": formats.as_markdown, "tex": formats.as_latex}


@dataclass(frozen=True)
class Report(Collection):
    keys: list[str]  # the conditions that tell the groups apart
    groups: list[Group]
    tables: dict[str, Table]  # by name


def make_report(collection: Collection) -> Report:
    keys = varying_keys(collection.episodes)
    groups = group_by(collection.episodes, keys)
    makers = (
        tables.results_table,
        paper.ablation_table,
        paper.road_test_table,
        paired.paired_table,
        tables.dynamics_table,
        tables.manoeuvres_table,
        tables.timing_table,
    )
    made = {table.name: table for make in makers if groups and (table := make(groups)) is not None}
    return Report(**vars(collection), keys=keys, groups=groups, tables=made)


def write_report(
    folder: Path, full: bool = True, *, afresh: bool = False, workers: int = 1, into: Path | None = None
) -> Report:
    """Write `episodes.csv`, `junit.xml` and `tables/`; if `full`, also `figures/` and `report.html`.

    They go beside the episodes, or `into` another folder. No episode is changed.
    """
    report, into = make_report(collect(folder, afresh, workers)), into or folder
    _write(into / "junit.xml", as_junit(report))
    if not report.episodes:
        return report
    _write(into / "episodes.csv", formats.episodes_csv(report.episodes))
    for table in report.tables.values():
        for suffix, render in FORMATS.items():
            _write(into / "tables" / f"{table.name}.{suffix}", render(table))
    if full:
        from epsilon.evaluation.reporting.overview import overview_plots  # slow to import
        from epsilon.evaluation.reporting.page import as_html

        plots = overview_plots(report)
        for plot in plots:
            _write(into / "figures" / f"{plot.name}.svg", plot.svg)
        _write(into / "report.html", as_html(report, plots))
    return report


def _write(file: Path, text: str) -> None:
    with replacing(file) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))
