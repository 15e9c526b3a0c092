"""An element as the readers see it: typed attributes, with parameters and catalog references resolved.

Every element that a reader takes is ticked off. `Reading.refuse_the_rest` then finds what no reader knows, so
nothing in a file is dropped silently.
"""

import difflib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from epsilon.core.errors import InputError
from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.catalogs import Catalogs
from epsilon.formats.openscenario.document.elements import Element
from epsilon.formats.openscenario.document.parameters import Scope, declare, parameter_name
from epsilon.formats.openscenario.document.values import Value, as_flag, as_integer, as_number, as_text

T = TypeVar("T")

LARGEST = 1e8  # of any number; a map's coordinates in UTM stay below it
MAX_DEPTH = 100
MAX_CATALOG_DEPTH = 8
# Parts of the standard that are not played, each with the reason.
UNSUPPORTED = {
    "TrafficAction": "sources, sinks, swarms and areas of traffic are not played; declare each entity",
    "UserDefinedAction": "only the program that it was written for knows what it does",
    "UserDefinedValueCondition": "only the program that it was written for has that value",
    "UserDefinedDistribution": "only the program that it was written for knows its values",
    "TimeOfDayCondition": "there is no time of day; use a SimulationTimeCondition",
    "GeoPosition": "latitude and longitude are not projected onto the map; use a WorldPosition",
    "ExternalObjectReference": "an object of the map cannot be an entity; declare a MiscObject",
    "TrafficSignalGroupState": "give each signal its TrafficSignalState",
}


@dataclass
class Reading:
    """What the readers of one scenario share."""

    revision: tuple[int, int]
    carla: bool = False  # written for ScenarioRunner, whose y, t and headings are left-handed
    catalogs: Catalogs = field(default_factory=Catalogs)
    parameters: Scope = field(default_factory=Scope)  # the global ones
    variables: dict[str, Value] = field(default_factory=dict)
    entities: dict[str, tuple[str, ...]] = field(default_factory=dict)  # a selection has several members
    looks: dict[str, None] = field(default_factory=dict)  # what was skipped, in order
    checks: list[Callable[[Any], object]] = field(default_factory=list)  # to try on the world before the run
    hands_over: set[str] = field(
        default_factory=set
    )  # entities whose speed some action gives to their controller
    activated: set[str] = field(default_factory=set)  # the same, on either axis
    controllers: dict[str, list[str]] = field(default_factory=dict)  # that actions assign, by entity
    actors: tuple[str, ...] = ()  # of the actions that are being read
    reversing: set[str] = field(default_factory=set)  # entities that some action gives a negative speed
    latest_time: float = 0.0  # s, the last that a condition waits for
    asked: dict[Element, set[str]] = field(default_factory=dict)  # each element taken, and its attributes
    skipped: set[Element] = field(default_factory=set)

    def refuse_the_rest(self) -> None:
        for element, asked in self.asked.items():
            if element in self.skipped:
                continue
            for child in element.children:
                if child not in self.asked and child.tag != "ParameterDeclarations":
                    raise _refusal(child, element, ())
            absent = asked.difference(element.attributes)
            for name in element.attributes.keys() - asked if absent else ():
                if near := difflib.get_close_matches(name, absent, n=1, cutoff=0.8):
                    raise element.error(f"unknown attribute {quote(name)}; did you mean {near[0]!r}?")


def _refusal(child: Element, parent: Element, expected: Collection[str]) -> InputError:
    if child.tag in UNSUPPORTED:
        return child.error(f"this is not supported: {UNSUPPORTED[child.tag]}")
    hint = f"; {suggest(child.tag, expected)}" if expected else ""
    return child.error(f"this is not supported in {parent.tag}{hint}")


