"""The storyboard as a file writes it: the initial actions, and the tree from stories down to actions."""

from dataclasses import dataclass

from epsilon.formats.openscenario.actions.action import Action
from epsilon.formats.openscenario.actions.reading import read_global, read_private
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.storyboard.triggers import Trigger, read_trigger

MAX_ACTIONS = 5000
PRIORITIES = {"override": "override", "overwrite": "override", "skip": "skip", "parallel": "parallel"}


@dataclass(frozen=True)
class Part:
    """One element of the tree."""

    kind: str  # as `storyboardElementType` spells it
    name: str
    children: tuple["Part", ...] = ()
    start: Trigger | None = None  # without one it starts with its parent
    stop: Trigger | None = None
    executions: int = 1
    priority: str = "parallel"
    actors: tuple[str, ...] = ()  # of a manoeuvre group,
    with_witnesses: bool = False  # to which the entities that started its act are added
    action: Action | None = None

    @property
    def size(self) -> int:
        return sum(child.size for child in self.children) if self.children else 1


@dataclass(frozen=True)
class Storyboard:
    init: tuple[tuple[Action, str | None], ...]  # each with its entity, if it is private
    stories: tuple[Part, ...]
    stop: Trigger | None


def read_storyboard(node: Node) -> Storyboard:
    init: list[tuple[Action, str | None]] = []
    for each in node.child("Init").child("Actions").all("GlobalAction", "Private"):
        if each.tag == "GlobalAction":
            init.append((read_global(each), None))
            continue
        node.reading.actors = names = each.entities()
        actions = [read_private(action) for action in each.all("PrivateAction")]
        init += [(action, name) for name in names for action in actions]
    stories = tuple(
        Part("story", story.text("name", ""), tuple(map(_act, story.all("Act"))))
        for story in node.all("Story")
    )
    if len(init) + sum(story.size for story in stories) > MAX_ACTIONS:
        raise node.error(f"more than the limit of {MAX_ACTIONS:,} actions")
    return Storyboard(tuple(init), stories, read_trigger(node.find("StopTrigger")))


def _act(node: Node) -> Part:
    groups = tuple(map(_group, node.all("ManeuverGroup")))
    start, stop = (read_trigger(node.find(tag)) for tag in ("StartTrigger", "StopTrigger"))
    return Part("act", node.text("name", ""), groups, start, stop)


def _group(node: Node) -> Part:
    actors = node.child("Actors")
    node.reading.actors = names = tuple(name for each in actors.all("EntityRef") for name in each.entities())
    with_witnesses = actors.flag("selectTriggeringEntities", False)
    manoeuvres = [each.dereferenced("Maneuver") for each in node.all("CatalogReference", "Maneuver")]
    has_actors = bool(names) or with_witnesses
    children = tuple(
        Part(
            "maneuver", each.text("name", ""), tuple(_event(event, has_actors) for event in each.all("Event"))
        )
        for each in manoeuvres
    )
    return Part(
        "maneuverGroup",
        node.text("name", ""),
        children,
        executions=node.integer("maximumExecutionCount", 1),
        actors=names,
        with_witnesses=with_witnesses,
    )


def _event(node: Node, has_actors: bool) -> Part:
    """ScenarioRunner runs all events side by side."""
    priority = PRIORITIES[node.option("priority", PRIORITIES)]
    return Part(
        "event",
        node.text("name", ""),
        tuple(_action(each, has_actors) for each in node.all("Action")),
        read_trigger(node.find("StartTrigger")),
        executions=node.integer("maximumExecutionCount", 1),
        priority="parallel" if node.reading.carla else priority,
    )


def _action(node: Node, has_actors: bool) -> Part:
    if not node.element.children:  # ScenarioRunner's files wait with such an action
        return Part("action", node.text("name", ""))
    action = node.choose({"PrivateAction": read_private, "GlobalAction": read_global})
    if action.private and not has_actors:
        raise node.error("it is private, but its ManeuverGroup names no actor")
    return Part("action", node.text("name", ""), action=action)
