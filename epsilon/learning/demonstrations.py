"""Stored episodes as pairs of the environment's observations and actions."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from epsilon.core.errors import InputError
from epsilon.core.extras import how_to_install
from epsilon.documents import fold, suggest
from epsilon.documents.paths import typed_path
from epsilon.evaluation.recording import Recording, files
from epsilon.evaluation.results import read_summary
from epsilon.learning.actions import ACTIONS
from epsilon.learning.interface import Interface, Observer

if TYPE_CHECKING:
    from epsilon.learning.data_set import Demonstrations


def demonstrations(
    folder: str | os.PathLike[str], planner: str | None = None, *, failures: bool = False, **interface: Any
) -> "Demonstrations":
    """A torch data set with a sample for each step of each episode in a folder of results.

    `planner` picks one of several. Episodes that failed are left out unless `failures` is set. The other
    arguments are the fields of `Interface`.
    """
    chosen = Interface(**interface)
    if chosen.observation == "full":
        raise InputError("a data set holds arrays; Recording.observation(tick) gives the full observation")
    try:
        from epsilon.learning.data_set import Demonstrations
    except ModuleNotFoundError as error:
        raise InputError(
            f"a data set needs {error.name}; install it with: {how_to_install('learn')}"
        ) from None
    observer, actions, step = Observer(chosen), ACTIONS[chosen.action], chosen.ticks_per_step
    names, vectors, taken = [], [], []
    for episode in _episodes(typed_path(os.fspath(folder)), planner, failures):
        recording = Recording.read(episode)
        if ticks := recording.cycles["tick"][::step].tolist():
            names.append(episode.name)
            taken.append(np.array([actions.recorded(recording, tick, step) for tick in ticks]))
            vectors.append(np.array([observer.encoder.vector(recording.observation(tick)) for tick in ticks]))
    if not names:
        raise InputError(f"{folder} has no episode that succeeded; failures=True takes the others too")
    return Demonstrations(chosen, names, vectors, taken)


def _episodes(folder: Path, planner: str | None, failures: bool) -> Iterator[Path]:
    episodes = [folder] if (folder / files.SCENE).is_file() else sorted(folder.glob("episodes/[!.]*"))
    if not episodes:
        raise InputError(f"{folder} holds no episodes; give the out= of a run or a suite")
    summaries = {episode: read_summary(episode) for episode in episodes if episode.is_dir()}
    planners = {fold(summary["planner"]): summary["planner"] for summary in summaries.values()}
    if planner is None and len(planners) > 1:
        raise InputError(
            f"{folder} has several planners; pick one with planner=: {', '.join(planners.values())}"
        )
    if planner is not None and fold(planner) not in planners:
        raise InputError(f"{folder} has no planner {planner!r}; {suggest(planner, planners.values())}")
    for episode, summary in summaries.items():
        if fold(summary["planner"]) == fold(planner or summary["planner"]) and (
            failures or summary["success"]
        ):
            yield episode
