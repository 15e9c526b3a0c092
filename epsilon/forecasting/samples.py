"""Labelled examples for the network, and the random changes that make more of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.tracklets import HISTORY_LENGTH
from epsilon.forecasting.clip import Clip
from epsilon.forecasting.settings import Augmentation
from epsilon.forecasting.windows import Window, windows
from epsilon.planning.intention.candidates import MOST_CANDIDATES
from epsilon.planning.intention.features import LANE_POINTS, Features, Singles, describe

TIE = 0.25  # m; lines that the car missed by no more than this over the least are all right
LOST = 2.5  # m; a car further than this from every line has no label
STANDING_EVERY = 10  # windows; a standing car gives the same example again and again


@dataclass(frozen=True, eq=False)
class Samples:
    """N cars. One that stops short of a fork has followed both branches, so a label is a set."""

    features: Features
    followed: Flags  # (N, MOST_CANDIDATES)

    def __len__(self) -> int:
        return len(self.followed)

    def select(self, cars: Ints) -> "Samples":
        return Samples(self.features.select(cars), self.followed[cars])


NO_SAMPLES = Samples(
    Features(
        np.empty((0, HISTORY_LENGTH, 2), np.float32),
        np.empty((0, LANE_POINTS, 2), np.float32),
        np.empty(0, np.int64),
    ),
    np.empty((0, MOST_CANDIDATES), np.bool_),
)


def join(parts: Sequence[Samples]) -> Samples:
    parts = (NO_SAMPLES, *parts)
    features = Features(
        np.concatenate([part.features.history for part in parts]),
        np.concatenate([part.features.lanes for part in parts]),
        np.concatenate([part.features.counts for part in parts]),
    )
    return Samples(features, np.concatenate([part.followed for part in parts]))


def samples_of(clip: Clip, stride: int) -> Samples:
    """Every labelled car that had a choice, in a window every `stride` steps."""
    return join([_labelled(each, k % STANDING_EVERY == 0) for k, each in enumerate(windows(clip, stride))])


def _labelled(window: Window, with_standing: bool) -> Samples:
    features = describe(window.tracklets, window.candidates)
    miss = np.full((len(features.counts), MOST_CANDIDATES), np.inf)
    miss[np.arange(MOST_CANDIDATES) < features.counts[:, None]] = window.miss
    least = miss.min(axis=1)
    followed = miss <= least[:, None] + TIE
    wanted = window.complete if with_standing else window.moving
    telling = wanted & (least <= LOST) & (followed.sum(axis=1) < features.counts)
    return Samples(features, followed).select(np.flatnonzero(telling))


def augment(features: Features, amount: Augmentation, rng: np.random.Generator) -> Features:
    """Half of the scenes are mirrored, which also teaches traffic on the other side of the road."""
    count = len(features.counts)
    history = _as_complex(features.history)
    history = np.where(rng.random((count, 1)) < amount.new_track, _cut_short(history, rng), history)
    noise = _as_complex(rng.standard_normal(features.history.shape, np.float32))
    history = history + rng.uniform(0.0, amount.position, (count, 1)) * noise
    lanes = (
        _as_complex(features.lanes)
        + 1j * np.repeat(rng.normal(0.0, amount.offset, count), features.counts)[:, None]
    )
    similarity = np.exp(rng.normal(0.0, amount.scale, count) + 1j * rng.normal(0.0, amount.heading, count))
    mirror = rng.choice((-1.0, 1.0), count)
    return Features(
        _transformed(history - history[:, -1:], similarity, mirror),
        _transformed(lanes, np.repeat(similarity, features.counts), np.repeat(mirror, features.counts)),
        features.counts,
    )


Points = np.ndarray[tuple[int, ...], np.dtype[np.complexfloating]]  # x + iy


def _as_complex(points: Singles) -> Points:
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def _transformed(points: Points, similarity: Points, mirror: Floats) -> Singles:
    moved = points * similarity[:, None]
    return np.stack((moved.real, moved.imag * mirror[:, None]), axis=-1).astype(np.float32)


def _cut_short(history: Points, rng: np.random.Generator) -> Points:
    """As `describe` shows a car that was first seen less than 2 s ago."""
    first = rng.integers(1, HISTORY_LENGTH, (len(history), 1))
    before = np.maximum(first - np.arange(HISTORY_LENGTH), 0)
    step = np.abs(history[:, -1:] - history[:, -3:-2]) / 2.0
    return np.where(before > 0, np.take_along_axis(history, first, axis=1) - before * step, history)
