"""The trained network's forward pass as compiled code, for the planning cycle.

Between two cycles torch's code leaves the processor's caches, and a batch as small as ours then spends most
of its time on dispatch. `network.py` defines the model; a test holds this pass to it.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled, compiled_allocating
from epsilon.core.tracklets import Tracklets
from epsilon.planning.intention.candidates import Candidates
from epsilon.planning.intention.features import LANE_POINTS, Singles, compress, describe
from epsilon.planning.intention.rules import costs_to_probabilities

LANES_AT_ONCE = 4  # their activations fit the first-level cache
GROUP_POINTS = 32 * math.ceil(LANES_AT_ONCE * LANE_POINTS / 32)  # rounded up to whole vector registers


class Layer(NamedTuple):
    weights: Singles  # (inputs, outputs); the inputs are a multiple of 2
    bias: Singles  # (outputs,)


class NetworkEstimator:
    """All cars go through the network in one batch. `parameters` are named as in the torch model."""

    def __init__(self, parameters: Mapping[str, Singles]) -> None:
        def layer(name: str) -> Layer:
            return Layer(parameters[f"{name}.weight"].T.copy(), parameters[f"{name}.bias"].copy())

        def lstm(name: str) -> Singles:
            return parameters[f"history_encoder.{name}_l0"]

        def convolution(name: str) -> Layer:
            kernel = parameters[f"{name}.weight"].T  # (tap, input, output)
            return Layer(kernel.reshape(-1, kernel.shape[2]).copy(), parameters[f"{name}.bias"].copy())

        self._convolutions = tuple(convolution(f"lane_encoder.{k}") for k in (0, 2, 4, 6))
        self._embedding, self._hidden, self._score = map(layer, ("embedding", "scorer.0", "scorer.2"))
        self._gates = Layer(
            np.hstack((lstm("weight_ih"), lstm("weight_hh"))).T.copy(), lstm("bias_ih") + lstm("bias_hh")
        )

    def estimate(self, tracklets: Tracklets, candidates: Candidates) -> Floats:
        features = describe(tracklets, candidates)
        lanes = _encode_lanes(self._convolutions, compress(features.lanes))
        histories = _encode_histories(
            self._embedding, self._gates, compress(features.history), features.counts
        )
        return _score(self._hidden, self._score, lanes, histories, candidates.offsets)


@compiled
def _apply(layer: Layer, inputs: Singles, outputs: Singles) -> None:
    for j in range(len(outputs)):
        outputs[j] = layer.bias[j]
    for i in range(0, len(inputs), 2):  # two at a time halves the stores
        a, b, first, second = inputs[i], inputs[i + 1], layer.weights[i], layer.weights[i + 1]
        for j in range(len(outputs)):
            outputs[j] += a * first[j] + b * second[j]


@compiled
def _convolve(layer: Layer, inputs: Singles, outputs: Singles) -> None:
    """Kernel size 3, then ReLU, on (channels, points). The last two points are left as they are."""
    channels, count = len(layer.weights) // 3, inputs.shape[1] - 2
    for j in range(len(outputs)):
        row = outputs[j]
        for k in range(count):
            row[k] = layer.bias[j]
        for i in range(channels):
            a, b, c = layer.weights[i, j], layer.weights[channels + i, j], layer.weights[2 * channels + i, j]
            points = inputs[i]
            for k in range(count):
                row[k] += a * points[k] + b * points[k + 1] + c * points[k + 2]
        for k in range(count):
            row[k] = max(row[k], np.float32(0.0))


@compiled_allocating
def _encode_lanes(layers: tuple[Layer, ...], lanes: Singles) -> Singles:
    """(C, channels). Lanes are convolved end to end; the mean leaves out what straddles two."""
    channels, points = len(layers[0].bias), lanes.shape[1]
    valid = points - 2 * len(layers)
    encoded = np.zeros((len(lanes), channels), np.float32)
    inputs = np.zeros((channels, GROUP_POINTS + 2), np.float32)
    outputs = np.zeros((channels, GROUP_POINTS + 2), np.float32)
    for first in range(0, len(lanes), LANES_AT_ONCE):
        group = lanes[first : first + LANES_AT_ONCE]
        for lane in range(len(group)):
            for k in range(points):
                inputs[0, lane * points + k], inputs[1, lane * points + k] = group[lane, k]
        for layer in layers:
            _convolve(layer, inputs, outputs)
            inputs, outputs = outputs, inputs
        for lane in range(len(group)):
            for k in range(valid):
                for j in range(channels):
                    encoded[first + lane, j] += inputs[j, lane * points + k] / np.float32(valid)
    return encoded


@compiled
def _tanh(x: np.float32) -> np.float32:
    """Lambert's continued fraction, good to 1e-4. Unlike the library's, it vectorises."""
    x = min(max(x, np.float32(-4.97)), np.float32(4.97))
    square = x * x
    above = np.float32(135135.0) + square * (np.float32(17325.0) + square * (np.float32(378.0) + square))
    below = np.float32(135135.0) + square * (
        np.float32(62370.0) + square * (np.float32(3150.0) + square * np.float32(28.0))
    )
    return x * above / below


@compiled
def _sigmoid(x: np.float32) -> np.float32:
    half = np.float32(0.5)
    return half + half * _tanh(half * x)


@compiled
def _remember(gates: Singles, cell: Singles, hidden: Singles) -> None:
    """One step of an LSTM. The gates are in torch's order."""
    size = len(cell)
    admit, keep, news, show = gates, gates[size:], gates[2 * size :], gates[3 * size :]
    for j in range(size):
        cell[j] = _sigmoid(keep[j]) * cell[j] + _sigmoid(admit[j]) * _tanh(news[j])
    for j in range(size):
        hidden[j] = _sigmoid(show[j]) * _tanh(cell[j])


@compiled_allocating
def _encode_histories(embedding: Layer, lstm: Layer, histories: Singles, counts: Ints) -> Singles:
    """(N, hidden size); zeros for a car with nothing to choose from."""
    embedded, size = len(embedding.bias), len(lstm.bias) // 4
    states = np.zeros((len(histories), embedded + size), np.float32)  # the input, then the hidden state
    cells, gates = np.zeros((len(histories), size), np.float32), np.zeros(4 * size, np.float32)
    for car in range(len(histories)):
        state = states[car]
        for step in range(histories.shape[1] if counts[car] > 1 else 0):
            _apply(embedding, histories[car, step], state[:embedded])
            _apply(lstm, state, gates)
            _remember(gates, cells[car], state[embedded:])
    return states[:, embedded:]


@compiled_allocating
def _score(hidden: Layer, score: Layer, lanes: Singles, histories: Singles, offsets: Ints) -> Floats:
    channels = lanes.shape[1]
    joined, between = np.zeros(len(hidden.weights), np.float32), np.zeros(len(hidden.bias), np.float32)
    costs = np.zeros(len(lanes))
    for car in range(len(histories)):
        for row in range(offsets[car], offsets[car + 1]):
            for j in range(len(joined)):
                joined[j] = lanes[row, j] if j < channels else histories[car, j - channels]
            _apply(hidden, joined, between)
            for j in range(len(between)):  # the score's bias is the same for all, so the softmax drops it
                costs[row] -= max(between[j], 0.0) * score.weights[j, 0]
        costs_to_probabilities(costs[offsets[car] : offsets[car + 1]])
    return costs
