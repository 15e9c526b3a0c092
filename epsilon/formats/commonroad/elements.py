"""The numbers, points and shapes of a CommonRoad file. Nothing in it is trusted."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.documents.xml import Element
from epsilon.formats.recorded.log import FARTHEST
from epsilon.formats.recorded.reference import Interval

CIRCLE = np.exp(2j * np.pi * np.arange(24) / 24)
SQUARE = np.array([0.5 + 0.5j, -0.5 + 0.5j, -0.5 - 0.5j, 0.5 - 0.5j])


@contextmanager
def named(element: Element) -> Iterator[None]:
    """An error within says which lanelet or obstacle it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{element.tag} {element.get('id', '')[:20]}: {error}") from None


def child(element: Element, path: str) -> Element:
    found = element.find(path)
    if found is None:
        raise InputError(f"<{element.tag}> has no <{path}>")
    return found


def word(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def one_of(element: Element, path: str, known: Collection[str]) -> str:
    """In the schema's own spelling, whatever its letter case."""
    found = word(element, path)
    for each in known:
        if each.lower() == found.lower():
            return each
    listed = ", ".join(sorted(filter(None, known)))
    raise InputError(f"its <{path.rpartition('/')[2]}> is {found[:40]!r}, not one of {listed}")


def to_number(text: str | None, name: str) -> float:
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not abs(value) <= FARTHEST:
        raise InputError(f"{name} is {(text or '').strip()[:40]!r}, which is not a usable number")
    return value


def number(element: Element, path: str, default: float | None = None) -> float:
    if default is not None and element.find(path) is None:
        return default
    return to_number(child(element, path).text, f"<{path}>")


def identity(element: Element, attribute: str = "id") -> int:
    text = element.get(attribute, "").strip()
    if not (text.isdecimal() and len(text) < 18):
        raise InputError(f"the {attribute} of <{element.tag}> is {text[:40]!r}, which is not a whole number")
    return int(text)


def references(element: Element, path: str) -> list[int]:
    return [identity(each, "ref") for each in element.iterfind(path)]


def interval(state: Element, name: str) -> Interval | None:
    """An exact value is an interval of no length."""
    value = state.find(name)
    if value is None:
        return None
    if value.find("exact") is not None:
        return (number(value, "exact"),) * 2
    return number(value, "intervalStart"), number(value, "intervalEnd")


def exact(state: Element, name: str, default: float | None = None) -> float:
    bounds = interval(state, name)
    if bounds is None:
        if default is None:
            raise InputError(f"a state has no <{name}>")
        return default
    if bounds[0] != bounds[1]:
        raise InputError(f"its {name} is a range, and uncertain states cannot be replayed")
    return bounds[0]


def points(element: Element) -> Floats:
    """(K, 2), of its <point> children."""
    return np.array([(number(each, "x"), number(each, "y")) for each in element.iterfind("point")]).reshape(
        -1, 2
    )


def outlines(element: Element) -> list[Floats]:
    """(K, 2) corners of each rectangle, circle and polygon in it."""
    found = [points(polygon) for polygon in element.iterfind("polygon")]
    for shape in (*element.iterfind("rectangle"), *element.iterfind("circle")):
        if shape.tag == "circle":
            corners = number(shape, "radius") * CIRCLE
        else:
            corners = number(shape, "length") * SQUARE.real + 1j * number(shape, "width") * SQUARE.imag
        corners = corners * np.exp(1j * number(shape, "orientation", 0.0))
        corners += complex(number(shape, "center/x", 0.0), number(shape, "center/y", 0.0))
        found.append(np.column_stack((corners.real, corners.imag)))
    if any(len(outline) < 3 for outline in found):
        raise InputError("a polygon has fewer than three points")
    return found
