"""The expressions between `${` and `}`. They are parsed here, and never reach Python's own evaluation."""

import math
import operator
import re
from collections.abc import Callable

from epsilon.core.errors import InputError
from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.values import Value, as_number

MAX_LENGTH = 4000  # characters
MAX_NESTING = 64

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\$?[^\W\d]\w*|\S")
_CONSTANTS: dict[str, float] = {"pi": math.pi, "true": True, "false": False}
_FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {  # each with its number of arguments
    "round": (1, lambda x: math.copysign(math.floor(abs(x) + 0.5), x)),
    "floor": (1, math.floor),
    "ceil": (1, math.ceil),
    "sqrt": (1, math.sqrt),
    "sin": (1, math.sin),
    "cos": (1, math.cos),
    "tan": (1, math.tan),
    "asin": (1, math.asin),
    "acos": (1, math.acos),
    "atan": (1, math.atan),
    "sign": (1, lambda x: float((x > 0) - (x < 0))),
    "abs": (1, abs),
    "pow": (2, math.pow),
    "min": (2, min),
    "max": (2, max),
}
_NOT, _SIGN = 3, 6  # how tightly the prefixes bind, on the scale of the operators below
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "or": (1, lambda a, b: bool(a or b)),
    "and": (2, lambda a, b: bool(a and b)),
    "+": (4, operator.add),
    "-": (4, operator.sub),
    "*": (5, operator.mul),
    "/": (5, operator.truediv),
    "%": (5, math.fmod),
}


def evaluate(expression: str, lookup: Callable[[str], Value]) -> Value:
    """`lookup` gives a parameter's value by its name."""
    if len(expression) > MAX_LENGTH:
        raise InputError(f"an expression is longer than the limit of {MAX_LENGTH} characters")
    tokens = _TOKEN.findall(expression)
    if len(tokens) == 1 and tokens[0].startswith("$"):
        return lookup(tokens[0][1:])
    try:
        value = _Parser(tokens, lookup).whole()
        if not math.isfinite(value):
            raise OverflowError
    except InputError as error:
        raise InputError(f"in the expression {quote(expression)}: {error}") from None
    except ZeroDivisionError:
        raise InputError(f"the expression {quote(expression)} divides by zero") from None
    except (ValueError, OverflowError):
        raise InputError(f"the expression {quote(expression)} has no finite value") from None
    return value


class _Parser:
    """Precedence climbing, which computes as it reads."""

    def __init__(self, tokens: list[str], lookup: Callable[[str], Value]) -> None:
        self._tokens, self._lookup = ["", *reversed(tokens)], lookup  # the next token is the last

    def whole(self) -> float:
        value = self._expression(0, 0)
        self._expect("")
        return value

    def _expression(self, binding: int, depth: int) -> float:
        if depth > MAX_NESTING:
            raise InputError(f"it is nested deeper than the limit of {MAX_NESTING}")
        value = self._operand(depth + 1)
        while self._tokens[-1] in _OPERATORS and _OPERATORS[self._tokens[-1]][0] > binding:
            strength, apply = _OPERATORS[self._tokens.pop()]
            value = apply(value, self._expression(strength, depth + 1))
        return value

    def _operand(self, depth: int) -> float:
        token = self._tokens.pop()
        if token in ("-", "+"):
            return self._expression(_SIGN, depth) * (-1.0 if token == "-" else 1.0)
        if token == "not":
            return not self._expression(_NOT, depth)
        if token == "(":
            value = self._expression(0, depth)
            self._expect(")")
            return value
        if token in _FUNCTIONS:
            return self._call(token, depth)
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if token.startswith("$"):
            found = self._lookup(token[1:])
            return found if isinstance(found, bool) else as_number(found)
        if token.isidentifier():
            raise InputError(f"{quote(token)} is unknown; {suggest(token, [*_FUNCTIONS, *_CONSTANTS])}")
        if not token:
            raise InputError("it ends too early")
        return as_number(token)

    def _call(self, name: str, depth: int) -> float:
        count, function = _FUNCTIONS[name]
        arguments = []
        for separator in "(" + "," * (count - 1):
            self._expect(separator)
            arguments.append(self._expression(0, depth))
        self._expect(")")
        return float(function(*arguments))

    def _expect(self, wanted: str) -> None:
        if (found := self._tokens.pop()) != wanted:
            names = [quote(token) if token else "the end" for token in (wanted, found)]
            raise InputError(f"expected {names[0]}, but found {names[1]}")
