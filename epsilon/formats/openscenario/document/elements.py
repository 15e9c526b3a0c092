"""A file's elements, each with its file and line, since a scenario draws on several files."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents import xml

REVISIONS = ((1, 0), (1, 1), (1, 2), (1, 3))


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: Path
    line: int
    children: list["Element"]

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
        return _parse(path, xml.xml_text(path))
    except InputError as error:
        raise InputError(f"{path}{',' if str(error).startswith('line ') else ':'} {error}") from None


def beside(file: Path, path: str) -> Path:
    """A path that a file names. It counts from that file's folder, and may be written for Windows."""
    return file.parent / path.strip().replace("\\", "/")


@functools.lru_cache(maxsize=64)
def _parse(path: Path, text: str) -> Element:
    def located(element: xml.Element) -> Element:
        attributes = {str(name): str(value) for name, value in element.items()}
        return Element(element.tag, attributes, path, xml.line_of(element), list(map(located, element)))

    return located(xml.parse_xml(text, "OpenSCENARIO", "OpenScenario"))
