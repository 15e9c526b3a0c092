"""Finding the scenarios under a folder, and splitting them."""

import functools
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from epsilon.core.arrays import Ints
from epsilon.core.errors import InputError
from epsilon.forecasting.clip import Clip
from epsilon.forecasting.episodes import episode_scenario, read_episode
from epsilon.forecasting.logs import clip_of_log
from epsilon.formats.argoverse import reader as argoverse
from epsilon.formats.commonroad import reader as commonroad
from epsilon.formats.recorded.log import Log

ARGOVERSE = argoverse.DATA_SET
EPISODES = "epsilon episodes"


@dataclass(frozen=True, slots=True)
class Source:
    """A clip that has not been read yet."""

    origin: str  # the data set
    scenario: str  # clips that show the same traffic share it, and are never split apart
    read: Callable[[], Clip]

    @property
    def fingerprint(self) -> int:
        """A number that stands for the scenario, the same on every machine."""
        return int.from_bytes(hashlib.sha256(self.scenario.encode(errors="replace")).digest()[:7], "big")


def find_sources(data: Path) -> list[Source]:
    """Argoverse 2 and CommonRoad scenarios and stored episodes at any depth, in an order that mixes them."""
    if not data.is_dir():
        raise InputError(f"{data}: no such folder")
    sources = sorted(_walk(data), key=lambda source: source.fingerprint)
    if not sources:
        raise InputError(
            f"{data}: holds no Argoverse 2 scenario (scenario_*.parquet), no CommonRoad file (*.xml) "
            "and no episode (trace.parquet)"
        )
    return sources


def _walk(data: Path) -> Iterator[Source]:
    visited = set()
    for folder, folders, files in os.walk(data, followlinks=True):
        if (real := os.path.realpath(folder)) in visited:  # a link to a folder that is counted already
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            file = Path(folder, name)
            if name == "trace.parquet":
                yield Source(
                    EPISODES, episode_scenario(file.parent), functools.partial(read_episode, file.parent)
                )
            elif name.startswith("scenario_") and name.endswith(".parquet"):
                read = functools.partial(_read_clip, argoverse.read_argoverse, file)
                yield Source(ARGOVERSE, argoverse.scenario_id(file), read)
            elif name.lower().endswith(".xml") and name != "junit.xml" and not name.startswith("."):
                read = functools.partial(_read_clip, commonroad.read_commonroad, file)
                yield Source(commonroad.DATA_SET, commonroad.scene_of(file), read)


def _read_clip(read: Callable[[Path], Log], file: Path) -> Clip:
    return clip_of_log(read(file))


def clips(
    sources: Iterable[Source], skipped: Callable[[InputError], None] | None
) -> Iterator[tuple[Source, Clip]]:
    """One at a time. A damaged one is passed to `skipped`, or without it ends the work."""
    for source in sources:
        try:
            clip = source.read()
        except InputError as error:
            if skipped is None:
                raise
            skipped(error)
        else:
            yield source, clip


def fingerprints(sources: Sequence[Source]) -> Ints:
    """Of the distinct scenarios, sorted."""
    return np.unique(np.array([source.fingerprint for source in sources], np.int64))
