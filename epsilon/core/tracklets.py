"""Road users other than the ego: one at a time for people, as arrays for the loop."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from epsilon.core.arrays import Flags, Floats, Ints
from epsilon.core.compiled import compiled
from epsilon.core.side import Side

HISTORY_STEP = 0.1  # s between past positions
HISTORY_LENGTH = 20  # positions, the present one included


class ActorKind(IntEnum):
    CAR = 0
    TRUCK = 1
    PEDESTRIAN = 2
    OBSTACLE = 3  # never moves: a cone, a barrier
    CYCLIST = 4
    MOTORCYCLE = 5
    BUS = 6
    EMERGENCY = 7  # an emergency vehicle with its lights on


@compiled
def is_vehicle(kind: int) -> bool:
    """Whether an `ActorKind` rides along the lanes."""
    return kind != ActorKind.PEDESTRIAN.value and kind != ActorKind.OBSTACLE.value


@compiled
def is_vulnerable(kind: int) -> bool:
    """Whether an `ActorKind` is a pedestrian or a cyclist."""
    return kind == ActorKind.PEDESTRIAN.value or kind == ActorKind.CYCLIST.value


@dataclass(frozen=True)
class Tracklet:
    """One road user. (x, y) is the centre of its box; `id` stays the same from cycle to cycle."""

    id: int
    x: float
    y: float
    heading: float  # rad
    speed: float  # m/s, along the heading
    length: float = 4.88
    width: float = 1.90
    acceleration: float = 0.0  # m/s²
    kind: ActorKind = ActorKind.CAR
    indicator: Side = Side.NONE  # the side that it signals


@dataclass(frozen=True, eq=False)
class Tracklets:
    """N road users. Each field is the (N,) array of the `Tracklet` field of that name."""

    id: Ints
    x: Floats
    y: Floats
    heading: Floats
    speed: Floats
    length: Floats
    width: Floats
    acceleration: Floats
    kind: Ints
    history: Floats | None = None  # (N, HISTORY_LENGTH, 2) centres, oldest first; NaN before first seen
    indicator: Ints = dataclasses.field(default_factory=lambda: np.zeros(0, np.int64))  # by default all off

    def __post_init__(self) -> None:
        if not len(self.indicator):
            object.__setattr__(self, "indicator", np.zeros(len(self.id), np.int64))

    @classmethod
    def of(cls, tracklets: Iterable[Tracklet]) -> "Tracklets":
        rows = list(tracklets)
        columns: dict[str, Any] = {
            field.name: np.array(
                [getattr(row, field.name) for row in rows], np.float64 if field.type is float else np.int64
            )
            for field in dataclasses.fields(Tracklet)
        }
        return cls(**columns)

    def __len__(self) -> int:
        return len(self.id)

    def rows(self) -> list[Tracklet]:
        columns = (getattr(self, field.name).tolist() for field in dataclasses.fields(Tracklet))
        return [Tracklet(*row) for row in zip(*columns, strict=True)]

    def select(self, rows: Flags | Ints) -> "Tracklets":
        """The road users that a mask or an array of indices picks."""
        return Tracklets(**{name: column[rows] for name, column in vars(self).items() if column is not None})
