"""An OpenDRIVE file as a tree of elements that know their lines. Nothing in it is trusted."""

import contextlib
import math
import re
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from epsilon.core.errors import InputError
from epsilon.documents import marked_encoding

LARGEST_FILE = 400_000_000  # bytes
MOST_ELEMENTS = 5_000_000
DEEPEST_NESTING = 50
LARGEST_NUMBER = 1e9

_LINE = "_line"
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def decode(data: bytes) -> str:
    """By the byte-order mark, else as UTF-8, else as declared."""
    if marked := marked_encoding(data):
        return data.decode(marked, "replace")
    declared = re.findall(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data[:200])
    for encoding in ("utf-8", *(name.decode() for name in declared)):
        with contextlib.suppress(LookupError, UnicodeError):
            return data.decode(encoding)
    return data.decode("latin-1")  # Only names go beyond ASCII, and no lane depends on them.


def normalise(text: str) -> str:
    """The same document with Unix line ends, and no claim to an encoding that it no longer has."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return _DECLARATION.sub(lambda old: '<?xml version="1.0"?>' + "\n" * old[0].count("\n"), text, count=1)


def parse(text: str) -> Element:
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > DEEPEST_NESTING:
            raise InputError(f"line {parser.CurrentLineNumber}: nested deeper than {DEEPEST_NESTING} levels")
        if count > MOST_ELEMENTS:
            raise InputError(f"it has more than {MOST_ELEMENTS:,} elements")
        attributes[_LINE] = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def entity(*_: object) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: a map may not declare XML entities")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, entity
    try:
        parser.Parse(text.encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "the file is cut short" if text.strip() else "the file is empty"
        raise InputError(f"line {error.lineno}: not valid XML: {cause}") from None
    root = builder.close()
    if root.tag != "OpenDRIVE":
        raise InputError(f"not an OpenDRIVE map: its root element is <{root.tag[:40]}>")
    return root


def refuse(element: Element, cause: str) -> NoReturn:
    raise InputError(f"line {element.get(_LINE)}: {cause}")


def word(element: Element, name: str, default: str = "") -> str:
    """An attribute that is one of the standard's words, in lower case."""
    return element.get(name, default).strip().lower()


def number(element: Element, name: str, default: float | None = None) -> float:
    text = element.get(name)
    if text is None:
        if default is None:
            refuse(element, f"<{element.tag}> has no {name}")
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) <= LARGEST_NUMBER:
        hint = "; write a decimal point, not a comma" if "," in text else ""
        refuse(element, f"{name}={text[:40]!r} of <{element.tag}> is not a usable number{hint}")
    return value


def in_force(records: list[Element], name: str, position: float) -> Element | None:
    """The last record whose attribute `name` is not past `position`."""
    begun = [record for record in reversed(records) if number(record, name, 0.0) <= position]
    return max(begun, key=lambda record: number(record, name, 0.0), default=None)
