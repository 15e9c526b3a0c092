"""Parameters: their declarations, the values that replace the defaults, and their constraints."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from epsilon.core.errors import InputError
from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.elements import Element
from epsilon.formats.openscenario.document.expressions import evaluate
from epsilon.formats.openscenario.document.values import RULES, TYPES, Value, as_text, compare

T = TypeVar("T")


class ConstraintError(InputError):
    """A value is outside its parameter's constraints. A variation leaves such runs out."""


@dataclass
class Scope:
    """The parameters that an element can see."""

    outer: "Scope | None" = None
    values: dict[str, Value] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # of declarations; only a use raises them

    def lookup(self, name: str) -> Value:
        scope: Scope | None = self
        known: list[str] = []
        while scope is not None:
            if name in scope.faults:
                raise InputError(scope.faults[name])
            if name in scope.values:
                return scope.values[name]
            known += scope.values
            scope = scope.outer
        raise InputError(f"no parameter {quote(name)} is declared before this; {suggest(name, known)}")

    def resolve(self, text: str) -> Value:
        """What an attribute stands for: an expression's value, a parameter's, or its own text."""
        bare = text.strip()
        if bare.startswith("${") and bare.endswith("}"):
            return evaluate(bare[2:-1], self.lookup)
        return self.lookup(bare[1:]) if bare.startswith("$") else text

    def read(self, element: Element, name: str, convert: Callable[[Value], T]) -> T:
        try:
            return convert(self.resolve(attribute(element, name)))
        except InputError as error:
            if name not in element.attributes:
                raise
            raise element.error(f"{name}: {error}") from None

    def option(self, element: Element, name: str, options: Collection[str]) -> str:
        found = self.read(element, name, as_text).strip()
        if found not in options:
            raise element.error(f"{name} cannot be {quote(found)}; {suggest(found, options)}")
        return found


def attribute(element: Element, name: str) -> str:
    if name not in element.attributes:
        raise element.error(f"the attribute {name} is missing")
    return element.attributes[name]


def parameter_name(element: Element, name: str) -> str:
    """Files of revision 1.0 often write the `$` in a declaration too."""
    return attribute(element, name).strip().removeprefix("$")


def declared_names(owner: Element) -> list[str]:
    return [parameter_name(declaration, "name") for declaration in _declarations(owner)]


def whole_numbers(owner: Element) -> list[str]:
    """The names of the parameters whose type is a whole number."""
    types = {
        parameter_name(each, "name"): each.attributes.get("parameterType") for each in _declarations(owner)
    }
    return [
        name for name, kind in types.items() if kind in ("int", "integer", "unsignedInt", "unsignedShort")
    ]


def declare(owner: Element, outer: Scope | None, given: Mapping[str, Value]) -> Scope:
    """The scope inside `owner`. `given` replaces defaults, and later declarations build on it.

    Of two declarations with one name the later holds, as in esmini.
    """
    scope, names = Scope(outer), declared_names(owner)
    for name in given:
        if name not in names:
            raise owner.error(f"it declares no parameter {quote(name)}; {suggest(name, names)}")
    for name, declaration in zip(names, _declarations(owner), strict=True):
        try:
            scope.values[name] = _value(declaration, name, scope, given.get(name))
            scope.faults.pop(name, None)
        except InputError as error:
            if name in given and outer is None:  # the user's own value is never passed over
                raise
            scope.faults[name] = str(error)
        _check(declaration, name, scope, early=True)
    for name, declaration in zip(names, _declarations(owner), strict=True):
        _check(declaration, name, scope, early=False)
    return scope


def _value(declaration: Element, name: str, scope: Scope, given: Value | None) -> Value:
    convert = TYPES[scope.option(declaration, "parameterType", TYPES)]
    value = attribute(declaration, "value") if given is None else given
    try:
        return convert(scope.resolve(value) if isinstance(value, str) else value)
    except InputError as error:
        raise declaration.error(f"{name}: {error}") from None


def _declarations(owner: Element) -> list[Element]:
    section = owner.find("ParameterDeclarations")
    return _only(section, "ParameterDeclaration") if section else []


def _only(parent: Element, tag: str) -> list[Element]:
    for child in parent.children:
        if child.tag != tag:
            raise child.error(f"{parent.tag} holds only {tag}")
    return parent.children


def _check(declaration: Element, name: str, scope: Scope, early: bool) -> None:
    """A constraint may name later parameters. One that names none is checked `early`, before any use."""
    groups = [_only(group, "ValueConstraint") for group in _only(declaration, "ConstraintGroup")]
    if not groups or early == any("$" in attribute(each, "value") for group in groups for each in group):
        return
    value = scope.lookup(name)
    bounds = [
        [(scope.option(each, "rule", RULES), scope.read(each, "value", as_text)) for each in group]
        for group in groups
    ]
    if not any(all(compare(value, rule, bound) for rule, bound in group) for group in bounds):
        allowed = ", or ".join(" and ".join(" ".join(each) for each in group) for group in bounds)
        raise ConstraintError(f"{declaration.origin}: {name} is {as_text(value)}, but must be {allowed}")
