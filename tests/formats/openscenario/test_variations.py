import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from epsilon.core.errors import InputError
from epsilon.formats.openscenario import expand
from epsilon.formats.runs import Selection
from tests.formats.openscenario.files import nest, parameter, save, scenario, tag

BELOW_B = nest("ConstraintGroup/ValueConstraint", rule="lessOrEqual", value="$b")
HEAD = tag(
    "ParameterDeclarations",
    parameter("a", 0, BELOW_B),
    parameter("b", 1e7),
    parameter("word", "x", kind="string"),
)


@pytest.fixture
def runs(tmp_path):
    def made(distribution, sample=None, seed=0, **settings):
        save(tmp_path, scenario(head=HEAD))
        text = nest(
            "OpenSCENARIO/ParameterValueDistribution", tag("ScenarioFile", filepath="test.xosc"), distribution
        )
        found = expand(save(tmp_path, text, "variation.xosc"), settings, Selection(sample, seed))
        return (dict(run.settings) for run in found)

    return made


def between(low, high):
    return tag("Range", lowerLimit=low, upperLimit=high)


def steps(name, low, high, width):
    inner = tag("DistributionRange", between(low, high), stepWidth=width)
    return tag("DeterministicSingleParameterDistribution", inner, parameterName=name)


def pairs(*values):
    sets = (
        tag(
            "ParameterValueSet",
            tag("ParameterAssignment", parameterRef="b", value=b),
            tag("ParameterAssignment", parameterRef="word", value=word),
        )
        for b, word in values
    )
    return nest("DeterministicMultiParameterDistribution/ValueSetDistribution", *sets)


SMALL = tag("Deterministic", steps("a", 0.1, 0.3, 0.1), pairs((0.2, "low"), (1, "high")))


def test_distributions_multiply_and_constraints_leave_runs_out(runs):
    expected = [(0.1, 0.2, "low"), (0.1, 1, "high"), (0.2, 0.2, "low"), (0.2, 1, "high"), (0.3, 1, "high")]
    assert [tuple(run.values()) for run in runs(SMALL)] == expected
    assert sorted(tuple(run.values()) for run in runs(SMALL, sample=99)) == expected


def test_an_override_pins_a_varied_parameter(runs):
    assert list(runs(SMALL, A=0.5)) == [{"b": 1, "word": "high", "A": 0.5}]
    with pytest.raises(InputError, match="every run breaks a constraint"):
        list(runs(SMALL, a=5))


def test_a_vast_variation_is_expanded_lazily_and_sampled_evenly(runs):
    vast = tag("Deterministic", steps("a", 0, 1, 1e-5), steps("b", 1, 2, 1e-5))
    assert next(runs(vast)) == {"a": 0, "b": 1}
    sample = list(runs(vast, sample=300))
    assert stats.kstest([run["a"] for run in sample], "uniform").pvalue > 0.01
    assert sample[:10] == list(runs(vast, sample=10)) != list(runs(vast, sample=10, seed=1))


def drawn(distribution, count=400):
    inner = tag("StochasticDistribution", distribution, parameterName="a")
    return tag("Stochastic", inner, numberOfTestRuns=count, randomSeed=5)


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        (tag("UniformDistribution", between(2, 5)), stats.uniform(2, 3)),
        (
            tag("NormalDistribution", between(0, 9), expectedValue=1, variance=4),
            stats.truncnorm(-0.5, 4, 1, 2),
        ),
        (
            tag("LogNormalDistribution", expectedValue=np.exp(0.5), variance=(np.e - 1) * np.e),
            stats.lognorm(1),
        ),
        (
            tag("Histogram", tag("Bin", between(0, 1), weight=3), tag("Bin", between(1, 2), weight=1)),
            stats.rv_histogram(([3, 1], [0, 1, 2])),
        ),
    ],
)
def test_continuous_distributions(runs, distribution, expected):
    values = [run["a"] for run in runs(drawn(distribution))]
    assert len(values) == 400 and stats.kstest(values, expected.cdf).pvalue > 0.01


def test_discrete_distributions(runs):
    poisson = [run["a"] for run in runs(drawn(tag("PoissonDistribution", between(1, 99), expectedValue=3)))]
    assert min(poisson) == 1 and np.mean(poisson) == approx(3 / (1 - np.exp(-3)), abs=0.25)
    choices = tag(
        "ProbabilityDistributionSet", tag("Element", value=0, weight=1), tag("Element", value=1, weight=4)
    )
    assert np.mean([run["a"] for run in runs(drawn(choices))]) == approx(0.8, abs=0.06)


@pytest.mark.parametrize(
    ("distribution", "message"),
    [
        (tag("Deterministic", steps("a", 0, 1, 0)), "stepWidth must be at least"),
        (tag("Deterministic", steps("a", 2, 1, 1)), "above upperLimit"),
        (tag("Deterministic", steps("c", 0, 1, 1)), "declares no parameter 'c'"),
        (tag("Deterministic", steps("a", 0, 1e7, 1), steps("b", 0, 1e7, 1)), "more than the limit"),
        (drawn(tag("UserDefinedDistribution", type="mine")), "not supported"),
    ],
)
def test_bad_variations(runs, distribution, message):
    with pytest.raises(InputError, match=f"variation.xosc, line 1: .*{message}"):
        list(itertools.islice(runs(distribution), 3))
