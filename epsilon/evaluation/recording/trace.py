"""The ground truth of a running episode, as the columns of `trace.parquet`."""

import array
from operator import attrgetter

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.recording.columns import ACTOR_COLUMNS, SMOOTH_COLUMNS, TRACE_COLUMNS
from epsilon.evaluation.recording.parquet import Columns
from epsilon.simulation.ground_truth import EGO_ID, GroundTruth

TRACE_STEP = 2.0**-20  # about a millionth; a power of two leaves zero bits, which compress
BATCH = 500  # ticks that are appended to the columns at a time

_actor_columns = attrgetter(*ACTOR_COLUMNS)


class TraceWriter:
    """The columns grow in place, so a long drive is never held twice."""

    def __init__(self) -> None:
        self._columns = {name: array.array(np.dtype(kind).char) for name, kind in TRACE_COLUMNS.items()}
        self._starts = [0]  # the row at which each tick begins
        self._ego: list[tuple[float, float, float]] = []  # time, steering and yaw rate, in the batch
        self._actors: list[Floats] = []  # (len(ACTOR_COLUMNS), 1 + N) each, the ego first

    def add(self, truth: GroundTruth) -> None:
        ego = {"id": EGO_ID, "kind": ActorKind.CAR, "indicator": truth.indicator}
        ego |= vars(truth.ego) | vars(truth.vehicle)
        actors = np.empty((len(ACTOR_COLUMNS), 1 + len(truth.actors)))
        actors[:, 0] = [ego[name] for name in ACTOR_COLUMNS]
        actors[:, 1:] = _actor_columns(truth.actors)
        self._actors.append(actors)
        self._ego.append((truth.time, truth.ego.steering, truth.ego.yaw_rate))
        self._starts.append(self._starts[-1] + actors.shape[1])
        if len(self._actors) == BATCH:
            self._append()

    def since(self, tick: int) -> Columns:
        """A copy."""
        return {name: column[self._starts[tick] :].copy() for name, column in self.finish().items()}

    def finish(self) -> Columns:
        """The columns themselves, which cannot grow while these are in use."""
        self._append()
        return {name: np.frombuffer(self._columns[name], kind) for name, kind in TRACE_COLUMNS.items()}

    def _append(self) -> None:
        if not self._actors:
            return
        batch = dict(zip(ACTOR_COLUMNS, np.concatenate(self._actors, axis=1), strict=True))
        time, steering, yaw_rate = np.array(self._ego).T
        batch["t"] = np.repeat(time, [actors.shape[1] for actors in self._actors])
        for name, values in (("steering", steering), ("yaw_rate", yaw_rate)):
            batch[name] = np.full(len(batch["t"]), np.nan)
            batch[name][batch["id"] == EGO_ID] = values
        for name, kind in TRACE_COLUMNS.items():
            values = np.rint(batch[name] / TRACE_STEP) * TRACE_STEP if name in SMOOTH_COLUMNS else batch[name]
            self._columns[name].frombytes(values.astype(kind, copy=False).tobytes())
        self._ego, self._actors = [], []
