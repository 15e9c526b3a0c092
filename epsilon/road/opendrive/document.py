"""An OpenDRIVE file as a tree of elements."""

from epsilon.documents import decode_text as decode
from epsilon.documents.xml import Element, normalise, number, parse_xml

__all__ = ["decode", "in_force", "normalise", "parse"]


def parse(text: str) -> Element:
    return parse_xml(text, "OpenDRIVE")


def in_force(records: list[Element], name: str, position: float) -> Element | None:
    """The last record whose attribute `name` is not past `position`."""
    begun = [record for record in reversed(records) if number(record, name, 0.0) <= position]
    return max(begun, key=lambda record: number(record, name, 0.0), default=None)
