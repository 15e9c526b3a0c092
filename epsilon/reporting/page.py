"""`report.html`: one file that loads nothing and runs no script."""

import base64
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import jinja2

from epsilon.core.errors import InputError
from epsilon.evaluation.recording import Recording, files
from epsilon.evaluation.results import Summary
from epsilon.reporting.closeup import episode_svg
from epsilon.reporting.groups import (
    conditions_of,
    describe,
    failure_text,
    finished,
    incident_text,
    incidents,
    number,
)
from epsilon.reporting.plotting import Plot
from epsilon.reporting.report import Report
from epsilon.reporting.table import cell_text, figure, printable

FAILURES_PLOTTED = 6
WORST_PLOTTED = 3
FAILURES_LISTED = 300
FINDINGS_LISTED = 6  # of one episode


@dataclass(frozen=True)
class _Closeup:
    episode: Summary
    reason: str
    svg: str | None


def as_html(report: Report, plots: Sequence[Plot]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        text=printable, cell=cell_text, failure=failure_text, findings=_findings, embedded=_embedded
    )
    failed = [episode for episode in report.episodes if not episode["success"]]
    shared = {
        key: value for key, value in conditions_of(report.episodes[0]).items() if key not in report.keys
    }
    return environment.get_template("page.html").render(
        name=report.folder.resolve().name,
        shared=describe({key: value for key, value in shared.items() if value not in (None, "false")}),
        report=report,
        statuses=Counter(episode["status"] for episode in report.episodes),
        plots=plots,
        closeups=_closeups(report),
        failed=failed,
        failures_listed=FAILURES_LISTED,
        provenance=_provenance(report.episodes),
    )


def _closeups(report: Report) -> list[_Closeup]:
    """Failures from as many groups as there is room for, collisions first; then the riskiest successes."""
    by_group = ([episode for episode in group.episodes if not episode["success"]] for group in report.groups)
    turns = itertools.zip_longest(*(sorted(failed, key=_mildness) for failed in by_group))
    failed = [episode for turn in turns for episode in sorted(filter(None, turn), key=_mildness)]
    succeeded = [episode for episode in report.episodes if episode["success"] and finished(episode)]
    chosen = failed[:FAILURES_PLOTTED] + sorted(succeeded, key=_mildness)[:WORST_PLOTTED]
    return [_closeup(report, episode) for episode in chosen]


def _mildness(episode: Summary) -> tuple[bool, int, float]:
    cost = number(episode, "executed_safety_cost") or 0.0
    return episode["status"] == "completed", -len(incidents(episode, "near_misses")), -cost


def _closeup(report: Report, episode: Summary) -> _Closeup:
    cost = cell_text(figure(number(episode, "executed_safety_cost")))
    reason = (
        f"Succeeded, with an executed safety cost of {cost}."
        if episode["success"]
        else f"Failed: {failure_text(episode)}."
    )
    try:
        with files.reading(report.path(episode)):
            svg = episode_svg(Recording.read(report.path(episode)), number(episode, "failed_at"))
    except InputError as error:
        return _Closeup(episode, f"{reason} It cannot be drawn: {error}", None)
    return _Closeup(episode, reason, svg)


def _findings(episode: Summary) -> list[str]:
    """Its infractions and near misses, apart from the one that is named as its failure."""
    found = incidents(episode) + incidents(episode, "near_misses")
    return [incident_text(each) for each in found if each["text"] != episode.get("failure")][:FINDINGS_LISTED]


def _provenance(episodes: Sequence[Summary]) -> list[str]:
    """Every software version and backend detail that occurs, such as a stand-in server."""
    fields = (episode.get(field) for episode in episodes for field in ("software", "details"))
    found = (
        f"{name} {value}" for field in fields if isinstance(field, dict) for name, value in field.items()
    )
    return list(dict.fromkeys(found))[:50]


def _embedded(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode("utf-8", "replace")).decode()
