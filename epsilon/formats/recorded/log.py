"""A recording as its files state it. Every data set's reader gives a `Log`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsilon.core.arrays import Floats, Ints
from epsilon.core.lane import Lane, Light
from epsilon.core.tracklets import ActorKind
from epsilon.core.vehicle import EgoState
from epsilon.formats.recorded.reference import Goal

MOST_STATES = 2_000_000  # of all tracks together; real recordings have up to about 400,000
FARTHEST = 1e8  # m from the origin


@dataclass(frozen=True, eq=False)
class Track:
    """One road user, at each of the K steps at which it was seen."""

    name: str
    kind: ActorKind
    length: float  # m
    width: float
    steps: Ints  # (K,), rising
    position: Floats  # (K, 2), m, of the box's centre
    velocity: Floats  # (K, 2), m/s; NaN where the file has none
    heading: Floats  # (K,), rad


@dataclass(frozen=True)
class LightCycle:
    phases: tuple[tuple[float, Light], ...]  # each with its duration in s
    offset: float = 0.0  # s, the time at which the first phase begins
    beside: "LightCycle | None" = None  # the light that holds while this one, an arrow, is unlit

    def at(self, time: float) -> Light:
        ends = np.cumsum([duration for duration, _ in self.phases])
        into = (time - self.offset + 1e-6) % ends[-1]
        colour = self.phases[int(np.searchsorted(ends, into))][1]
        return self.beside.at(time) if self.beside and colour == Light.DARK else colour


@dataclass(frozen=True)
class Problem:
    """A start and a goal that no recorded driver belongs to: CommonRoad's planning problem."""

    name: str
    step: int  # at which it starts
    start: EgoState
    length: float  # m, of its car
    width: float
    goals: tuple[Goal, ...]  # any one will do; their times are on the log's clock
    goal_lanes: tuple[int, ...] = ()  # where the file names them


@dataclass(frozen=True, eq=False)
class Log:
    name: str
    data_set: str
    scene: str  # logs that may show the same traffic share it
    files: tuple[str, ...]
    lanes: tuple[Lane, ...]  # links to lanes beyond the map's crop are kept
    step: float  # s
    tracks: tuple[Track, ...]
    default_ego: str | None  # the name of a track or a problem
    problems: tuple[Problem, ...] = ()
    drivable_areas: tuple[Floats, ...] = ()  # (K, 2) outlines of road that is not only lanes
    lights: Mapping[int, LightCycle] = field(default_factory=dict)  # by `StopLine.signal`
    give_way: tuple[int, ...] = ()  # lanes that end at a give-way sign
    marks_dead_ends: bool = False  # a lane with no successor really ends; otherwise the map does
    is_ready: bool = False  # the lanes are already smooth, and have their right of way
    notes: tuple[str, ...] = ()  # what the user should be told once

    @property
    def last_step(self) -> int:
        return max((int(track.steps[-1]) for track in self.tracks), default=0)


def spread(values: Floats, tracks: Ints, steps: Ints) -> Floats:
    """Rows of a long table, (R, ...), as (tracks, steps, ...) with NaN for the gaps."""
    wide = np.full((tracks.max(initial=-1) + 1, steps.max(initial=-1) + 1, *values.shape[1:]), np.nan)
    wide[tracks, steps] = values
    return wide


def rows_by_track(names: NDArray[Any], steps: Ints) -> Iterator[tuple[str, Ints]]:
    """The rows of a long table that belong to each name, in order of time. Of two at one step, the last."""
    known, numbers = np.unique(names, return_inverse=True)
    order = np.lexsort((steps, numbers))
    for name, rows in zip(known, np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1), strict=False):
        yield str(name), rows[np.append(np.diff(steps[rows]) > 0, True)]
