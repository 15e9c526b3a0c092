"""The keys of a dataclass as a user writes them, with the defaults, ranges and comments of its source."""

import ast
import contextlib
import dataclasses
import enum
import functools
import inspect
import io
import math
import textwrap
import tokenize
import types
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from epsilon.core.ranges import LARGEST, Quantity
from epsilon.documents.quantities import Range
from epsilon.documents.reader import to_data

REQUIRED = "required"
_PLAIN = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


@dataclass(frozen=True)
class Entry:
    key: str
    takes: str
    default: str
    meaning: str


def entries(layout: type, prefix: str = "", defaults: Any = None) -> Iterator[Entry]:
    """Each key, followed by those under it. `defaults` is an instance whose values replace the fields'."""
    hints = typing.get_type_hints(layout, include_extras=True)
    for field in (field for field in dataclasses.fields(layout) if field.init):
        key, hint = prefix + field.name, hints[field.name]
        default = _default(field) if defaults is None else getattr(defaults, field.name)
        meaning, inner = _comments(layout).get(field.name, ""), list(_layouts_in(hint))
        if len(inner) == 1:
            meaning = ". ".join(filter(None, (meaning, _summary(inner[0]))))
        own_keys = default if inner and dataclasses.is_dataclass(default) else None
        yield Entry(key, _takes(hint), as_written(default) if own_keys is None else "", meaning)
        if len(inner) == 1:
            yield from entries(inner[0], f"{key}[]." if get_origin(hint) is tuple else f"{key}.", own_keys)
        else:
            for option in inner:
                kind = f"{key}({getattr(option, 'kind', option.__name__)})"
                yield Entry(kind, "keys", "", _summary(option))
                yield from (each for each in entries(option, f"{kind}.") if each.key != f"{kind}.kind")


def as_written(value: Any) -> str:
    if value is dataclasses.MISSING:
        return REQUIRED
    value = to_data(value)
    if isinstance(value, list):
        return f"[{', '.join(map(as_written, value))}]"
    if isinstance(value, float):
        return f"{value:g}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value) or "''"


def _default(field: dataclasses.Field[Any]) -> Any:
    return field.default_factory() if callable(field.default_factory) else field.default


def _layouts_in(hint: Any) -> Iterator[type]:
    if isinstance(hint, type) and dataclasses.is_dataclass(hint) and hint is not Range:
        yield hint
    for argument in get_args(hint):
        yield from _layouts_in(argument)


def _takes(hint: Any, quantity: Quantity | None = None) -> str:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _takes(arguments[0], next((each for each in arguments if isinstance(each, Quantity)), None))
    if origin in (typing.Union, types.UnionType):
        options = (_takes(option, quantity) for option in arguments if option is not type(None))
        return ", or ".join(dict.fromkeys(options))
    if origin in (tuple, list):
        many = len(arguments) == 1 or arguments[1] is Ellipsis
        item = _takes(arguments[0], quantity)
        return f"a list{'' if many else f' of {len(arguments)}'}, each {'with ' * (item == 'keys')}{item}"
    if origin is Literal:
        return " | ".join(map(str, arguments))
    if hint is Range:
        return f"a number or [low, high]{_bounds(quantity)}"
    if isinstance(hint, type) and issubclass(hint, enum.Enum):
        return " | ".join(member.name.lower() for member in hint)
    if hint in _PLAIN:
        return _PLAIN[hint] + _bounds(quantity)
    return "anything" if hint is Any else "keys"


def _bounds(quantity: Quantity | None) -> str:
    """The limit that all settings share is not worth a mention."""
    if quantity is None:
        return ""
    words = []
    if quantity.least not in (-math.inf, -LARGEST):
        words += ["above" if quantity.above else "from", f"{quantity.least:.10g}"]
    if quantity.greatest not in (math.inf, LARGEST):
        words += ["to below" if quantity.below else "to", f"{quantity.greatest:.10g}"]
    if quantity.unit:
        words += [quantity.unit] if words else ["in", quantity.unit]
    return "".join(f" {word}" for word in words)


def _summary(layout: type) -> str:
    """Without a docstring, a dataclass has its signature as one."""
    text = " ".join((layout.__doc__ or "").split())
    return "" if text.startswith(f"{layout.__name__}(") else text


@functools.cache
def _comments(layout: type) -> dict[str, str]:
    """Of each field: the comment lines above it, and the comment beside it. Else those of a base class."""
    found: dict[str, str] = {}
    for owner in reversed(layout.__mro__):
        with contextlib.suppress(OSError, TypeError):  # it has no source
            found |= _comments_in(textwrap.dedent(inspect.getsource(owner)))
    return found


def _comments_in(source: str) -> dict[str, str]:
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {
        token.start[0]: token.string[1:].strip() for token in tokens if token.type == tokenize.COMMENT
    }
    definition: Any = ast.parse(source).body[0]
    found, first = {}, definition.lineno + 1
    for statement in definition.body:
        lines, first = range(first, statement.end_lineno + 1), statement.end_lineno + 1
        if isinstance(statement, ast.AnnAssign) and comments.keys() & lines:
            found[ast.unparse(statement.target)] = " ".join(comments[k] for k in lines if k in comments)
    return found
