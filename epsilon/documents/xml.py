"""The reader of every XML file. Nothing in a file is trusted: no entity is expanded, and nothing is fetched.

A message starts with the line where there is one. The caller puts the file's name before it.
"""

import gzip
import math
import re
import zlib
from pathlib import Path
from typing import NoReturn, TypeAlias

from lxml import etree

from epsilon.core.errors import InputError
from epsilon.documents.text import decode_text, no_such_file, quote

Element: TypeAlias = etree._Element

LARGEST_FILE = 400_000_000  # bytes, unpacked
MOST_ELEMENTS = 5_000_000
LARGEST_NUMBER = 1e9

_GZIP = b"\x1f\x8b"
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_LAST_COUNTED_LINE = 65_535


def read_xml(path: Path, *roots: str) -> Element:
    """The root element of a file, which may be packed with gzip. Its tag must be one of `roots`, if any."""
    return parse_xml(xml_text(path), *roots)


def xml_text(path: Path) -> str:
    """Editors save a file in another encoding and leave its declaration, so the bytes decide."""
    try:
        if not path.is_file():
            raise InputError("this is not a file" if path.exists() else no_such_file(path))
        with path.open("rb") as stream:
            is_packed = stream.peek(len(_GZIP)).startswith(_GZIP)
            raw = (gzip.GzipFile(fileobj=stream) if is_packed else stream).read(LARGEST_FILE + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip file is damaged or cut short") from None
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    _check_size(len(raw))
    return decode_text(raw)


def normalise(text: str) -> str:
    """The same document with Unix line ends, and no claim to an encoding that it no longer has."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return _DECLARATION.sub(lambda old: '<?xml version="1.0"?>' + "\n" * old[0].count("\n"), text, count=1)


def parse_xml(text: str, *roots: str) -> Element:
    """The tree has elements only, without comments, and their tags have no namespace."""
    _check_size(len(text))
    if text.count("<") - text.count("</") > MOST_ELEMENTS:
        raise InputError(f"it has more than the limit of {MOST_ELEMENTS:,} elements")
    if not text.strip():
        raise InputError("the file is empty")
    root = _well_formed(normalise(text))
    for element in root.iter():
        if ":" in element.tag or "}" in element.tag:
            element.tag = re.split("[:}]", element.tag)[-1]
    if roots and root.tag not in roots:
        refuse(root, f"its root element is <{root.tag[:40]}>, not <{roots[0]}>")
    return root


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {LARGEST_FILE // 10**6} MB")


def _well_formed(text: str) -> Element:
    # The parser goes on after a fault, since an undeclared prefix such as `xsi:` is common and harmless.
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, recover=True
    )
    try:
        root = etree.fromstring(text.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError:
        root = None
    definitions = None if root is None else root.getroottree().docinfo.internalDTD
    if definitions is not None and definitions.entities():  # type: ignore[union-attr]
        raise InputError("it declares XML entities, which are not allowed")
    for fault in parser.error_log:
        is_harmless = fault.domain_name == "NAMESPACE" or fault.level_name == "WARNING"
        if not is_harmless or "ENTITY" in fault.type_name:
            raise InputError(f"line {fault.line}: not valid XML: {_cause(fault.message, fault.line, text)}")
    if root is None:
        raise InputError("not valid XML")
    return root


def _cause(message: str, line: int, text: str) -> str:
    if "Excessive depth" in message:
        return "it is nested deeper than the limit of 256 elements"
    opening, body = re.search(r"<([\w:.-]+)", text), text.rstrip()
    if opening and line > body.count("\n") and not body.endswith(f"</{opening[1]}>"):
        return "the file is cut short"
    return " ".join(message.split())[:200]


def line_of(element: Element) -> int:
    """The line on which its opening tag ends."""
    line: int = element.sourceline or 0  # type: ignore[assignment]
    if line > _LAST_COUNTED_LINE:  # from here on, libxml2 gives the last line of the text that follows
        line -= (element.text or ("" if len(element) else element.tail) or "").count("\n")
    return line


def refuse(element: Element, cause: str) -> NoReturn:
    raise InputError(f"line {line_of(element)}: {cause}")


def word(element: Element, name: str, default: str = "") -> str:
    """An attribute that is one of a standard's words, in lower case."""
    return element.get(name, default).strip().lower()


def number(element: Element, name: str, default: float | None = None) -> float:
    """An attribute that is a finite number. Without a default, it must be there."""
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
        refuse(element, f"{name}={quote(text)} of <{element.tag}> is not a usable number{hint}")
    return value
