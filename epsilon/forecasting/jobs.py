"""Whole training runs: from sources to a weight file, or to a network for each fold."""

import dataclasses
import hashlib
import json
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from filelock import FileLock, Timeout

from epsilon.core.errors import InputError
from epsilon.forecasting.samples import samples_of
from epsilon.forecasting.settings import TrainingSettings
from epsilon.forecasting.shards import Shards, write_shards
from epsilon.forecasting.sources import ARGOVERSE, Source, clips, fingerprints
from epsilon.forecasting.training import Epoch, Trainer
from epsilon.planning.intention.inference import NetworkEstimator
from epsilon.planning.intention.network import IntentionNetwork
from epsilon.planning.intention.weights import Weights, read_weights, write_weights

ARGOVERSE_TERMS = "derived from Argoverse 2 (© Argo AI, LLC): CC BY-NC-SA 4.0, non-commercial use only"

Item = TypeVar("Item")


class Observer(Protocol):
    """Is told how the work goes."""

    @property
    def skipped(self) -> Callable[[InputError], None] | None:
        """What to do about a damaged source; None ends the work."""

    def say(self, text: str) -> None: ...

    def track(self, items: Sequence[Item], task: str) -> Iterable[Item]: ...

    def epoch(self, epoch: Epoch) -> None: ...


def train(
    sources: Sequence[Source], out: Path, settings: TrainingSettings, start: Path | None, observer: Observer
) -> Weights:
    """Write `out`. Until then a folder beside it holds samples and a checkpoint: the same call resumes."""
    if out.is_dir():
        raise InputError(f"{out}: is a folder; name a file for the weights")
    parent = None if start is None else read_weights(start)
    network = None if start is None or parent is None else IntentionNetwork.of(parent, start)
    work = out.with_name(f"{out.name}.training-{_job_name(sources, settings, start)}")
    work.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(work / "lock", timeout=0):
            trainer = _resumed(work, _shards(work, sources, settings, observer), settings, network)
            for _ in observer.track(range(len(trainer.epochs), settings.epochs), "Training"):
                epoch = trainer.run_epoch()
                write_weights(work / "checkpoint.npz", trainer.checkpoint())
                observer.epoch(epoch)
            weights = _with_provenance(trainer, sources, settings, parent)
            write_weights(out, weights)
    except Timeout:
        raise InputError(f"{out}: another process is running this same training") from None
    except InputError:
        if not (work / "checkpoint.npz").exists():
            shutil.rmtree(work, ignore_errors=True)
        raise
    shutil.rmtree(work, ignore_errors=True)
    return weights


def stored_estimators(
    sources: Sequence[Source], file: Path, observer: Observer
) -> dict[int, NetworkEstimator]:
    """By a scenario's fingerprint, the network of a weight file. Warns if that has seen any of them."""
    weights, scenarios = read_weights(file), fingerprints(sources)
    if seen := int(np.isin(scenarios, weights.scenarios).sum()):
        observer.say(
            f"warning: the network was trained on {seen} of these {len(scenarios)} scenarios, which flatters "
            "its errors; use other data, or --folds"
        )
    return dict.fromkeys(scenarios.tolist(), IntentionNetwork.of(weights, file).estimator())


def cross_validated_estimators(
    sources: Sequence[Source], folds: int, settings: TrainingSettings, observer: Observer
) -> dict[int, NetworkEstimator]:
    """By a scenario's fingerprint, a network that was trained from scratch without it."""
    scenarios = fingerprints(sources)
    if not 2 <= folds <= len(scenarios):
        raise InputError(f"folds must be from 2 to the number of scenarios, {len(scenarios)}, not {folds}")
    estimators: dict[int, NetworkEstimator] = {}
    with tempfile.TemporaryDirectory(prefix="epsilon-samples-") as work:
        shards = _shards(Path(work), sources, settings, observer)
        for fold in range(folds):
            held_out = scenarios[fold::folds]
            trainer = Trainer(shards, np.setdiff1d(shards.scenarios(), held_out), settings)
            for _ in observer.track(range(settings.epochs), f"Training fold {fold + 1} of {folds}"):
                trainer.run_epoch()
            estimators |= dict.fromkeys(held_out.tolist(), trainer.network.estimator())
    return estimators


def _job_name(sources: Sequence[Source], settings: TrainingSettings, start: Path | None) -> str:
    digest = hashlib.sha256(json.dumps(dataclasses.asdict(settings)).encode())
    digest.update(np.array([source.fingerprint for source in sources]).tobytes())
    digest.update(b"" if start is None else start.read_bytes())
    return digest.hexdigest()[:8]


def _shards(work: Path, sources: Sequence[Source], settings: TrainingSettings, observer: Observer) -> Shards:
    folder = work / "samples"
    if not folder.is_dir():
        read = clips(observer.track(sources, "Labelling"), observer.skipped)
        write_shards(
            folder, ((source.fingerprint, samples_of(clip, settings.stride)) for source, clip in read)
        )
    return Shards(folder)


def _resumed(
    work: Path, shards: Shards, settings: TrainingSettings, start: IntentionNetwork | None
) -> Trainer:
    file = work / "checkpoint.npz"
    if not file.exists():
        return Trainer(shards, shards.scenarios(), settings, start)
    checkpoint = read_weights(file)
    trainer = Trainer(shards, shards.scenarios(), settings, IntentionNetwork.of(checkpoint, file))
    try:
        trainer.restore(checkpoint)
    except (KeyError, TypeError) as error:
        raise InputError(f"{file}: not a checkpoint; remove it to train from the start") from error
    return trainer


def _with_provenance(
    trainer: Trainer, sources: Sequence[Source], settings: TrainingSettings, parent: Weights | None
) -> Weights:
    """What the starting weights were trained on, and their terms, carry over."""
    learnt = set(trainer.training.tolist())
    origins = {source.fingerprint: source.origin for source in sources if source.fingerprint in learnt}
    about: dict[str, Any] = {
        "trained_on": dict(Counter(origins.values())),
        "settings": dataclasses.asdict(settings),
        "last_epoch": vars(trainer.epochs[-1]),
        "started_from": None if parent is None else parent.about,
        "terms": ARGOVERSE_TERMS if ARGOVERSE in origins.values() else parent and parent.about.get("terms"),
    }
    scenarios = trainer.training if parent is None else np.union1d(trainer.training, parent.scenarios)
    return Weights({**trainer.network.arrays(), "scenarios": scenarios}, about)
