"""Numbers as people write them, with or without a unit."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Annotated

from epsilon.core.errors import InputError
from epsilon.core.ranges import Quantity
from epsilon.documents.text import quote

# For each SI unit, what may be written and its worth. A bare number is in the SI unit.
_UNITS: dict[str, dict[str, float]] = {
    "": {"%": 0.01},
    "m": {"m": 1.0, "km": 1000.0, "cm": 0.01},
    "s": {"s": 1.0, "ms": 0.001, "min": 60.0},
    "m/s": {"m/s": 1.0, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704},
    "m/s2": {"m/s2": 1.0, "m/s^2": 1.0},
    "rad": {"rad": 1.0, "deg": math.pi / 180.0, "°": math.pi / 180.0},
}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)", re.DOTALL)
DECIMAL_COMMA = "write decimals with a point (1.5), and no separator between thousands"


@dataclass(frozen=True)
class Range:
    """Written as one number, or as `[low, high]` for a value that the seed draws."""

    low: float
    high: float

    def at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


Acceleration = Annotated[float, Quantity("m/s2", 0.1, 12.0)]
Duration = Annotated[float, Quantity("s", 0.0, 7200.0)]
Length = Annotated[float, Quantity("m", 0.0, 100_000.0)]
Speed = Annotated[float, Quantity("m/s", 0.0, 70.0)]

_PLAIN = Quantity()


def parse_number(text: str, quantity: Quantity = _PLAIN) -> float:
    """A finite number within its bounds, in SI units: from `10`, `1e2` or `50 km/h`."""
    plain = unicodedata.normalize("NFKC", text).strip().lower().replace("\N{MINUS SIGN}", "-")
    if re.search(r"\d,\d", plain):
        raise InputError(f"{quote(text)} has a comma: {DECIMAL_COMMA}")
    match = _NUMBER.fullmatch(plain)
    if match is None:
        raise InputError(f"{quote(text)} is not a finite number")
    units = _UNITS[quantity.unit]
    if match[2] and match[2] not in units:
        allowed = f" in {', '.join(units)}" if quantity.unit else ""
        raise InputError(f"{quote(text)} is not a number{allowed}")
    value = float(match[1]) * units.get(match[2], 1.0)
    if not math.isfinite(value):
        raise InputError(f"{quote(text)} is not a finite number")
    if objection := quantity.objection(value):
        raise InputError(f"{quote(text)} {objection}")
    return value
