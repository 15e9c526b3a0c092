"""Samples on disk in shards, so that training holds one shard in memory however large the data set is."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.forecasting.samples import Samples, join
from epsilon.planning.intention.features import Features

SHARD_SAMPLES = 32_768  # about 60 MB


def write_shards(folder: Path, parts: Iterable[tuple[int, Samples]], size: int = SHARD_SAMPLES) -> None:
    """Each part is a scenario's fingerprint with its samples. `folder` appears once it is complete."""
    partial = folder.with_name(f"{folder.name}.partial")
    partial.mkdir(parents=True, exist_ok=True)
    for stale in partial.glob("*.npz"):
        stale.unlink()
    for number, group in enumerate(_groups(parts, size)):
        samples = join([part for _, part in group])
        np.savez(
            partial / f"{number:06}.npz",
            scenario=np.repeat([scenario for scenario, _ in group], [len(part) for _, part in group]),
            followed=samples.followed,
            **vars(samples.features),
        )
    partial.rename(folder)


def _groups(parts: Iterable[tuple[int, Samples]], size: int) -> Iterator[list[tuple[int, Samples]]]:
    group, count = [], 0
    for scenario, samples in parts:
        if len(samples):
            group.append((scenario, samples))
            count += len(samples)
        if count >= size:
            yield group
            group, count = [], 0
    if group:
        yield group


class Shards:
    def __init__(self, folder: Path) -> None:
        self._files = sorted(folder.glob("*.npz"))

    def scenarios(self) -> Ints:
        """Fingerprints of the scenarios that gave samples, sorted."""
        found = [np.empty(0, np.int64)]
        for file in self._files:
            with np.load(file) as shard:
                found.append(np.unique(shard["scenario"]))
        return np.unique(np.concatenate(found))

    def batches(self, scenarios: Ints, size: int, rng: np.random.Generator) -> Iterator[Samples]:
        """Each sample of these scenarios once: the shards in random order, and each one shuffled."""
        for number in rng.permutation(len(self._files)):
            with np.load(self._files[number]) as shard:
                samples = Samples(
                    Features(shard["history"], shard["lanes"], shard["counts"]), shard["followed"]
                )
                order = rng.permutation(np.flatnonzero(np.isin(shard["scenario"], scenarios)))
            for start in range(0, len(order), size):
                yield samples.select(order[start : start + size])
