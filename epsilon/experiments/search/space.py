"""What a search may vary, and the scenario at each point of it."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from epsilon.documents import Range
from epsilon.simulation.scenario import Actor, Ego, Event, Flow, Scenario, Site, Trigger

Point = Mapping[str, float]  # for each dimension a share of its range, from 0 to 1
Node = TypeVar("Node")

DRAWN_FOR_EACH_VEHICLE = ("gap", "offset", "driver")  # of a flow; these stay with the seed
DIGITS = 3  # of a range's width, to which a value within it is rounded


class Space(Protocol):
    @property
    def dimensions(self) -> Sequence[str]: ...

    def take(self, point: Point) -> tuple[Point, Scenario] | None:
        """The nearest point that can be run, and its scenario. None once every run has been taken."""


@dataclass(frozen=True)
class Drawn(Range):
    """One value, which remembers the range that it came from, so that rounding can stay within that."""

    within: Range = Range(-math.inf, math.inf)


class DeclaredRanges:
    """The ranges, lists of options and chances of a scenario in our own language."""

    def __init__(self, scenario: Scenario) -> None:
        # The road must have the lanes of every option, or the ego's place on it would depend on the choice.
        lanes = tuple(sorted(scenario.lanes - {0}, key=str))
        self._scenario = dataclasses.replace(scenario, site=dataclasses.replace(scenario.site, lanes=lanes))
        asked: dict[str, float] = {}
        _fix(self._scenario, "", lambda name: asked.setdefault(name, 0.5))
        self.dimensions = list(asked)

    def take(self, point: Point) -> tuple[Point, Scenario]:
        return point, _fix(self._scenario, "", point.__getitem__)


class SingleCase:
    """A scenario with a seed of its own. It is driven once, and shrunk if it fails."""

    dimensions = ()

    def __init__(self, scenario: Scenario) -> None:
        self._left = [scenario]

    def take(self, point: Point) -> tuple[Point, Scenario] | None:
        return (point, self._left.pop()) if self._left else None


def value_at(within: Range, share: float) -> float:
    if within.low == within.high:
        return within.low
    digits = DIGITS - math.ceil(math.log10(within.high - within.low))
    return min(max(round(within.at(share), digits), within.low), within.high)


def option_at(options: Sequence[Node], share: float) -> Node:
    return options[min(int(share * len(options)), len(options) - 1)]


def _fix(node: Any, name: str, share: Callable[[str], float]) -> Any:
    """`node` with one value in place of each range. `name` is its place, such as `actors[0].speed`."""
    if isinstance(node, Range):
        if node.low == node.high:
            return node
        value = value_at(node, share(name))
        return Drawn(value, value, node)
    if isinstance(node, tuple):
        return tuple(_fix(item, f"{name}[{index}]", share) for index, item in enumerate(node))
    if not dataclasses.is_dataclass(node) or isinstance(node, type):
        return node
    values = {
        key: _fix(getattr(node, key), _dimension(node, name, key), share)
        for key in (field.name for field in dataclasses.fields(node) if field.init)
        if not (isinstance(node, Flow) and key in DRAWN_FOR_EACH_VEHICLE)
    }
    return dataclasses.replace(node, **values | _choices(node, values, name, share))


def _dimension(node: object, name: str, key: str) -> str:
    """Ranges that the seed draws together are one dimension."""
    if isinstance(node, Trigger) and key != "delay":
        return name
    return f"{name}.{'speed' if isinstance(node, Ego) and key == 'preferred_speed' else key}".lstrip(".")


def _choices(
    node: object, values: Mapping[str, Any], name: str, share: Callable[[str], float]
) -> dict[str, Any]:
    if isinstance(node, Actor):
        lists = (key for key in ("kind", "lane") if len(values[key]) > 1)
        return {key: (option_at(values[key], share(f"{name}.{key}")),) for key in lists}
    if isinstance(node, Site) and 0.0 < node.mirrored < 1.0:
        return {"mirrored": float(share(f"{name}.mirrored") < node.mirrored)}
    if isinstance(node, Event) and node.chance < 1.0:
        happens = node.chance > 0.0 and share(f"{name}.chance") < node.chance
        return {"chance": 1.0, "do": values["do" if happens else "otherwise"], "otherwise": ()}
    return {}
