"""A recording as its files state it. Every data set's reader gives a `Log`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.lane import Lane, Light
from epsilon.core.vehicle import EgoState
from epsilon.formats.recorded.reference import Goal

MOST_STATES = 2_000_000  # tracks x steps; real recordings have about 10,000
LONGEST_LANE = 10_000.0  # m
FARTHEST = 1e8  # m from the origin


@dataclass(frozen=True, eq=False)
class Tracks:
    """N road users over T steps. NaN where one was not seen."""

    names: tuple[str, ...]
    step: float  # s
    position: Floats  # (N, T, 2), m, of the box's centre
    velocity: Floats  # (N, T, 2), m/s; NaN too where the file has none
    heading: Floats  # (N, T), rad
    length: Floats  # (N,), m
    width: Floats  # (N,), m
    kind: Ints  # (N,), an `ActorKind`


@dataclass(frozen=True)
class LightCycle:
    phases: tuple[tuple[float, Light], ...]  # each with its duration in s
    offset: float = 0.0  # s, the time at which the first phase begins

    def at(self, time: float) -> Light:
        ends = np.cumsum([duration for duration, _ in self.phases])
        into = (time - self.offset + 1e-6) % ends[-1]
        return self.phases[int(np.searchsorted(ends, into))][1]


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
    tracks: Tracks
    default_ego: str | None  # the name of a track or a problem
    problems: tuple[Problem, ...] = ()
    drivable_areas: tuple[Floats, ...] = ()  # (K, 2) outlines of road that is not only lanes
    lights: Mapping[int, LightCycle] = field(default_factory=dict)  # by `StopLine.signal`
    give_way: tuple[int, ...] = ()  # lanes that end at a give-way sign
    marks_dead_ends: bool = False  # a lane with no successor really ends; otherwise the map does


def spread(values: Floats, tracks: Ints, steps: Ints) -> Floats:
    """Rows of a long table, (R, ...), as (tracks, steps, ...) with NaN for the gaps."""
    wide = np.full((tracks.max(initial=-1) + 1, steps.max(initial=-1) + 1, *values.shape[1:]), np.nan)
    wide[tracks, steps] = values
    return wide


def changed(lane: Lane, **changes: Any) -> Lane:
    """A copy of the lane with other arguments of its constructor."""
    return Lane(**({name: value for name, value in vars(lane).items() if name != "stations"} | changes))
