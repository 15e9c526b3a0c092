"""Recorded traffic as clips."""

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.tracklets import HISTORY_STEP, ActorKind
from epsilon.forecasting.clip import Clip
from epsilon.formats.recorded.log import Log

SCORED = (ActorKind.CAR, ActorKind.TRUCK, ActorKind.BUS)


def clip_of_log(log: Log) -> Clip:
    """With the lanes and states as the file has them. Objects that are not road users are left out."""
    tracks, moves = log.tracks, log.tracks.kind != ActorKind.OBSTACLE
    last = tracks.heading.shape[1] - 1
    steps = np.arange(0.0, last + 1e-6, HISTORY_STEP / tracks.step).round(6)
    before, after = steps.astype(np.int64), np.ceil(steps).astype(np.int64)

    def resampled(values: Floats) -> Floats:
        early, late = values[moves][:, before], values[moves][:, after]
        return np.asarray(early + (steps - before)[:, None] * (late - early))

    position, velocity = resampled(tracks.position), resampled(tracks.velocity)
    unstated = np.isnan(velocity) & np.isfinite(position)
    if unstated.any():  # from the past alone, so that nothing later is used
        derived = np.diff(position, axis=1, prepend=np.nan) / HISTORY_STEP
        velocity[unstated] = np.nan_to_num(derived[unstated])
    forwards = resampled(np.stack((np.cos(tracks.heading), np.sin(tracks.heading)), axis=-1))
    return Clip(
        log.lanes,
        position,
        velocity,
        np.arctan2(forwards[..., 1], forwards[..., 0]),
        tracks.length[moves],
        tracks.width[moves],
        tracks.kind[moves],
        scored=np.isin(tracks.kind[moves], SCORED),
    )
