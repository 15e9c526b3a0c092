import dataclasses
import json
import os
import pickle

import numpy as np
import pytest

pytest.importorskip("torch")

from epsilon.cli.main import main
from epsilon.core.errors import InputError
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.forecasting import jobs
from epsilon.forecasting.settings import TrainingSettings
from epsilon.forecasting.sources import find_sources, fingerprints
from epsilon.planning.intention.candidates import CandidateFinder
from epsilon.planning.intention.estimator import DEFAULT_WEIGHTS, make_estimator
from epsilon.planning.intention.features import describe
from epsilon.planning.intention.network import IntentionNetwork
from epsilon.planning.intention.weights import Weights, read_weights, write_weights


class Observer:
    skipped = None

    def __init__(self, interrupt_at=None):
        self.epochs, self.interrupt_at = [], interrupt_at

    def track(self, items, task):
        return items

    def epoch(self, epoch):
        self.epochs.append(epoch)
        if epoch.number == self.interrupt_at:
            raise KeyboardInterrupt


def test_the_papers_schedule():
    assert [TrainingSettings().rate(epoch) for epoch in (1, 35, 36, 50)] == [1e-3, 1e-3, 1e-4, 1e-4]


def test_training_learns_what_holds_in_another_scenario(data, tmp_path):
    observer = Observer()
    jobs.train(find_sources(data), tmp_path / "w.npz", TrainingSettings(epochs=25, batch=16), None, observer)
    assert observer.epochs[-1].validation_loss < 0.5 * observer.epochs[0].validation_loss
    assert observer.epochs[-1].validation_accuracy > 0.9


def test_a_resumed_training_equals_an_unbroken_one(data, tmp_path):
    sources, settings = find_sources(data), TrainingSettings(epochs=4)
    unbroken = jobs.train(sources, tmp_path / "a", settings, None, Observer())
    with pytest.raises(KeyboardInterrupt):
        jobs.train(sources, tmp_path / "b", settings, None, Observer(interrupt_at=2))
    observer = Observer()
    resumed = jobs.train(sources, tmp_path / "b", settings, None, observer)
    assert [epoch.number for epoch in observer.epochs] == [3, 4]
    assert all((resumed.arrays[name] == array).all() for name, array in unbroken.arrays.items())
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a", "b"]


def test_no_fold_sees_the_scenarios_that_it_predicts(data, monkeypatch):
    seen = {}

    class Spy(jobs.Trainer):
        def run_epoch(self):
            seen[self.network] = {*self.training, *self.validation}

    monkeypatch.setattr(jobs, "Trainer", Spy)
    monkeypatch.setattr(IntentionNetwork, "estimator", lambda network: network)
    sources = find_sources(data)
    networks = jobs.cross_validated_estimators(sources, 4, TrainingSettings(epochs=1), Observer())
    everything = set(fingerprints(sources))
    assert {scenario: seen[network] for scenario, network in networks.items()} == {
        scenario: everything - {scenario} for scenario in everything
    }


