"""ScenarioRunner's criteria, which its files write as conditions of the stop trigger."""

from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.storyboard.triggers import is_criterion
from epsilon.simulation.scenario import Criteria


def read_criteria(stop: Node | None) -> Criteria:
    for group in stop.all("ConditionGroup") if stop else ():
        for condition in filter(is_criterion, group.all("Condition")):
            condition.skip()
    return Criteria()
