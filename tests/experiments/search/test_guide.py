"""The guide on margins that are formulas, and the scenarios at its points."""

import statistics

import numpy as np
import pytest

from epsilon.documents import to_data
from epsilon.experiments.search.assessment import Assessment
from epsilon.experiments.search.guide import Guide
from epsilon.experiments.search.space import DeclaredRanges
from epsilon.formats.scenario_text import scenario_text
from epsilon.simulation.library import load_scenario, scenario_names

RARITY = 0.005
RANDOM_MEDIAN = np.log(0.5) / np.log(1.0 - RARITY)
SHAPES = {
    "corner": lambda x: x[..., :5] @ [3.0, -2.0, 1.0, -1.0, 0.5],
    "inside": lambda x: np.linalg.norm(x[..., :3] - [0.3, 0.6, 0.7], axis=-1),
    "ridge": lambda x: np.maximum(2.0 * np.abs(x[..., 0] - x[..., 1] - 0.2), x[..., 2] + 0.5 * x[..., 3]),
}


def trials_needed(margin, seed):
    guide = Guide(list("abcdefgh"), "guided", seed)
    for number in range(1, 60):
        proposal = guide.propose()
        point = np.array(list(proposal.point.values()))
        if margin(point) < 0.0:
            return number
        guide.learn(proposal, Assessment(margins={"near": margin(point), "far": 2.0 + point[-1]}))
    return np.inf


@pytest.mark.parametrize("shape", SHAPES)
def test_a_rare_failure_takes_a_third_of_the_trials_of_chance(shape):
    limit = np.quantile(SHAPES[shape](np.random.default_rng(0).random((20_000, 8))), RARITY)
    needed = [trials_needed(lambda x: SHAPES[shape](x) - limit, seed) for seed in range(7)]
    assert statistics.median(needed) <= RANDOM_MEDIAN / 3.0


def test_every_bundled_scenario_is_read_back_from_its_text_at_both_ends_of_its_ranges(tmp_path):
    for name in scenario_names():
        space, file = DeclaredRanges(load_scenario(name)), tmp_path / f"{name}.yaml"
        for share in (0.0, 1.0):
            _, scenario = space.take(dict.fromkeys(space.dimensions, share))
            assert not DeclaredRanges(scenario).dimensions
            file.write_text(scenario_text(scenario, ["a comment\nof: two lines"]), encoding="utf-8")
            assert to_data(load_scenario(file)) == to_data(scenario)
