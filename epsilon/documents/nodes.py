"""YAML as a tree of text that remembers its lines. Nothing in it is constructed, resolved or run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from epsilon.documents.quantities import DECIMAL_COMMA
from epsilon.documents.text import fold, quote

MAX_DEPTH = 20
MAX_VALUES = 20_000  # with every alias written out

_STANDARD_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}


class LineError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    line: int  # from 1; for a mapping's value, its key's line; 0 where there is no file
    quoted: bool = False
    size: int = 1
    depth: int = 0


def parse_yaml(text: str) -> Node:
    try:
        return _Composer(text.replace("\N{NO-BREAK SPACE}", " ")).document()  # as copied from a web page
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = mark.line + 1 if mark else 1
        if "\\t" in str(error.problem):
            raise LineError(line, "a tab: YAML is indented and spaced with spaces only") from None
        begun = error.context_mark
        context = f" {error.context} from line {begun.line + 1}" if begun and error.context else ""
        raise LineError(line, f"this is not valid YAML: {error.problem}{context}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise LineError(line, f"the control character {error.character:#04x} is not text") from None
    except (ValueError, OverflowError):  # PyYAML passes escapes such as "\UFFFFFFFF" to chr()
        raise LineError(0, "an escape in double quotes is not a character") from None


def wrap(data: Any) -> Node:
    """Plain Python data as nodes, so that it meets the same checks as a file."""
    if isinstance(data, dict):
        return Node({str(key): wrap(value) for key, value in data.items()}, 0)
    if isinstance(data, list | tuple):
        return Node([wrap(item) for item in data], 0)
    return Node(None if data is None else str(data), 0, quoted=isinstance(data, str))


class _Composer:
    def __init__(self, text: str) -> None:
        self._text = text
        self._events: Iterator[Any] = yaml.parse(text, yaml.SafeLoader)
        self._anchors: dict[str, Node] = {}
        self._values = 0

    def document(self) -> Node:
        nodes = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(self._events), 0)
                nodes += [] if node.value is None else [node]
            if len(nodes) > 1:
                raise LineError(nodes[1].line, "a second document begins; a file holds one")
        if not nodes:
            raise LineError(0, "the file is empty")
        return nodes[0]

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise LineError(line, f"the alias {quote(str(event.anchor))} has no anchor before it")
            node = self._anchors[str(event.anchor)]
            self._count(line, node.size, depth + node.depth)
            return node
        self._count(line, 1, depth)
        if event.tag is not None and event.tag not in _STANDARD_TAGS:
            raise LineError(line, f"the tag {quote(event.tag)} is refused: this file is data only")
        if isinstance(event, yaml.ScalarEvent):
            empty = event.style is None and event.value.lower() in ("", "~", "null")
            node = Node(None if empty else event.value, line, quoted=event.style is not None)
        else:
            children = self._children(event, depth)
            value = children if isinstance(event, yaml.SequenceStartEvent) else _mapping(children)
            size, below = sum(c.size for c in children), max((c.depth for c in children), default=0)
            node = Node(value, line, size=size + 1, depth=below + 1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _count(self, line: int, values: int, depth: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise LineError(line, f"more than {MAX_VALUES} values, counting every use of an alias")
        if depth > MAX_DEPTH:
            raise LineError(line, f"nested more than {MAX_DEPTH} levels deep")

    def _children(self, start: Any, depth: int) -> list[Node]:
        children, event = [], next(self._events)
        while not isinstance(event, yaml.CollectionEndEvent):
            children.append(self._node(event, depth + 1))
            event = next(self._events)
        end: Any = event
        if start.flow_style and all(isinstance(child.value, str) and not child.quoted for child in children):
            # [1,2,3] is a list, but in [1,5, 2,5] the commas are of two kinds.
            written = self._text[start.start_mark.index : end.end_mark.index]
            if re.search(r"\d,\d", written) and re.search(r"[,;]\s", written):
                raise LineError(start.start_mark.line + 1, f"{quote(written)} is ambiguous: {DECIMAL_COMMA}")
        return children


def _mapping(children: list[Node]) -> dict[str, Node]:
    entries: dict[str, Node] = {}
    merged: dict[str, Node] = {}
    lines: dict[str, int] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key.value, str):
            raise LineError(key.line, "a key must be a name")
        if value.value is None and key.value[:1].isdigit():
            raise LineError(key.line, f"{quote(key.value)} stands alone after a comma: {DECIMAL_COMMA}")
        if fold(key.value) in lines:
            first = lines[fold(key.value)]
            raise LineError(key.line, f"the key {quote(key.value)} is repeated; it is also on line {first}")
        lines[fold(key.value)] = key.line
        if key.value == "<<":
            for source in reversed(value.value if isinstance(value.value, list) else [value]):
                if not isinstance(source.value, dict):
                    raise LineError(key.line, "<< merges mappings only")
                merged |= source.value
        else:
            entries[key.value] = Node(value.value, key.line, value.quoted, value.size, value.depth)
    return {key: node for key, node in merged.items() if fold(key) not in lines} | entries