def test_the_commands_from_training_to_the_picture(data, tmp_path, capsys):
    weights, picture = tmp_path / "new folder" / "w.pt", tmp_path / "cases.png"
    assert (
        main(["intention", "train", str(data), "--out", str(weights), "--epochs=1", "--start=default"]) == 0
    )
    about = read_weights(weights).about
    assert about["trained_on"] == {"Argoverse 2": 3}
    assert about["started_from"] == read_weights(DEFAULT_WEIGHTS).about
    assert "non-commercial" in capsys.readouterr().out
    assert (
        main(["intention", "eval", str(data), f"--weights={weights}", "--json", f"--picture={picture}"]) == 0
    )
    printed = capsys.readouterr()
    rows = json.loads(printed.out)
    assert [row["estimator"] for row in rows] == [
        "constant_velocity",
        "uniform",
        "rules",
        "network",
        "oracle",
    ]
    assert all(row["samples"] == 16 and row["min_fde"] <= row["fde"] for row in rows)
    assert "trained on 3 of these 4" in printed.err
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["eval", "{data}/nowhere"], "no such folder"),
        (["eval", "{empty}"], "holds no Argoverse 2 scenario"),
        (["eval", "{data}", "--folds=9"], "from 2 to the number of scenarios, 4"),
        (["eval", "{data}", "--weights={empty}/w"], "no such weight file"),
        (["eval", "{data}", "--picture=a.doc"], ".png"),
        (["train", "{data}", "--out={empty}"], "is a folder"),
        (["train", "{data}", "--out={empty}/w", "--epochs=0"], "epochs must be at least 1"),
    ],
)
def test_bad_input_is_one_line(data, tmp_path, capsys, arguments, cause):
    assert main(["intention", *(each.format(data=data, empty=tmp_path) for each in arguments)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())


def test_the_packages_weights_owe_nothing_to_argoverse():
    about = read_weights(DEFAULT_WEIGHTS).about
    assert (list(about["trained_on"]), about["started_from"], about["terms"]) == (
        ["epsilon traffic"],
        None,
        None,
    )


def test_loading_weights_runs_no_code(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    (tmp_path / "a.npz").write_bytes(pickle.dumps(Marker()))
    np.savez(tmp_path / "b.npz", header=np.array([Marker()]))
    (tmp_path / "c.npz").write_bytes(DEFAULT_WEIGHTS.read_bytes()[:5000])
    for name in "abc":
        with pytest.raises(InputError, match="not a weight file"):
            make_estimator("network", str(tmp_path / f"{name}.npz"))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.zeros(3, np.float32), "do not fit"),
        (np.array(np.nan), "finite"),
        (np.full(4, 1e30, np.float32), "too large"),
    ],
)
def test_weights_that_cannot_work_are_refused(tmp_path, value, cause):
    write_weights(
        tmp_path / "w", Weights({**read_weights(DEFAULT_WEIGHTS).arrays, "network.embedding.bias": value}, {})
    )
    with pytest.raises(InputError, match=cause):
        make_estimator("network", str(tmp_path / "w"))


def test_a_newer_format_is_refused_by_name(tmp_path):
    header = json.dumps({"format": "epsilon-intention", "format_version": 2}).encode()
    np.savez(tmp_path / "w.npz", header=np.frombuffer(header, np.uint8))
    with pytest.raises(InputError, match="format version 2"):
        read_weights(tmp_path / "w.npz")


def test_the_compiled_forward_pass_equals_torchs(highway_graph):
    rng = np.random.default_rng(0)
    cars = Tracklets.of(Tracklet(k, *rng.uniform((0, -1, -0.1, 0), (900, 8, 0.1, 40))) for k in range(51))
    wander = rng.normal(0.0, 0.2, (51, 20, 2)).cumsum(axis=1)[:, ::-1]
    cars = dataclasses.replace(cars, history=np.column_stack((cars.x, cars.y))[:, None] + wander)
    candidates = CandidateFinder(highway_graph).find(cars)
    network = IntentionNetwork.of(read_weights(DEFAULT_WEIGHTS), DEFAULT_WEIGHTS)
    expected = network(describe(cars, candidates)).detach().numpy()
    got = np.log(network.estimator().estimate(cars, candidates))
    assert got == pytest.approx(expected[np.isfinite(expected)], abs=2e-3)


def test_our_own_episodes_are_a_source(tmp_path):
    sweep = ["run", "-m", "scenario=cut_in", "planner=epsilon_network,idm_mobil", "duration=6"]
    assert main([*sweep, f"out={tmp_path / 'runs'}"]) == 0
    sources = find_sources(tmp_path / "runs")
    assert [source.scenario for source in sources] == ["cut_in seed 0"] * 2
    weights = jobs.train(sources, tmp_path / "w", TrainingSettings(epochs=1), None, Observer())
    assert (weights.about["trained_on"], weights.about["terms"]) == ({"epsilon episodes": 1}, None)
