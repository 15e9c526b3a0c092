import numpy as np
import pytest

from epsilon.forecasting.benchmark import Tally, cases, displacement_errors, errors
from epsilon.forecasting.logs import clip_of_log
from epsilon.forecasting.predictions import MODES
from epsilon.forecasting.sources import clips, find_sources
from epsilon.formats.argoverse import read_argoverse
from epsilon.planning.intention.estimator import make_estimator
from epsilon.planning.intention.rules import RuleEstimator


@pytest.fixture
def first_case(tmp_path, write_scenario):
    def case(car, name="s"):
        return next(
            cases(clip_of_log(read_argoverse(write_scenario(tmp_path, name, [car]))), RuleEstimator())
        )

    return case


def test_min_ade_belongs_to_the_mode_that_ends_nearest():
    modes = np.array([[(0.0, 0.0), (0.0, 2.0)], [(3.0, 4.0), (0.0, 1.0)]])
    assert displacement_errors(modes, np.zeros((2, 2))).tolist() == [1.0, 2.0, 3.0, 1.0]


def test_a_steady_car_is_predicted_exactly_and_uniform_is_wrong_half_the_time(first_case):
    case = first_case(lambda t: (10.0 * t, 0.0))
    for name in ("constant_velocity", "rules", "oracle"):
        assert errors(case, name) == pytest.approx(0.0, abs=1e-3)
    changed = np.linalg.norm(case.forecast.tracks[1, 0, -1] - case.window.future[0, -1])
    assert 2.0 < changed < 4.0
    assert errors(case, "uniform")[[1, 3]] == pytest.approx([0.5 * changed, 0.0], abs=1e-3)
    assert len(case.forecast.modes(case.beliefs["uniform"], 0)) == MODES


def test_constant_velocity_misses_by_half_a_t_squared(first_case):
    case = first_case(lambda t: (15.0 * t - 0.5 * t * t, 0.0))
    assert errors(case, "constant_velocity")[1] == pytest.approx(4.5)
    assert errors(case, "rules")[1] < 1.5


def test_predictions_do_not_depend_on_the_future(first_case):
    steady = first_case(lambda t: (10.0 * t, 0.0), "a")
    swerving = first_case(lambda t: (10.0 * t - max(t - 1.95, 0) ** 2, min(max(t - 1.95, 0) ** 2, 3.5)), "b")
    assert (steady.forecast.tracks == swerving.forecast.tracks).all()
    assert (steady.beliefs["rules"] == swerving.beliefs["rules"]).all()
    assert (steady.beliefs["oracle"].tolist(), swerving.beliefs["oracle"].tolist()) == ([1, 0], [0, 1])


def test_a_car_off_the_map_goes_straight_on_and_is_counted(first_case):
    tally = Tally()
    tally.add(first_case(lambda t: (3.0 * t, 50.0 + 4.0 * t)))
    for score in tally.scores():
        assert (score.samples, score.fallbacks, score.fde) == (1, 1, pytest.approx(0.0, abs=1e-3))


def test_the_packages_weights_carry_over_to_real_recordings(shared):
    pytest.importorskip("torch")
    network, tally = make_estimator("network"), Tally()
    for _, clip in clips(find_sources(shared / "av2"), None):
        for case in cases(clip, network):
            tally.add(case)
    constant, uniform, rules, learnt, oracle = tally.scores()
    assert (constant.samples, round(constant.fde, 2)) == (908, 3.95)
    for score in (rules, learnt):
        assert oracle.fde < score.fde < min(0.8 * uniform.fde, constant.fde)
        assert score.min_fde < 2.05
