"""The unit and range of a number, which a field declares as `Annotated[float, Quantity(...)]`."""

import dataclasses
import functools
import math
import typing
from dataclasses import dataclass
from typing import Annotated, Any

from epsilon.core.errors import InputError

LARGEST = 1e6  # no setting needs more, and the formulas may still square it


@dataclass(frozen=True)
class Quantity:
    unit: str = ""  # the SI unit: m, s, m/s, m/s2, rad or none
    least: float = -math.inf
    greatest: float = math.inf
    above: bool = False  # `least` itself is refused
    below: bool = False  # `greatest` itself is refused

    def objection(self, value: float) -> str | None:
        """What is wrong with `value`, as words to follow its name."""
        if not isinstance(value, int) and not math.isfinite(value):
            return "must be a finite number"
        if value < self.least or (self.above and value == self.least):
            return f"must be {'above' if self.above else 'at least'} {self.least:.10g} {self.unit}".rstrip()
        if value > self.greatest or (self.below and value == self.greatest):
            return f"must be {'below' if self.below else 'at most'} {self.greatest:.10g} {self.unit}".rstrip()
        return None


Signed = Annotated[float, Quantity("", -LARGEST, LARGEST)]
NonNegative = Annotated[float, Quantity("", 0.0, LARGEST)]
Positive = Annotated[float, Quantity("", 0.0, LARGEST, above=True)]
NonNegativeSpeed = Annotated[float, Quantity("m/s", 0.0, LARGEST)]
PositiveSpeed = Annotated[float, Quantity("m/s", 0.0, LARGEST, above=True)]
Share = Annotated[float, Quantity("", 0.0, 1.0)]


def check_ranges(settings: Any, prefix: str = "") -> None:
    """For a dataclass that is made in Python, with those inside it. The reader of files checks as it goes."""
    layout: type = type(settings)
    for name, quantity in _declared(layout).items():
        value = getattr(settings, name)
        if dataclasses.is_dataclass(value):
            check_ranges(value, f"{prefix}{name}.")
        elif isinstance(value, int | float) and (objection := quantity.objection(value)):
            raise InputError(f"{prefix}{name} {objection}, not {value}")


def quantity_of(hint: Any) -> Quantity | None:
    """Also of `X | None` and of a tuple's items."""
    found = (each if isinstance(each, Quantity) else quantity_of(each) for each in typing.get_args(hint))
    return next(filter(None, found), None)


@functools.cache
def _declared(layout: type) -> dict[str, Quantity]:
    hints = typing.get_type_hints(layout, include_extras=True)
    return {field.name: quantity_of(hints[field.name]) or Quantity() for field in dataclasses.fields(layout)}
