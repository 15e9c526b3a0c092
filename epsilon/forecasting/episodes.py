"""Our own traffic as clips: from a stored episode, or from any trace with its lanes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsilon.core.errors import InputError
from epsilon.core.lane import Lane
from epsilon.core.tracklets import HISTORY_STEP, ActorKind
from epsilon.forecasting.clip import Clip
from epsilon.formats.recorded.log import spread


def episode_scenario(folder: Path) -> str:
    """Episodes of one scenario and seed start from the same traffic, whatever the planner."""
    from epsilon.evaluation.results import read_summary  # slow to import, and Argoverse does without

    try:
        summary = read_summary(folder)
    except InputError:
        return folder.name  # reading the episode reports the damage
    return f"{summary['scenario']} seed {summary['seed']}"


def read_episode(folder: Path) -> Clip:
    from epsilon.evaluation.recording import Recording

    recording = Recording.read(folder)
    return clip_of_trace(recording.trace, recording.lanes)


def clip_of_trace(trace: Mapping[str, NDArray[Any]], lanes: Sequence[Lane]) -> Clip:
    """`trace` has the columns of trace.parquet. The ego, id 0, is not scored: it is not traffic."""
    steps = trace["t"] / HISTORY_STEP
    kept = (np.abs(steps - np.round(steps)) < 0.01) & (steps > -0.5)
    ids, firsts, tracks = np.unique(trace["id"][kept], return_index=True, return_inverse=True)
    states = np.column_stack([trace[name][kept] for name in ("x", "y", "heading", "speed")])
    wide = spread(states, tracks, np.round(steps[kept]).astype(np.int64))
    heading, kind = wide[..., 2], trace["kind"][kept][firsts].astype(np.int64)
    return Clip(
        tuple(lanes),
        position=wide[..., :2],
        velocity=wide[..., 3:] * np.stack((np.cos(heading), np.sin(heading)), axis=-1),
        heading=heading,
        length=trace["length"][kept][firsts].astype(np.float64),
        width=trace["width"][kept][firsts].astype(np.float64),
        kind=kind,
        scored=(ids != 0) & np.isin(kind, (ActorKind.CAR, ActorKind.TRUCK)),
    )
