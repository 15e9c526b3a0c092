"""ScenarioRunner's criteria, which its files write as conditions of the stop trigger."""

from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.storyboard.triggers import CRITERION, is_criterion
from epsilon.simulation.imported import CHECKS, CHECKS_WITH_VALUE


def read_criteria(stop: Node | None) -> dict[str, float]:
    """Each by its name, with its value, or 0 if it takes none."""
    found = {}
    for group in stop.all("ConditionGroup") if stop else ():
        for condition in filter(is_criterion, group.all("Condition")):
            name = condition.text("name").removeprefix(CRITERION)
            if name not in CHECKS:
                raise condition.error(
                    f"the criterion {quote(name)} is not supported; {suggest(name, CHECKS)}"
                )
            holder = condition.child("ByValueCondition").child("ParameterCondition")
            found[name] = holder.number("value", least=0.0) if name in CHECKS_WITH_VALUE else 0.0
    return found
