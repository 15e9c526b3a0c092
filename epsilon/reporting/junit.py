"""Episodes as JUnit XML: a test suite for each scenario, and a test case for each episode."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from epsilon.evaluation.manifest import Shortfall
from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection, Damage
from epsilon.reporting.groups import failure_text, finished, incident_text, incidents, number
from epsilon.reporting.table import printable


def as_junit(collection: Collection) -> Iterator[str]:
    """A piece at a time, since there may be very many episodes."""
    suites: dict[str, list[Summary | Damage]] = {}
    for episode in collection.episodes:
        suites.setdefault(printable(episode["scenario"]), []).append(episode)
    for damage in collection.damaged:
        suites.setdefault("damaged", []).append(damage)
    if absent := list(_absent(collection.shortfall)):
        suites.setdefault("missing", []).extend(absent)
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield _opening("testsuites", "epsilon", itertools.chain(*suites.values()))
    for scenario, members in suites.items():
        yield "  " + _opening("testsuite", scenario, members)
        for member in members:
            case = _lacking_case(scenario, member) if isinstance(member, Damage) else _case(member)
            ElementTree.indent(case, level=2)
            yield f"    {ElementTree.tostring(case, 'unicode')}\n"
        yield "  </testsuite>\n"
    yield "</testsuites>\n"


def _absent(shortfall: Shortfall) -> Iterator[Damage]:
    yield from (Damage(name, "missing: it was planned, and not run") for name in shortfall.missing)
    yield from (Damage(f"unusable file {k + 1}", cause) for k, cause in enumerate(shortfall.unusable))
    if shortfall.open_ended:
        yield Damage("the rest", "missing: the run is unfinished, and did not come to know all its episodes")


def _opening(tag: str, name: str, members: Iterable[Summary | Damage]) -> str:
    counts = Counter(map(_outcome, members))
    totals = f'failures="{counts["failure"]}" errors="{counts["error"]}" skipped="{counts["skipped"]}"'
    return f'<{tag} name={quoteattr(name)} tests="{counts.total()}" {totals}>\n'


def _outcome(member: Summary | Damage) -> str | None:
    """The tag that says why it did not pass."""
    if isinstance(member, Damage):
        return "error"
    if member.get("stopped"):
        return "skipped"
    return None if member["success"] else "failure" if finished(member) else "error"


def _case(episode: Summary) -> ElementTree.Element:
    """Its time is the simulated one."""
    case = ElementTree.Element(
        "testcase",
        classname=printable(f"{episode['scenario']}.{episode['planner']}"),
        name=printable(episode["episode"]),
        time=f"{number(episode, 'duration') or 0.0:.2f}",
    )
    if (driving_score := number(episode, "driving_score")) is not None:
        properties = ElementTree.SubElement(case, "properties")
        figures = {"driving_score": f"{driving_score:.1f}"}
        if episode.get("traffic_collisions"):
            figures["traffic_collisions"] = str(episode["traffic_collisions"])
        for name, value in figures.items():
            ElementTree.SubElement(properties, "property", name=name, value=value)
    if (tag := _outcome(episode)) == "skipped":
        ElementTree.SubElement(case, tag, message="missing: it was stopped before its end")
    elif tag is not None:
        kind, message = printable(episode.get("failed_criterion")), printable(failure_text(episode))
        ElementTree.SubElement(case, tag, type=kind, message=message).text = printable(episode.get("command"))
    if found := incidents(episode) + incidents(episode, "near_misses"):
        lines = (printable(incident_text(incident)) for incident in found)
        ElementTree.SubElement(case, "system-out").text = "\n".join(lines)
    return case


def _lacking_case(kind: str, damage: Damage) -> ElementTree.Element:
    case = ElementTree.Element("testcase", classname=kind, name=printable(damage.episode), time="0")
    ElementTree.SubElement(case, "error", type=kind, message=printable(damage.cause))
    return case
