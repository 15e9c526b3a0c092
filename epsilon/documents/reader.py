"""From YAML to the dataclass that declares its layout, and back to plain data.

A field may be a float, int, bool, str, `Literal`, `Enum`, `Range`, `tuple[X, ...]`, `dict[str, X]`, `Any`,
a dataclass or a union. Dataclasses in a union differ in a field `kind: Literal["name"]`. An `InputError`
from `__post_init__` is reported with its file and line. A field whose name ends in `speed` or `speed_limit`
takes units of speed; `Annotated[float, Quantity(...)]` gives any field a unit and bounds.
"""

import dataclasses
import enum
import re
import types
import typing
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin

from epsilon.core.errors import InputError
from epsilon.core.ranges import Quantity
from epsilon.documents.nodes import LineError, Node, parse_yaml, wrap
from epsilon.documents.quantities import DECIMAL_COMMA, Range, parse_number
from epsilon.documents.text import decode_text, fold, no_such_file, quote, suggest

Layout = TypeVar("Layout")

MAX_BYTES = 256 * 1024
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_document(path: Path, layout: type[Layout]) -> Layout:
    """Raises `InputError`: one line with the file, the line and the cause.

    If `layout` has a field `format_version`, its default is the newest version that is accepted.
    """
    try:
        if not path.is_file():
            raise InputError("is not a file" if path.exists() else no_such_file(path))
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise InputError(f"larger than the limit of {MAX_BYTES // 1024} KiB")
        text = decode_text(raw)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return parse_document(text, layout, str(path))


def parse_document(text: str, layout: type[Layout], source: str) -> Layout:
    """As `read_document`, from text. `source` names it in messages."""
    with _reporting(source):
        return cast(Layout, _convert(parse_yaml(text), layout, ""))


def from_data(data: Any, layout: type[Layout], source: str) -> Layout:
    """As `read_document`, from dicts, lists and scalars, such as those of `to_data`."""
    with _reporting(source):
        return cast(Layout, _convert(wrap(data), layout, ""))


def to_data(value: Any) -> Any:
    """A dataclass as dicts, lists and scalars, fit for JSON and YAML."""
    if isinstance(value, Range):
        return value.low if value.low == value.high else [value.low, value.high]
    if dataclasses.is_dataclass(value):
        return {f.name: to_data(getattr(value, f.name)) for f in dataclasses.fields(value) if f.init}
    if isinstance(value, Mapping):
        return {key: to_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_data(item) for item in value]
    return value.name.lower() if isinstance(value, enum.Enum) else value


@contextmanager
def _reporting(source: str) -> Iterator[None]:
    try:
        yield
    except LineError as error:
        place = f"{source}, line {error.line}" if error.line else source
        raise InputError(f"{place}: {' '.join(str(error).split())}") from None


def _convert(node: Node, hint: Any, key: str, quantity: Quantity | None = None) -> Any:
    """`key` is the node's place in the document, such as `actors[2].speed`."""
    try:
        return _dispatch(node, hint, key, quantity or Quantity())
    except InputError as error:
        raise LineError(node.line, f"{key}: {error}" if key else str(error)) from None


def _dispatch(node: Node, hint: Any, key: str, quantity: Quantity) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _dispatch(node, arguments[0], key, arguments[1])
    if origin in (typing.Union, types.UnionType):
        return _union(node, arguments, key, quantity)
    if hint is Any:
        return _untyped(node, key)
    if origin in (tuple, list):
        return origin(_sequence(node, arguments, key, quantity))
    if origin in (dict, Mapping):
        return {name: _convert(item, arguments[1], _join(key, name)) for name, item in _entries(node).items()}
    if hint is Range:
        return _range(node, quantity)
    if dataclasses.is_dataclass(hint):
        return _dataclass(node, cast(type, hint), key)
    return _scalar(_text(node), hint, quantity)


