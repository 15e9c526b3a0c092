"""Demonstrations as a torch data set."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from epsilon.learning.interface import Interface, Observer


class Demonstrations(torch.utils.data.Dataset[tuple[Any, torch.Tensor]]):
    """Pairs of an observation and an action, all in memory. A slice or a tensor of indices gives a batch."""

    def __init__(
        self,
        interface: Interface,
        names: Sequence[str],
        vectors: list[NDArray[Any]],
        actions: list[NDArray[Any]],
    ) -> None:
        """The lists have an array for each episode."""
        self.interface, self._observer = interface, Observer(interface)
        self.episodes = tuple(names)
        # For each sample, its row of `episodes`. Split by it: the samples of one episode are nearly alike.
        self.episode = torch.from_numpy(np.repeat(np.arange(len(names)), list(map(len, actions))))
        self._vectors, self._actions = (torch.from_numpy(np.concatenate(each)) for each in (vectors, actions))

    def __len__(self) -> int:
        return len(self._actions)

    def __getitem__(self, index: Any) -> tuple[Any, torch.Tensor]:
        return self._observer.shaped(self._vectors[index]), self._actions[index]
