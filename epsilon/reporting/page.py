"""`report.html`: one file that loads nothing from elsewhere."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from importlib import resources

import jinja2

from epsilon.evaluation.results import Summary
from epsilon.reporting.groups import (
    conditions_of,
    describe,
    failure_text,
    incident_text,
    incidents,
    number,
)
from epsilon.reporting.player.programme import make_programme
from epsilon.reporting.plotting import Plot
from epsilon.reporting.report import Report
from epsilon.reporting.table import cell_text, figure, printable

SCRIPTS = ("clip.js", "road_view.js", "timeline.js", "player.js")
FAILURES_LISTED = 300
FINDINGS_LISTED = 6  # of one episode


def as_html(report: Report, plots: Sequence[Plot]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        text=printable,
        verdict=_verdict,
        cell=cell_text,
        failure=failure_text,
        findings=_findings,
        embedded=_embedded,
    )
    failed = [episode for episode in report.episodes if not episode["success"]]
    shared = {
        key: value for key, value in conditions_of(report.episodes[0]).items() if key not in report.keys
    }
    programme, script = make_programme(report), _script()
    return environment.get_template("page.html").render(
        name=" and ".join(folder.resolve().name for folder in report.folders.values()),
        shared=describe({key: value for key, value in shared.items() if value not in (None, "false")}),
        report=report,
        statuses=Counter(episode["status"] for episode in report.episodes),
        plots=plots,
        programme=programme,
        playable={case.views[0].episode["episode"]: place for place, case in enumerate(programme.cases)},
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        failed=failed,
        failures_listed=FAILURES_LISTED,
        provenance=_provenance(report.episodes),
    )


def _script() -> str:
    """The page's policy admits this one script, by its digest, so no text of a user's could run."""
    folder = resources.files("epsilon.reporting.player")
    return "\n".join(['"use strict";', *(folder.joinpath(name).read_text("utf-8") for name in SCRIPTS)])


def _verdict(episode: Summary) -> str:
    if not episode["success"]:
        return failure_text(episode)
    cost = cell_text(figure(number(episode, "executed_safety_cost")))
    return f"succeeded, with an executed safety cost of {cost}"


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
