"""The conditions on time, on values, on signals and on the storyboard itself."""

from collections.abc import Callable

from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.actions.general import read_value_reference
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.document.values import EQUAL, RULES, compare, like
from epsilon.formats.openscenario.storyboard.entity_conditions import Test
from epsilon.formats.openscenario.world.signals import as_state, read_phase_reference, read_signal
from epsilon.formats.openscenario.world.world import Progress, World
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.scenario import MAX_DURATION

ELEMENT_TYPES = ("story", "act", "maneuverGroup", "maneuver", "event", "action")
STATES = ("standbyState", "runningState", "completeState")
TRANSITIONS = ("startTransition", "endTransition", "stopTransition", "skipTransition")

Watch = Callable[[World], Test]


def _simulation_time(node: Node) -> Watch:
    rule, value = node.option("rule", RULES), node.number("value")
    if value < MAX_DURATION:  # a later one stands for never
        node.reading.latest_time = max(node.reading.latest_time, value)
    if rule == "equalTo":  # the first tick that is not before it
        return lambda world: lambda: -EQUAL <= world.time - value < TICK - EQUAL
    return lambda world: lambda: compare(world.time, rule, value)


def _value(node: Node) -> Watch:
    key, first = read_value_reference(node)
    rule, value = node.option("rule", RULES), node.read("value", lambda value: like(first, value))
    return lambda world: lambda: compare(world.values[key], rule, value)


def _signal(node: Node) -> Watch:
    name, state = read_signal(node, "name"), node.read("state", as_state)
    return lambda world: lambda: world.signals.state(name) == state


def _signal_controller(node: Node) -> Watch:
    controller, phase = read_phase_reference(node)
    return lambda world: lambda: world.signals.phases.get(controller) == phase


def _element_state(node: Node) -> Watch:
    kind, name = node.option("storyboardElementType", ELEMENT_TYPES), node.text("storyboardElementRef")
    wanted = node.option("state", (*STATES, *TRANSITIONS))
    if node.reading.carla and wanted in (
        "endTransition",
        "stopTransition",
    ):  # ScenarioRunner tells none apart
        wanted = "completeState"
    names = tuple(name.split("::"))

    def find(world: World) -> list[Progress]:
        paths = [path for path in world.progress if path[0] == kind]
        found = [world.progress[path] for path in paths if path[-len(names) :] == names or path[-1] == name]
        if not found:
            raise node.error(
                f"no {kind} is called {quote(name)}; {suggest(name, [path[-1] for path in paths])}"
            )
        return found

    def watch(world: World) -> Test:
        elements, seen = find(world), world.moment_before

        def test() -> bool:
            """Each transition is seen once."""
            nonlocal seen
            last, seen = seen, world.moment
            return any(each.state == wanted or each.transitions.get(wanted, 0) > last for each in elements)

        return test

    node.reading.checks.append(find)
    return watch


VALUE_CONDITIONS: dict[str, Callable[[Node], Watch]] = {
    "SimulationTimeCondition": _simulation_time,
    "ParameterCondition": _value,
    "VariableCondition": _value,
    "StoryboardElementStateCondition": _element_state,
    "TrafficSignalCondition": _signal,
    "TrafficSignalControllerCondition": _signal_controller,
}
