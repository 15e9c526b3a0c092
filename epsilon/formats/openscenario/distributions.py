"""The distributions of a variation file, each as a function from a run's number to its parameters' values."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.node import Node
from epsilon.formats.openscenario.document.parameters import attribute, parameter_name
from epsilon.formats.openscenario.document.values import Value, as_number

MAX_RUNS = 10**12
MAX_DRAWS = 1000  # for one value within a Poisson distribution's range

Values = dict[str, Value]
Draw = Callable[[np.random.Generator], Value]


@dataclass(frozen=True)
class Runs:
    count: int
    values: Callable[[int], Values]


def read_deterministic(node: Node, pinned: Collection[str]) -> Runs:
    """Every combination; the last distribution changes fastest. `pinned` parameters do not vary."""
    nodes = node.all("DeterministicSingleParameterDistribution", "DeterministicMultiParameterDistribution")
    axes = [_axis(each, pinned) for each in nodes]
    count = math.prod(axis.count for axis in axes)
    if count > MAX_RUNS:
        raise node.error(f"more than the limit of {MAX_RUNS:,} runs")

    def values(number: int) -> Values:
        picked = []
        for axis in reversed(axes):
            number, index = divmod(number, axis.count)
            picked.append(axis.values(index))
        return {name: value for each in reversed(picked) for name, value in each.items()}

    return Runs(count, values)


def _axis(node: Node, pinned: Collection[str]) -> Runs:
    if node.tag == "DeterministicMultiParameterDistribution":
        sets = node.child("ValueSetDistribution").all("ParameterValueSet")
        return _listed(
            node, [dict(map(_assignment, each.all("ParameterAssignment"))) for each in sets], pinned
        )
    name, kind = (
        parameter_name(node.element, "parameterName"),
        node.child("DistributionSet", "DistributionRange"),
    )
    if kind.tag == "DistributionSet":
        return _listed(kind, [{name: _raw(each)} for each in kind.all("Element")], pinned)
    (low, high), step = _range(kind.child("Range")), kind.number("stepWidth", least=1e-9)
    count = 1 if name in pinned else math.floor((high - low) / step + 1e-6) + 1
    return Runs(count, lambda index: {name: round(low + index * step, 10)})


def _raw(node: Node) -> Value:
    """It may be an expression in the scenario's parameters, so the scenario evaluates it."""
    return attribute(node.element, "value")


def _assignment(node: Node) -> tuple[str, Value]:
    return parameter_name(node.element, "parameterRef"), _raw(node)


def _listed(node: Node, sets: Sequence[Values], pinned: Collection[str]) -> Runs:
    if not sets:
        raise node.error("it has no values")
    free = dict.fromkeys(tuple(item for item in each.items() if item[0] not in pinned) for each in sets)
    distinct = [dict(items) for items in free]
    return Runs(len(distinct), distinct.__getitem__)


def _range(node: Node | None) -> tuple[float, float]:
    if node is None:
        return -math.inf, math.inf
    low, high = node.number("lowerLimit"), node.number("upperLimit")
    if low > high:
        raise node.error(f"lowerLimit, {low:g}, is above upperLimit, {high:g}")
    return low, high


def read_stochastic(node: Node, seed: int, whole: Collection[str]) -> Runs:
    """`seed` stands in for a missing `randomSeed`. The parameters named in `whole` are rounded."""
    count = node.integer("numberOfTestRuns")
    if not 1 <= count <= MAX_RUNS:
        raise node.error(f"numberOfTestRuns must be from 1 to the limit of {MAX_RUNS:,}")
    seed = abs(round(node.read("randomSeed", as_number, float(seed))))
    draws: dict[str, Draw] = {}
    for each in node.all("StochasticDistribution"):
        if (name := parameter_name(each.element, "parameterName")) in draws:
            raise each.error(f"{quote(name)} has a distribution already")
        draws[name] = each.choose(_DRAWS)

    def values(number: int) -> Values:
        rng = np.random.default_rng([seed, number])
        drawn = {name: draw(rng) for name, draw in draws.items()}
        return {k: round(v) if k in whole and isinstance(v, float) else v for k, v in drawn.items()}

    return Runs(count, values)


def _weighted(parent: Node, tag: str, read: Callable[[Node], Draw]) -> Draw:
    weights = np.array([each.number("weight", least=0.0) for each in parent.all(tag)])
    if not weights.sum() > 0.0:
        raise parent.error("it needs a weight above 0")
    draws = [read(each) for each in parent.all(tag)]
    return lambda rng: draws[rng.choice(len(draws), p=weights / weights.sum())](rng)


def _constant(node: Node) -> Draw:
    value = _raw(node)
    return lambda rng: value


def _uniform(node: Node) -> Draw:
    low, high = _range(node.child("Range"))
    return lambda rng: float(rng.uniform(low, high))


def _truncated(node: Node, mean: float, variance: float, low: float, high: float) -> Callable[..., float]:
    """A normal distribution within a range."""
    normal = NormalDist(mean, max(math.sqrt(variance), 1e-300))
    first, last = max(normal.cdf(low), 1e-15), min(normal.cdf(high), 1.0 - 1e-15)
    if first > last:
        raise node.error("its range holds next to none of the distribution")
    return lambda rng: min(max(normal.inv_cdf(float(rng.uniform(first, last))), low), high)


def _normal(node: Node) -> Draw:
    variance = node.number("variance", least=0.0)
    return _truncated(node, node.number("expectedValue"), variance, *_range(node.find("Range")))


def _log_normal(node: Node) -> Draw:
    """The expected value and the variance are those of the values, not of their logarithms."""
    mean, variance = node.number("expectedValue", least=1e-12), node.number("variance", least=0.0)
    spread = math.log1p(variance / mean**2)
    low, high = (math.log(end) if end > 0.0 else -math.inf for end in _range(node.find("Range")))
    logarithm = _truncated(node, math.log(mean) - 0.5 * spread, spread, low, high)
    return lambda rng: math.exp(logarithm(rng))


def _poisson(node: Node) -> Draw:
    mean, (low, high) = node.number("expectedValue", least=0.0), _range(node.find("Range"))

    def draw(rng: np.random.Generator) -> int:
        for value in rng.poisson(mean, MAX_DRAWS).tolist():
            if low <= value <= high:
                return int(value)
        raise node.error("its range holds next to none of the distribution")

    return draw


_DRAWS: dict[str, Callable[[Node], Draw]] = {
    "ProbabilityDistributionSet": lambda node: _weighted(node, "Element", _constant),
    "Histogram": lambda node: _weighted(node, "Bin", _uniform),
    "UniformDistribution": _uniform,
    "NormalDistribution": _normal,
    "LogNormalDistribution": _log_normal,
    "PoissonDistribution": _poisson,
}
