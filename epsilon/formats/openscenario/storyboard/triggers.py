"""A trigger is an OR of groups, and a group an AND of conditions, each with its edge and its delay."""

import collections
import math
from collections.abc import Callable
from dataclasses import dataclass

from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.storyboard.entity_conditions import ENTITY_CONDITIONS, Test
from epsilon.formats.openscenario.storyboard.value_conditions import VALUE_CONDITIONS
from epsilon.formats.openscenario.world.world import AbsentError, World
from epsilon.simulation.ground_truth import TICK

CRITERION = "criteria_"  # ScenarioRunner's checks pose as conditions with such names
EDGES: dict[str, Callable[[bool | None, bool], bool]] = {  # of the value before, if there is one, and now
    "none": lambda before, now: now,
    "rising": lambda before, now: before is False and now,
    "falling": lambda before, now: before is True and not now,
    "risingOrFalling": lambda before, now: before is not None and before != now,
}

Witnesses = dict[str, None]  # the entities that met a condition, in order


@dataclass(frozen=True)
class Condition:
    watch: Callable[[World, Witnesses], Test]
    edge: str
    delay: float  # s
    latches: bool  # once true it stays so, as in ScenarioRunner, which knows no edges
    certain_by: float  # s; infinite unless it only waits for a time

    def start(self, world: World, witnesses: Witnesses) -> Test:
        test, edge = self.watch(world, witnesses), EDGES["none" if self.latches else self.edge]
        ticks = math.ceil(self.delay / TICK - 1e-6)
        due: collections.deque[int] = collections.deque()  # the ticks at which the delayed value is true
        before: bool | None = None

        def holds() -> bool:
            nonlocal before
            now = (self.latches and bool(before)) or test()
            if edge(before, now):
                due.append(world.ticks + ticks)
            before = now
            while due and due[0] < world.ticks:
                due.popleft()
            return bool(due) and due[0] == world.ticks

        return holds


@dataclass(frozen=True)
class Trigger:
    groups: tuple[tuple[Condition, ...], ...]

    @property
    def certain_by(self) -> float:
        """The time by which it fires whatever anyone does."""
        return min((max(each.certain_by for each in group) for group in self.groups), default=math.inf)

    def start(self, world: World, witnesses: Witnesses) -> Test:
        """Call the result once in each tick. It evaluates all conditions, as edges and delays need."""
        groups = [[condition.start(world, witnesses) for condition in group] for group in self.groups]

        def fires() -> bool:
            values = [[holds() for holds in group] for group in groups]
            return any(map(all, values))

        return fires


def read_trigger(node: Node | None) -> Trigger | None:
    """None if it has no condition."""
    groups = [
        tuple(_condition(each) for each in group.all("Condition") if not is_criterion(each))
        for group in (node.all("ConditionGroup") if node else ())
    ]
    return Trigger(tuple(filter(None, groups))) if any(groups) else None


def is_criterion(condition: Node) -> bool:
    return condition.element.attributes.get("name", "").startswith(CRITERION)


def _condition(node: Node) -> Condition:
    edge, delay = node.option("conditionEdge", EDGES, "none"), node.number("delay", 0.0, least=0.0)
    kind, certain_by = node.child("ByEntityCondition", "ByValueCondition"), math.inf
    if kind.tag == "ByEntityCondition":
        return Condition(_by_entity(kind), edge, delay, node.reading.carla, certain_by)
    watch = kind.choose(VALUE_CONDITIONS)
    if (clock := kind.find("SimulationTimeCondition")) and clock.text("rule").startswith(
        ("greater", "equal")
    ):
        certain_by = clock.number("value") + delay
    return Condition(lambda world, _: watch(world), edge, delay, node.reading.carla, certain_by)


def _by_entity(node: Node) -> Callable[[World, Witnesses], Test]:
    who = node.child("TriggeringEntities")
    names = [name for each in who.all("EntityRef") for name in each.entities()]
    needed = len(names) if who.option("triggeringEntitiesRule", ("any", "all")) == "all" else 1
    watch_one = node.child("EntityCondition").choose(ENTITY_CONDITIONS)

    def watch(world: World, witnesses: Witnesses) -> Test:
        tests = {name: watch_one(world, world.entities[name]) for name in names}

        def holds(name: str) -> bool:
            try:
                return world.entities[name].present and tests[name]()
            except AbsentError:
                return False

        def test() -> bool:
            met = [name for name in names if holds(name)]
            if enough := len(met) >= max(needed, 1):
                witnesses.update(dict.fromkeys(met))
            return enough

        return test

    return watch
