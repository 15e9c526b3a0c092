"""The ground truth of a running episode, as the columns of `trace.parquet`."""

from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Floats
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.recording.columns import ACTOR_COLUMNS, SMOOTH_COLUMNS, TRACE_COLUMNS
from epsilon.evaluation.recording.parquet import Columns
from epsilon.simulation.ground_truth import EGO_ID, GroundTruth

TRACE_STEP = 2.0**-20  # about a millionth; a power of two leaves zero bits, which compress
BATCH = 500  # ticks that are appended to the columns at a time
GROWTH = 4  # in smaller steps, the outgrown columns would leave holes as large as the trace

_actor_columns = attrgetter(*ACTOR_COLUMNS)


class TraceWriter:
    """The columns grow one at a time, so a long drive is never held twice. Unused ends cost no memory."""

    def __init__(self) -> None:
        self._columns: dict[str, NDArray[Any]] = {
            name: np.empty(0, kind) for name, kind in TRACE_COLUMNS.items()
        }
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
        """Views, which later ticks leave as they are."""
        self._append()
        return {name: column[self._starts[tick] : self._starts[-1]] for name, column in self._columns.items()}

    def _append(self) -> None:
        if not self._actors:
            return
        batch = dict(zip(ACTOR_COLUMNS, np.concatenate(self._actors, axis=1), strict=True))
        time, steering, yaw_rate = np.array(self._ego).T
        batch["t"] = np.repeat(time, [actors.shape[1] for actors in self._actors])
        for name, values in (("steering", steering), ("yaw_rate", yaw_rate)):
            batch[name] = np.full(len(batch["t"]), np.nan)
            batch[name][batch["id"] == EGO_ID] = values
        start, end = self._starts[-1 - len(self._actors)], self._starts[-1]
        for name, column in self._columns.items():
            if len(column) < end:
                self._columns[name] = np.empty(GROWTH * end, column.dtype)
                self._columns[name][:start] = column[:start]
            values = np.rint(batch[name] / TRACE_STEP) * TRACE_STEP if name in SMOOTH_COLUMNS else batch[name]
            self._columns[name][start:end] = values
        self._ego, self._actors = [], []
