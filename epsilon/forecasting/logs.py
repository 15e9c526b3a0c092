"""Recorded traffic as clips."""

import numpy as np

from epsilon.core.tracklets import HISTORY_STEP, ActorKind
from epsilon.forecasting.clip import Clip
from epsilon.formats.recorded.log import Log

SCORED = (ActorKind.CAR, ActorKind.TRUCK, ActorKind.BUS)


def clip_of_log(log: Log) -> Clip:
    """With the lanes and states as the file has them. Objects that are not road users are left out."""
    tracks = [track for track in log.tracks if track.kind != ActorKind.OBSTACLE]
    wide = np.full((len(tracks), log.last_step + 1, 6), np.nan)
    for row, track in enumerate(tracks):
        columns = track.position, track.velocity, np.cos(track.heading), np.sin(track.heading)
        wide[row, track.steps] = np.column_stack(columns)
    steps = np.arange(0.0, log.last_step + 1e-6, HISTORY_STEP / log.step).round(6)
    before, after = steps.astype(np.int64), np.ceil(steps).astype(np.int64)
    resampled = wide[:, before] + (steps - before)[:, None] * (wide[:, after] - wide[:, before])
    position, velocity, forwards = (part.copy() for part in np.split(resampled, 3, axis=-1))
    unstated = np.isnan(velocity) & np.isfinite(position)
    if unstated.any():  # from the past alone, so that nothing later is used
        derived = np.diff(position, axis=1, prepend=np.nan) / HISTORY_STEP
        velocity[unstated] = np.nan_to_num(derived[unstated])
    kinds = np.array([track.kind for track in tracks], np.int64)
    return Clip(
        log.lanes,
        position,
        velocity,
        np.arctan2(forwards[..., 1], forwards[..., 0]),
        np.array([track.length for track in tracks]),
        np.array([track.width for track in tracks]),
        kinds,
        scored=np.isin(kinds, SCORED),
    )
