"""XML as a tree whose elements know their file and line. Entities are never expanded."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from epsilon.core.errors import InputError
from epsilon.documents import decode_text, no_such_file

MAX_BYTES = 32 * 2**20
MAX_ELEMENTS = 500_000
MAX_DEPTH = 100
REVISIONS = ((1, 0), (1, 1), (1, 2), (1, 3))

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: Path
    line: int
    children: list["Element"] = field(default_factory=list)

    @property
    def origin(self) -> str:
        """The start of a message about this element."""
        return f"{self.file}, line {self.line}: {self.tag}"

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.origin}: {problem}")

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def walk(self) -> Iterator["Element"]:
        """Itself and everything in it, in the order of the file."""
        stack = [self]
        while stack:
            yield (element := stack.pop())
            stack.extend(reversed(element.children))


def read_xml(path: Path) -> Element:
    """The root of an OpenSCENARIO file. Trees are shared between callers, so leave them unchanged."""
    try:
        if not path.exists():
            raise InputError(f"{path}: {no_such_file(path)}")
        if not path.is_file():
            raise InputError(f"{path}: this is not a file")
        status = path.stat()
        if status.st_size > MAX_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 2**20} MB")
        return _parse(path, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def beside(file: Path, path: str) -> Path:
    """A path that a file names. It counts from that file's folder, and may be written for Windows."""
    return file.parent / path.strip().replace("\\", "/")


@functools.lru_cache(maxsize=64)
def _parse(path: Path, raw: bytes) -> Element:
    try:
        text = decode_text(raw)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    # The text is decoded already, so whatever encoding the declaration claims no longer holds.
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    builder = _Builder(path)
    try:
        builder.parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise InputError(f"{path}, line {error.lineno}: this is not well-formed XML: {problem}") from None
    root = builder.open[0].children[0]
    if root.tag not in ("OpenSCENARIO", "OpenScenario"):
        raise root.error("this is not an OpenSCENARIO file, whose first element is OpenSCENARIO")
    return root


class _Builder:
    def __init__(self, path: Path) -> None:
        self._path, self._count = path, 0
        self.open = [Element("", {}, path, 0)]
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda tag: self.open.pop()
        self.parser.StartDoctypeDeclHandler = self._doctype

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, self._path, self.parser.CurrentLineNumber)
        self._count += 1
        if self._count > MAX_ELEMENTS:
            raise element.error(f"more than the limit of {MAX_ELEMENTS:,} elements")
        if len(self.open) > MAX_DEPTH:
            raise element.error(f"nested deeper than the limit of {MAX_DEPTH} elements")
        self.open[-1].children.append(element)
        self.open.append(element)

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset or system or public:
            where = f"{self._path}, line {self.parser.CurrentLineNumber}"
            raise InputError(f"{where}: DOCTYPE: XML entities and document type definitions are not allowed")