def _join(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def _text(node: Node) -> str:
    if not isinstance(node.value, str):
        raise InputError("has no value" if node.value is None else "takes one value, not a list or mapping")
    if "${" in node.value:
        raise InputError(f"{quote(node.value)} is refused: this file is data, and ${{...}} is not resolved")
    if re.search("[\ud800-\udfff]", node.value):
        raise InputError("an escape in double quotes is not a character")
    return node.value


def _entries(node: Node) -> dict[str, Node]:
    if node.value is None:
        return {}
    if not isinstance(node.value, dict):
        raise InputError("takes lines of `key: value`, with a space after each colon")
    for name, item in node.value.items():
        if "${" in name or re.search(r"(^|\.)[+~]*_\w+_($|\.)", name):
            raise LineError(item.line, f"the key {quote(name)} is refused: this file is data only")
    return node.value


def _scalar(text: str, hint: Any, quantity: Quantity) -> Any:
    if hint is str:
        return text
    if hint is float:
        return parse_number(text, quantity)
    if hint is int:
        number = parse_number(text, quantity)
        if not number.is_integer() or abs(number) > 2**53:
            raise InputError(f"{quote(text)} is not a whole number of at most 15 digits")
        return int(number)
    if hint is bool:
        choices: dict[str, Any] = _FLAGS
    elif get_origin(hint) is Literal:
        choices = {fold(str(choice)): choice for choice in get_args(hint)}
    else:
        choices = {fold(member.name): member for member in hint}
    if fold(text) not in choices:
        raise InputError(f"unknown value {quote(text)}; {suggest(text, choices)}")
    return choices[fold(text)]


def _untyped(node: Node, key: str) -> Any:
    """Unquoted numbers and true or false become such; the rest stays text."""
    if node.value is None:
        return None
    if isinstance(node.value, list):
        return _convert(node, list[Any], key)
    if isinstance(node.value, dict):
        return _convert(node, dict[str, Any], key)
    text = _text(node)
    if node.quoted:
        return text
    if re.fullmatch(r"[+-]?\d{1,15}", text):
        return int(text)
    if text.count(".") > 1 and "," not in text:  # an address or a version
        return text
    if re.fullmatch(r"[+-]?\.?\d[\d.,]*(e[+-]?\d+)?", text, re.IGNORECASE):
        return parse_number(text)
    return _FLAGS[fold(text)] if fold(text) in ("true", "false") else text


def _sequence(node: Node, hints: tuple[Any, ...], key: str, quantity: Quantity) -> list[Any]:
    """A single value stands for a list of one."""
    items = node.value if isinstance(node.value, list) else [] if node.value is None else [node]
    if len(hints) == 1 or hints[1] is Ellipsis:
        hints = hints[:1] * len(items)
    if len(items) != len(hints):
        raise InputError(f"takes {len(hints)} values, not {len(items)}")
    return [_convert(item, hints[k], f"{key}[{k}]", quantity) for k, item in enumerate(items)]


def _range(node: Node, quantity: Quantity) -> Range:
    ends = node.value if isinstance(node.value, list) else [node, node]
    if len(ends) != 2:
        raise InputError(f"takes a number or [low, high]; {DECIMAL_COMMA}")
    texts = [_text(end).strip() for end in ends]
    if texts[0][-1:].isdigit() != texts[1][-1:].isdigit():
        raise InputError("give both ends a unit, or neither")
    low, high = (parse_number(text, quantity) for text in texts)
    if low > high:
        raise InputError(f"[{low:g}, {high:g}] must be in the order [low, high]")
    return Range(low, high)


def _union(node: Node, options: tuple[Any, ...], key: str, quantity: Quantity) -> Any:
    if node.value is None and type(None) in options:
        return None
    options = tuple(option for option in options if option is not type(None))
    if len(options) > 1 and all(dataclasses.is_dataclass(option) for option in options):
        kinds = {get_args(typing.get_type_hints(option)["kind"])[0]: option for option in options}
        entries = {fold(name): item for name, item in _entries(node).items()}
        if "kind" not in entries:
            raise InputError(f"needs a kind: {', '.join(kinds)}")
        literal: Any = Literal
        options = (kinds[_convert(entries["kind"], literal[tuple(kinds)], _join(key, "kind"))],)
    causes = []
    for option in options:
        try:
            return _dispatch(node, option, key, quantity)
        except InputError as error:
            causes.append(str(error))
    raise InputError(", and ".join(dict.fromkeys(causes)))


def _dataclass(node: Node, layout: type, key: str) -> Any:
    fields = {field.name: field for field in dataclasses.fields(layout) if field.init}
    entries = {fold(name): item for name, item in _entries(node).items()}
    if "format_version" in fields and "format_version" in entries:
        _check_version(entries["format_version"], cast(int, fields["format_version"].default))
    for name, item in entries.items():
        if name not in fields:
            place = f" in {key}" if key else ""
            raise LineError(item.line, f"unknown key {quote(name)}{place}; {suggest(name, fields)}")
    for name, field in fields.items():
        if name not in entries and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"the key {name!r} is missing")
    hints = typing.get_type_hints(layout, include_extras=True)
    values = {}
    for name, item in entries.items():
        unit = "m/s" if name.endswith(("speed", "speed_limit")) else ""
        values[name] = _convert(item, hints[name], _join(key, name), Quantity(unit))
    return layout(**values)


def _check_version(node: Node, newest: int) -> None:
    """Before anything else: a newer file's other keys would only be called unknown."""
    version = _convert(node, int, "format_version", Quantity(least=1))
    if version > newest:
        raise LineError(node.line, f"format_version {version} is newer than this release reads ({newest})")
