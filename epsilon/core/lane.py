"""A lane: a centre line in the direction of travel, and how it joins the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epsilon.core.arrays import Flags, Floats
from epsilon.core.errors import InputError
from epsilon.core.side import Side as Side
from epsilon.core.tracklets import ActorKind

NO_LIMIT = 70.0  # m/s; the speed limit of a lane that has none


class Light(IntEnum):
    GREEN = 0
    YELLOW = 1
    RED = 2
    DARK = 3  # off, or not seen: stop, then give way


def shown(signal: int | None, lights: Mapping[int, Light]) -> Light:
    """What holds at a stop line. A stop sign, and a light that is not reported, count as a dark light."""
    return Light.DARK if signal is None else lights.get(signal, Light.DARK)


class Marking(IntEnum):
    """The paint on a lane's edge. For drawing only: `may_change_*` says what is permitted."""

    NONE = 0
    BROKEN = 1
    SOLID = 2


@dataclass(frozen=True)
class StopLine:
    s: float  # m along the lane; the front bumper stops here
    signal: int | None = None  # the traffic light that governs it; None for a stop sign


@dataclass(frozen=True)
class Oncoming:
    """The lane of the opposite direction that lies directly beside a lane, along all of it."""

    side: Side
    width: float  # m, at its narrowest
    may_pass: bool  # the marking allows a car to cross into it, to get past something


@dataclass(frozen=True, eq=False, init=False)
class Lane:
    """Per-point values may be given as one value for the whole lane."""

    id: int  # at least 0
    centre: Floats  # (N, 2), m
    width: Floats  # (N,), m
    left: int | None  # neighbours that run the same way, whether or not a change is permitted
    right: int | None
    may_change_left: Flags  # (N,)
    may_change_right: Flags  # (N,)
    successors: tuple[int, ...]
    speed_limit: float  # m/s
    junction: bool
    yields_to: tuple[int, ...]  # lanes that cross or join this one and have the right of way
    stop_lines: tuple[StopLine, ...]
    markings: tuple[Marking, Marking] | None  # left and right; None derives them from the permissions
    stations: Floats  # (N,), m from the start to each point
    oncoming: Oncoming | None = None
    parking: bool = False  # cars stand in it; nobody drives along it
    # A cycle lane or a bus lane names the kinds that may use it; an ordinary lane names none. As with a
    # parking lane, no ordinary lane has it for a successor or a neighbour, so no car's route leads into it.
    reserved_for: tuple[ActorKind, ...] = ()

    def __init__(
        self,
        id: int,
        centre: ArrayLike,
        width: ArrayLike = 3.5,
        *,
        left: int | None = None,
        right: int | None = None,
        may_change_left: ArrayLike = True,
        may_change_right: ArrayLike = True,
        successors: Sequence[int] = (),
        speed_limit: float = NO_LIMIT,
        junction: bool = False,
        yields_to: Sequence[int] = (),
        stop_lines: Sequence[StopLine] = (),
        markings: tuple[Marking, Marking] | None = None,
        oncoming: Oncoming | None = None,
        parking: bool = False,
        reserved_for: Sequence[ActorKind] = (),
    ) -> None:
        points = np.array(centre, np.float64)
        if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
            raise InputError(f"lane {id}: the centre line needs two or more finite (x, y) points")
        steps = np.hypot(*np.diff(points, axis=0).T)
        distinct = np.concatenate(([True], steps > 1e-6))
        if distinct.sum() < 2:
            raise InputError(f"lane {id}: the centre line has no length")

        def per_point(name: str, value: ArrayLike, dtype: type) -> NDArray[Any]:
            if np.shape(value) not in ((), (len(points),)):
                raise InputError(f"lane {id}: {name} needs one value, or one for each point")
            return np.full(len(points), value, dtype)[distinct]

        widths = per_point("width", width, np.float64)
        if id < 0 or not (np.isfinite(widths).all() and widths.min() >= 0.0 and speed_limit > 0.0):
            raise InputError(f"lane {id}: id and width must be at least 0, and the speed limit above 0")
        vars(self).update(
            id=int(id),
            centre=points[distinct],
            width=widths,
            left=left,
            right=right,
            may_change_left=per_point("may_change_left", may_change_left, np.bool_) & (left is not None),
            may_change_right=per_point("may_change_right", may_change_right, np.bool_) & (right is not None),
            successors=tuple(successors),
            speed_limit=min(float(speed_limit), NO_LIMIT),
            junction=junction,
            yields_to=tuple(yields_to),
            stop_lines=tuple(stop_lines),
            markings=markings,
            oncoming=oncoming,
            parking=parking,
            reserved_for=tuple(sorted({ActorKind(kind) for kind in reserved_for})),
            stations=np.concatenate(([0.0], np.cumsum(steps)))[distinct],
        )

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    def open_to(self, kind: int = ActorKind.CAR) -> bool:
        """Whether a road user of this `ActorKind` may drive along it."""
        return not self.parking and (not self.reserved_for or kind in self.reserved_for)

    def neighbour(self, side: int) -> int | None:
        return self.left if side == Side.LEFT else self.right

    def may_change(self, side: int) -> Flags:
        return self.may_change_left if side == Side.LEFT else self.may_change_right
