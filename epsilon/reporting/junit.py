"""Episodes as JUnit XML: a test suite for each scenario, and a test case for each episode."""

from xml.etree import ElementTree

from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection, Damage
from epsilon.reporting.groups import failure_text, incident_text, incidents, number
from epsilon.reporting.table import printable


def as_junit(collection: Collection) -> str:
    cases: dict[str, list[ElementTree.Element]] = {}
    for episode in collection.episodes:
        cases.setdefault(printable(episode["scenario"]), []).append(_case(episode))
    for damage in collection.damaged:
        cases.setdefault("damaged", []).append(_damaged_case(damage))
    root = ElementTree.Element("testsuites", name="epsilon")
    for scenario, members in cases.items():
        ElementTree.SubElement(root, "testsuite", name=scenario).extend(members)
    for suite in (root, *root):
        for total, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped",) * 2,
        ):
            suite.set(total, str(len(suite.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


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
        ElementTree.SubElement(properties, "property", name="driving_score", value=f"{driving_score:.1f}")
    if episode.get("stopped"):
        ElementTree.SubElement(case, "skipped", message="stopped before its end")
    elif not episode["success"]:
        tag = "error" if episode["status"] == "error" else "failure"
        kind, message = printable(episode.get("failed_criterion")), printable(failure_text(episode))
        ElementTree.SubElement(case, tag, type=kind, message=message).text = printable(episode.get("command"))
    if found := incidents(episode) + incidents(episode, "near_misses"):
        lines = (printable(incident_text(incident)) for incident in found)
        ElementTree.SubElement(case, "system-out").text = "\n".join(lines)
    return case


def _damaged_case(damage: Damage) -> ElementTree.Element:
    case = ElementTree.Element("testcase", classname="damaged", name=printable(damage.episode), time="0")
    ElementTree.SubElement(case, "error", type="damaged", message=printable(damage.cause))
    return case
