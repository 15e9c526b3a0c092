"""What the planner relies on, from the rules and from the network with the package's weights."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest

from epsilon.core.errors import InputError
from epsilon.core.tracklets import HISTORY_LENGTH, HISTORY_STEP, Tracklet, Tracklets
from epsilon.planning.intention.candidates import CandidateFinder
from epsilon.planning.intention.estimator import make_estimator

AGO = HISTORY_STEP * np.arange(HISTORY_LENGTH)[::-1]


@pytest.fixture(scope="module", params=["rules", "network"])
def estimator(request):
    if request.param == "network":
        pytest.importorskip("torch")
    return make_estimator(request.param, None)


def believe(estimator, graph, *cars, history=None):
    tracklets = dataclasses.replace(Tracklets.of(cars), history=history)
    return estimator.estimate(tracklets, CandidateFinder(graph).find(tracklets))


@pytest.mark.parametrize("speed", [0.0, 5.0, 15.0, 30.0])
def test_a_car_that_holds_its_lane(estimator, highway_graph, speed):
    assert believe(estimator, highway_graph, Tracklet(1, 120.0, 3.5, 0.0, speed))[0] > 0.95


def test_the_belief_is_steady_under_noise(estimator, highway_graph):
    rng = np.random.default_rng(0)
    history = np.stack((200.0 - 20.0 * AGO, 3.5 + 0 * AGO), axis=-1) + rng.normal(
        0, 0.1, (300, HISTORY_LENGTH, 2)
    )
    cars = [Tracklet(k, *history[k, -1], rng.normal(0.0, 0.015), 20.0) for k in range(300)]
    own = believe(estimator, highway_graph, *cars, history=history)[::3]
    assert np.mean(own > 0.95) > 0.9
    assert own.min() > 0.5


def test_a_drift_raises_doubt_before_the_line_is_crossed(estimator, highway_graph):
    def towards_left(y, lateral_speed):
        return believe(
            estimator, highway_graph, Tracklet(1, 120.0, y, np.arcsin(lateral_speed / 15.0), 15.0)
        )[1]

    assert towards_left(0.2, 0.2) < 0.1
    assert towards_left(0.7, 0.7) > 0.2
    assert towards_left(1.4, 1.0) > 0.8
    assert towards_left(1.2, -0.8) < 0.1


def test_a_car_that_has_begun_to_turn(estimator, fork):
    angle = 0.45 - 5.0 * AGO / 12.0
    turned = np.maximum(angle, 0.0)
    history = 12.0 * np.stack((np.sin(turned) + angle - turned, 1.0 - np.cos(turned)), axis=-1)
    car = Tracklet(1, *history[-1], 0.35, 5.0)
    assert CandidateFinder(fork).find(Tracklets.of([car])).path(0).lanes[-1].id == 3
    assert believe(estimator, fork, car, history=history[None])[0] > 0.9


def test_each_car_gets_its_own_distribution_whatever_the_batch(estimator, highway_graph):
    rng = np.random.default_rng(1)
    cars = [Tracklet(k, *rng.uniform((0, -5, -0.3, 0), (900, 12, 0.3, 40))) for k in range(25)]
    unseen = np.full((len(cars), HISTORY_LENGTH, 2), np.nan)
    alone = [believe(estimator, highway_graph, car) for car in cars]
    assert {len(each) for each in alone} == {0, 2, 3}
    assert [each.sum() for each in alone if len(each)] == pytest.approx([1.0] * sum(map(any, alone)))
    assert believe(estimator, highway_graph, *cars, history=unseen) == pytest.approx(
        np.concatenate(alone), abs=1e-4
    )
    assert believe(estimator, highway_graph).shape == (0,)


def test_rules_doubt_a_change_across_a_solid_line(highway_graph):
    rules = make_estimator("rules", None)
    forbidden = believe(rules, highway_graph, Tracklet(1, 120.0, 4.2, 0.04, 15.0))[1]
    permitted = believe(rules, highway_graph, Tracklet(1, 120.0, 2.8, -0.04, 15.0))[2]
    assert forbidden < 0.3 * permitted


def test_rules_doubt_a_turn_that_the_car_is_too_fast_for(fork):
    rules = make_estimator("rules", None)
    slow, fast = (believe(rules, fork, Tracklet(1, -12.0, 0.0, 0.0, speed))[1] for speed in (5.0, 15.0))
    assert fast < 0.1 < 0.25 < slow < 0.5


def test_unknown_names_and_a_missing_torch_are_explained(monkeypatch):
    with pytest.raises(InputError, match="'rules' or 'network'"):
        make_estimator("net", None)
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match="-m pip install torch"):
        make_estimator("network", None)


def test_the_rules_do_not_import_torch():
    code = "import sys, epsilon.planning.intention.estimator as e; e.make_estimator('rules'); "
    subprocess.run([sys.executable, "-c", code + "sys.exit('torch' in sys.modules)"], check=True)