class Node:
    def __init__(
        self,
        element: Element,
        scope: Scope,
        reading: Reading,
        within: tuple[Element, ...] = (),
        depth: int = 0,
    ) -> None:
        self.element, self.scope, self.reading = element, scope, reading
        self.tag, self._depth = element.tag, depth
        if depth > MAX_DEPTH:
            raise element.error(f"with its catalogs, nested deeper than the limit of {MAX_DEPTH} elements")
        self._within = within  # the catalog entries that led here
        self._asked = reading.asked.setdefault(element, set())

    @property
    def origin(self) -> str:
        return self.element.origin

    def error(self, problem: str) -> InputError:
        return self.element.error(problem)

    def skip(self, looks: str | None = None) -> None:
        """Accept all that is in it unread. `looks` names it in the note on what was skipped."""
        self.reading.skipped.add(self.element)
        if looks:
            self.reading.looks[looks] = None

    # Attributes. One without a default is required.

    def has(self, name: str) -> bool:
        self._asked.add(name)
        return name in self.element.attributes

    def read(self, name: str, convert: Callable[[Value], T], default: T | None = None) -> T:
        if not self.has(name) and default is not None:
            return default
        return self.scope.read(self.element, name, convert)

    def text(self, name: str, default: str | None = None) -> str:
        return self.read(name, as_text, default)

    def flag(self, name: str, default: bool | None = None) -> bool:
        return self.read(name, as_flag, default)

    def integer(self, name: str, default: int | None = None) -> int:
        return self.read(name, as_integer, default)

    def number(
        self, name: str, default: float | None = None, least: float = -LARGEST, most: float = LARGEST
    ) -> float:
        number = self.read(name, as_number, default)
        if self.has(name) and not least <= number <= most:
            bound = f"at least {least:g}" if number < least else f"at most {most:g}"
            raise self.error(f"{name} must be {bound}, not {number:g}")
        return number

    def optional(self, name: str, least: float = -LARGEST) -> float | None:
        return self.number(name, least=least) if self.has(name) else None

    def leftward(self, name: str, default: float | None = None) -> float:
        """A sideways length or an angle, positive to the left whatever the file's handedness."""
        return self.number(name, default) * (-1.0 if self.reading.carla else 1.0)

    def option(self, name: str, options: Collection[str], default: str | None = None) -> str:
        if not self.has(name) and default is not None:
            return default
        return self.scope.option(self.element, name, options)

    def entities(self, name: str = "entityRef") -> tuple[str, ...]:
        """The entity that an attribute names, or the members of a selection."""
        found, known = self.text(name), self.reading.entities
        if found not in known:
            raise self.error(f"no entity is called {quote(found)}; {suggest(found, known)}")
        return known[found]

    def entity(self, name: str = "entityRef") -> str:
        if len(members := self.entities(name)) != 1:
            raise self.error(f"{name} must name one entity, not a selection")
        return members[0]

    # Children.

    def all(self, *tags: str) -> list["Node"]:
        """The children with one of these tags, or else all of them."""
        return [self._enter(child) for child in self.element.children if not tags or child.tag in tags]

    def find(self, *tags: str) -> "Node | None":
        found = [child for child in self.element.children if child.tag in tags]
        if len(found) > 1:
            raise found[1].error(f"{self.tag} has a {found[0].tag} already")
        return self._enter(found[0]) if found else None

    def child(self, *tags: str) -> "Node":
        if found := self.find(*tags):
            return found
        for other in self.element.children:
            if other not in self.reading.asked and len(self.element.children) == 1:
                raise _refusal(other, self.element, tags)
        raise self.error(f"it needs {' or '.join(tags)}")

    def choose(self, readers: Mapping[str, Callable[["Node"], T]]) -> T:
        """Read the one child with the reader for its tag."""
        child = self.child(*readers)
        return readers[child.tag](child)

    def inline_or_catalog(self, *tags: str) -> "Node":
        """The child with one of these tags, or the entry that a `CatalogReference` in its place names."""
        return self.child(*tags, "CatalogReference").dereferenced(*tags)

    def dereferenced(self, *tags: str) -> "Node":
        if self.tag != "CatalogReference":
            return self
        name = self.text("entryName")
        entry = self.reading.catalogs.entry(self.element, self.text("catalogName"), name)
        if entry.tag not in tags:
            raise self.error(f"{quote(name)} is a {entry.tag}, but this needs a {' or '.join(tags)}")
        if entry in self._within:
            circle = [each.attributes["name"] for each in self._within[self._within.index(entry) :]]
            raise self.error(f"the catalogs refer to each other in a circle: {' > '.join([*circle, name])}")
        if len(self._within) >= MAX_CATALOG_DEPTH:
            raise self.error(f"references are nested deeper than the limit of {MAX_CATALOG_DEPTH}")
        given = {
            parameter_name(each.element, "parameterRef"): each.text("value")
            for section in self.all("ParameterAssignments")
            for each in section.all("ParameterAssignment")
        }
        scope = declare(entry, self.reading.parameters, given)
        return Node(entry, scope, self.reading, (*self._within, entry), self._depth)

    def _enter(self, child: Element) -> "Node":
        scope = declare(child, self.scope, {}) if child.find("ParameterDeclarations") else self.scope
        return Node(child, scope, self.reading, self._within, self._depth + 1)
