"""The paper's intention network (section VII-C). Importing this module imports torch."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from epsilon.core.errors import InputError
from epsilon.planning.intention.candidates import MOST_CANDIDATES
from epsilon.planning.intention.features import Features, compress
from epsilon.planning.intention.inference import NetworkEstimator
from epsilon.planning.intention.weights import Weights

LANE_CHANNELS = 16
HISTORY_EMBEDDING = 4
HISTORY_HIDDEN = 64
SCORE_HIDDEN = 64
LARGEST_WEIGHT = 1e3  # up to this, no activation can overflow
PREFIX = "network."  # of the network's arrays in a weight file


class IntentionNetwork(nn.Module):
    """Scores each centre line on its own, so a car may have any number of them."""

    def __init__(self) -> None:
        super().__init__()
        self.lane_encoder = nn.Sequential()
        for inputs in (2, LANE_CHANNELS, LANE_CHANNELS, LANE_CHANNELS):
            convolution = nn.Conv1d(inputs, LANE_CHANNELS, kernel_size=3)
            nn.init.kaiming_normal_(convolution.weight)  # torch's default fades the signal over four layers
            self.lane_encoder.append(convolution).append(nn.ReLU())
        self.embedding = nn.Linear(2, HISTORY_EMBEDDING)
        self.history_encoder = nn.LSTM(HISTORY_EMBEDDING, HISTORY_HIDDEN, batch_first=True)
        self.scorer = nn.Sequential(
            nn.Linear(LANE_CHANNELS + HISTORY_HIDDEN, SCORE_HIDDEN), nn.ReLU(), nn.Linear(SCORE_HIDDEN, 1)
        )

    def forward(self, features: Features) -> Tensor:
        """(N, MOST_CANDIDATES) log-probabilities, -inf after a car's last candidate."""
        lanes = self.lane_encoder(self._input(features.lanes).transpose(1, 2)).mean(dim=2)
        _, (hidden, _) = self.history_encoder(self.embedding(self._input(features.history)))
        used = torch.as_tensor(np.arange(MOST_CANDIDATES) < features.counts[:, None], device=lanes.device)
        cars = used.nonzero()[:, 0]
        scores = self.scorer(torch.cat((lanes, hidden[0, cars]), dim=1))[:, 0]
        return torch.log_softmax(scores.new_full(used.shape, -math.inf).masked_scatter(used, scores), dim=1)

    def _input(self, positions: NDArray[np.float32]) -> Tensor:
        return torch.as_tensor(compress(positions), device=self.embedding.weight.device)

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
            if np.abs(array).max() > LARGEST_WEIGHT:
                raise InputError(f"{source}: the weights at {name!r} are too large to come from a training")
            value.copy_(torch.tensor(array))
        return network

    def estimator(self) -> NetworkEstimator:
        """The present weights, ready for the planning cycle."""
        return NetworkEstimator({name: value.cpu().numpy() for name, value in self.state_dict().items()})
