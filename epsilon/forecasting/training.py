"""Training of the intention network, epoch by epoch. Importing this module imports torch."""

import contextlib
import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from epsilon.core.arrays import Ints
from epsilon.core.errors import InputError
from epsilon.forecasting.samples import Samples, augment
from epsilon.forecasting.settings import TrainingSettings
from epsilon.forecasting.shards import Shards
from epsilon.planning.intention.network import IntentionNetwork
from epsilon.planning.intention.weights import Weights

ADAM_STATE = ("step", "exp_avg", "exp_avg_sq")


@dataclass(frozen=True)
class Epoch:
    number: int  # from 1
    samples: int
    loss: float  # mean negative log-likelihood
    validation_loss: float | None  # None with too few scenarios to spare one
    validation_accuracy: float | None


class Trainer:
    """An epoch depends only on the seed, its number and the state before it, so resuming changes nothing."""

    def __init__(
        self,
        shards: Shards,
        scenarios: Ints,
        settings: TrainingSettings,
        start: IntentionNetwork | None = None,
    ) -> None:
        if not len(scenarios):
            raise InputError("nothing to learn from: no car is seen for 5 s with a choice of centre lines")
        self._shards, self._settings = shards, settings
        held_out = min(math.ceil(settings.validation_share * len(scenarios)), len(scenarios) - 1)
        shuffled = np.random.default_rng(settings.seed).permutation(scenarios)
        self.validation, self.training = shuffled[:held_out], shuffled[held_out:]
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(settings.seed)
            self.network = IntentionNetwork() if start is None else copy.deepcopy(start)
        self.network.to("cuda" if torch.cuda.is_available() else "cpu")
        self._optimiser = torch.optim.Adam(self.network.parameters())
        self.epochs: list[Epoch] = []

    def run_epoch(self) -> Epoch:
        number = len(self.epochs) + 1
        rng = np.random.default_rng((self._settings.seed, number))
        self._optimiser.param_groups[0]["lr"] = self._settings.rate(number)
        with _one_thread():
            epoch = Epoch(number, *self._learn(rng), *self._validate(rng))
        self.epochs.append(epoch)
        return epoch

    def _learn(self, rng: np.random.Generator) -> tuple[int, float]:
        count, total = 0, 0.0
        self.network.train()
        for batch in self._shards.batches(self.training, self._settings.batch, rng):
            features = augment(batch.features, self._settings.augmentation, rng)
            loss = negative_log_likelihood(self.network(features), batch).sum()
            self._optimiser.zero_grad()
            torch.autograd.backward(loss / self._settings.batch)  # a short last batch counts for less
            self._optimiser.step()
            count, total = count + len(batch), total + loss.item()
        return count, total / count

    @torch.no_grad()
    def _validate(self, rng: np.random.Generator) -> tuple[float | None, float | None]:
        count, total, right = 0, 0.0, 0
        self.network.eval()
        for batch in self._shards.batches(self.validation, self._settings.batch, rng):
            log_probability = self.network(batch.features)
            count += len(batch)
            total += negative_log_likelihood(log_probability, batch).sum().item()
            right += int(
                batch.followed[np.arange(len(batch)), log_probability.argmax(dim=1).cpu().numpy()].sum()
            )
        return (total / count, right / count) if count else (None, None)

    def checkpoint(self) -> Weights:
        arrays = self.network.arrays()
        for index, state in self._optimiser.state_dict()["state"].items():
            arrays |= {f"adam.{index}.{name}": state[name].cpu().numpy() for name in ADAM_STATE}
        return Weights(arrays, {"epochs": [vars(epoch) for epoch in self.epochs]})

    def restore(self, checkpoint: Weights) -> None:
        """The optimiser and the count of epochs. The checkpoint's network is passed as `start`."""
        saved = self._optimiser.state_dict()
        saved["state"] = {
            index: {name: torch.tensor(checkpoint.arrays[f"adam.{index}.{name}"]) for name in ADAM_STATE}
            for index in saved["param_groups"][0]["params"]
        }
        self._optimiser.load_state_dict(saved)
        self.epochs = [Epoch(**epoch) for epoch in checkpoint.about["epochs"]]


def negative_log_likelihood(log_probability: Tensor, samples: Samples) -> Tensor:
    """(N,), of having followed any of the labelled centre lines."""
    followed = torch.as_tensor(samples.followed, device=log_probability.device)
    return -log_probability.masked_fill(~followed, -math.inf).logsumexp(dim=1)


@contextlib.contextmanager
def _one_thread() -> Iterator[None]:
    """The network is too small to gain from more, and their number changes the rounding."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)
