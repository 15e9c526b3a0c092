"""The paper's intention network (section VII-C). Importing this module imports torch."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.tracklets import Tracklets
from epsilon.planning.intention.candidates import MOST_CANDIDATES, Candidates
from epsilon.planning.intention.features import Features, describe
from epsilon.planning.intention.weights import Weights, read_weights

LANE_CHANNELS = 16
HISTORY_EMBEDDING = 4
HISTORY_HIDDEN = 64
SCORE_HIDDEN = 64
INPUT_SCALE = (5.0, 0.5)  # m along and across the car, up to which inputs are about linear
PREFIX = "network."  # of the network's arrays in a weight file


class Convolution(nn.Module):
    """A 1-D convolution of kernel size 3, then ReLU, on (lanes, points, channels).

    As one matrix product it takes a third less time than `nn.Conv1d` on batches as small as ours.
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.kernel = nn.Linear(3 * inputs, outputs)
        nn.init.kaiming_normal_(self.kernel.weight)  # torch's default fades the signal over four layers

    def forward(self, points: Tensor) -> Tensor:
        return torch.relu_(self.kernel(torch.cat((points[:, :-2], points[:, 1:-1], points[:, 2:]), dim=2)))


class IntentionNetwork(nn.Module):
    """Scores each centre line on its own, so a car may have any number of them."""

    def __init__(self) -> None:
        super().__init__()
        channels = (2, LANE_CHANNELS, LANE_CHANNELS, LANE_CHANNELS)
        self.lane_encoder = nn.Sequential(*(Convolution(inputs, LANE_CHANNELS) for inputs in channels))
        self.embedding = nn.Linear(2, HISTORY_EMBEDDING)
        self.history_encoder = nn.LSTM(HISTORY_EMBEDDING, HISTORY_HIDDEN, batch_first=True)
        self.scorer = nn.Sequential(
            nn.Linear(LANE_CHANNELS + HISTORY_HIDDEN, SCORE_HIDDEN), nn.ReLU(), nn.Linear(SCORE_HIDDEN, 1)
        )

    def forward(self, features: Features) -> Tensor:
        """(N, MOST_CANDIDATES) log-probabilities, -inf after a car's last candidate."""
        lanes = self.lane_encoder(self._input(features.lanes)).mean(dim=1)
        _, (hidden, _) = self.history_encoder(self.embedding(self._input(features.history)))
        used = torch.as_tensor(np.arange(MOST_CANDIDATES) < features.counts[:, None], device=lanes.device)
        cars = used.nonzero()[:, 0]
        scores = self.scorer(torch.cat((lanes, hidden[0, cars]), dim=1))[:, 0]
        return torch.log_softmax(scores.new_full(used.shape, -math.inf).masked_scatter(used, scores), dim=1)

    def _input(self, positions: NDArray[np.float32]) -> Tensor:
        """Centimetres matter beside the car and only metres far from it, so distances are compressed."""
        compressed = np.arcsinh(positions / np.array(INPUT_SCALE, np.float32))
        return torch.as_tensor(compressed, device=self.embedding.weight.device)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {PREFIX + name: value.cpu().numpy().copy() for name, value in self.state_dict().items()}

    @classmethod
    def of(cls, weights: Weights, source: Path) -> "IntentionNetwork":
        with torch.random.fork_rng(devices=[]):  # loading must not disturb the caller's random numbers
            network = cls()
        for name, value in network.state_dict().items():
            array = weights.arrays.get(PREFIX + name)
            if array is None or array.shape != value.shape or array.dtype != np.float32:
                raise InputError(f"{source}: the weights do not fit the network at {name!r}")
            value.copy_(torch.tensor(array))
        return network


class NetworkEstimator:
    """All cars go through the network in one batch, on one CPU thread."""

    def __init__(self, network: IntentionNetwork) -> None:
        self._network = network.cpu().eval()

    @classmethod
    def load(cls, file: Path) -> "NetworkEstimator":
        return cls(IntentionNetwork.of(read_weights(file), file))

    def estimate(self, tracklets: Tracklets, candidates: Candidates) -> Floats:
        probability = np.ones(len(candidates.rows))
        features = describe(tracklets, candidates)
        undecided = np.flatnonzero(features.counts > 1)
        if len(undecided):
            batch = features.select(undecided)
            with torch_threads(1), torch.inference_mode():
                padded = np.exp(self._network(batch).numpy().astype(np.float64))
            padded /= padded.sum(axis=1, keepdims=True)
            probability[features.rows_of(undecided)] = padded[
                np.arange(MOST_CANDIDATES) < batch.counts[:, None]
            ]
        return probability


@contextlib.contextmanager
def torch_threads(count: int) -> Iterator[None]:
    """The network is too small to gain from many threads, and their number changes the rounding."""
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)
