"""The values of parameters and attributes: their types, and how they compare."""

import math
import operator
from collections.abc import Callable
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents.text import quote

Value = str | float | int | bool

EQUAL = 1e-9  # numbers this close count as equal, so that 3 s is reached after 60 ticks of 0.05 s
RULES: dict[str, Callable[[Any, Any], bool]] = {
    "equalTo": operator.eq,
    "notEqualTo": operator.ne,
    "greaterThan": operator.gt,
    "greaterOrEqual": operator.ge,
    "lessThan": operator.lt,
    "lessOrEqual": operator.le,
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def as_text(value: Value) -> str:
    """A whole number has no decimals, so that an expression can give a road's id."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def as_number(value: Value) -> float:
    try:
        number = math.nan if isinstance(value, str) and "_" in value else float(value)
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{quote(as_text(value))} is not a finite number")
    return number


def as_integer(value: Value) -> int:
    number = as_number(value)
    if abs(number - round(number)) > EQUAL:
        raise InputError(f"{quote(as_text(value))} is not a whole number")
    return round(number)


def as_flag(value: Value) -> bool:
    flag = _TRUTH.get(as_text(value).strip().lower())
    if flag is None:
        raise InputError(f"{quote(as_text(value))} is neither true nor false")
    return flag


def _as_unsigned(value: Value) -> int:
    if (number := as_integer(value)) < 0:
        raise InputError(f"{number} is negative")
    return number


TYPES: dict[str, Callable[[Value], Value]] = {
    "double": as_number,
    "int": as_integer,
    "integer": as_integer,
    "unsignedInt": _as_unsigned,
    "unsignedShort": _as_unsigned,
    "boolean": as_flag,
    "string": as_text,
    "dateTime": as_text,
}


def like(model: Value, value: Value) -> Value:
    """`value` in a form that compares with `model`."""
    if isinstance(model, bool):
        return as_flag(value)
    return as_text(value) if isinstance(model, str) else as_number(value)


def compare(left: Value, rule: str, right: Value) -> bool:
    """Texts that are both numbers, as lane ids are, compare as numbers."""
    if isinstance(left, str) or isinstance(right, str):
        try:
            left, right = as_number(left), as_number(right)
        except InputError:
            return RULES[rule](as_text(left), as_text(right))
    return RULES[rule](right if abs(left - right) <= EQUAL else left, right)
