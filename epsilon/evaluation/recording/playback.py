"""What the stages saw and intended at each tick, to and from the packed series of `playback.zip`."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.copying import own_copy
from epsilon.core.observation import Observation, OccupancyGrid
from epsilon.core.plan import Decision, Motion, Plan
from epsilon.core.reasoning import CorridorReview, IntentionReview, PolicyReview, Reasoning
from epsilon.core.tracklets import HISTORY_LENGTH, Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.evaluation.recording.series import Archive, ArchiveWriter, Copy, Steps, copies_of
from epsilon.perception.history import TICKS_PER_STEP, History

REASONING_TICKS = 4  # reasoning is kept at 5 Hz; a divisor of the block length

_MOTION = {"x": 0.01, "y": 0.01, "heading": 0.001, "speed": 0.01}
_SIZE = {"length": 0.001, "width": 0.001}


def _under(prefix: str, steps: Steps) -> dict[str, float]:
    return {f"{prefix}.{name}": step for name, step in steps.items()}


# A column's name is its attribute path in the stage's dataclass.
STEPS: Mapping[str, Steps] = {
    "perceived": {"id": 1.0, **_MOTION, **_SIZE, "acceleration": 0.01, "kind": 1.0, "indicator": 1.0},
    "trajectory": {
        "time": 0.0001,
        "x": 0.001,
        "y": 0.001,
        "heading": 0.0001,
        "speed": 0.001,
        "acceleration": 0.01,
        "curvature": 0.0001,
    },
    "decision": {"time": 0.0001, "ids": 1.0, **_SIZE, **_under("ego", _MOTION), **_under("others", _MOTION)},
    "reasoning": {
        **_under("policies", {"efficiency": 0.0, "safety": 0.0, "navigation": 0.0}),
        **_under("policies", {"feasible": 1.0, "paths": 0.02, "chosen": 1.0}),
        **_under("intentions", {"ids": 1.0, "side": 1.0, "probability": 0.001, "target": 0.02}),
        **_under("corridor", {"time": 0.001, "s": 0.01, "outline": 0.01}),
        "branched": 1.0,
        "dangerous": 1.0,
        "gap": 0.01,
    },
    "horizon": {"positions": 0.01},
    "grid": {"frame": 0.0, "cells": 1.0},  # x, y, resolution and shape; the occupied cells' flat indices
}
_ARRAYS = {series: attrgetter(*steps) for series, steps in STEPS.items()}
LARGEST_GRID = 10**8  # cells


class PlaybackWriter:
    def __init__(self) -> None:
        self._archive = ArchiveWriter(STEPS)
        self._grid: OccupancyGrid | None = None
        self.grid_tick = -1  # at which the present grid was stored; -1 while there is none

    def add_plan(self, tick: int, plan: Plan) -> None:
        self._archive.add("trajectory", tick, _row("trajectory", plan.trajectory))
        if plan.decision is not None:
            self._archive.add("decision", tick, _row("decision", plan.decision))
        if plan.explain is not None and tick % REASONING_TICKS == 0:
            reasoning = plan.explain()
            actions = [" ".join(policy) for policy in reasoning.policies.actions]
            self._archive.add("reasoning", tick, _row("reasoning", reasoning), actions)

    def add_horizon(self, tick: int, horizon: Floats) -> None:
        self._archive.add("horizon", tick, copies_of([np.asarray(horizon).reshape(-1, 2)]))

    def add_observation(self, tick: int, observation: Observation) -> None:
        self._archive.add("perceived", tick, _row("perceived", perceived_tracklets(observation)))
        if observation.grid is not self._grid:
            grid = self._grid = observation.grid
            self.grid_tick = -1 if grid is None else tick
            if grid is not None:
                frame = (grid.x, grid.y, grid.resolution, *grid.occupied.shape)
                self._archive.add("grid", tick, copies_of([frame, np.flatnonzero(grid.occupied)]))

    def finish(self) -> bytes:
        return self._archive.finish()


def _row(series: str, output: object) -> list[Copy]:
    return copies_of(_ARRAYS[series](output))


def perceived_tracklets(observation: Observation) -> Tracklets:
    tracklets = observation.tracklets
    return tracklets if isinstance(tracklets, Tracklets) else Tracklets.of(tracklets)


def _fields(arrays: Mapping[str, Floats], prefix: str = "", whole: tuple[str, ...] = ()) -> dict[str, Any]:
    """The arrays under a prefix as a dataclass's arguments; those named in `whole` become integers."""
    found = {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}
    return {
        name: array.astype(np.int64) if name in whole else array
        for name, array in found.items()
        if "." not in name
    }


def read_perceived(archive: Archive, tick: int) -> Tracklets | None:
    row = archive.row("perceived", tick)
    return None if row is None else Tracklets(**_fields(row[0], whole=("id", "kind", "indicator")))


class TrackletReader:
    """The perceived road users with their histories, which are not stored, but made anew as in perception."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._history, self._next = archive, History(), 0

    def at(self, tick: int) -> Tracklets:
        first = max(tick - (HISTORY_LENGTH - 1) * TICKS_PER_STEP, 0)
        if not first <= self._next <= tick:
            self._history, self._next = History(), first
        while self._next <= tick:
            if (perceived := read_perceived(self._archive, self._next)) is None:
                raise ValueError(f"tick {self._next} has no observation")
            if {column.shape for column in vars(perceived).values() if column is not None} != {
                (len(perceived),)
            }:
                raise ValueError(f"the road users of tick {self._next} are incomplete")
            tracklets, self._next = self._history.attach(perceived), self._next + 1
        return own_copy(tracklets)


def read_trajectory(archive: Archive, tick: int) -> Trajectory | None:
    row = archive.row("trajectory", tick)
    return None if row is None else Trajectory(**row[0])


def read_horizon(archive: Archive, tick: int) -> Floats:
    row = archive.row("horizon", tick)
    return np.empty((0, 2)) if row is None else row[0]["positions"]


def read_decision(archive: Archive, tick: int, **scalars: Any) -> Decision | None:
    row = archive.row("decision", tick)
    if row is None:
        return None
    ego, others = (Motion(**_fields(row[0], prefix)) for prefix in ("ego.", "others."))
    return Decision(ego=ego, others=others, **_fields(row[0], whole=("ids",)), **scalars)


def read_reasoning(archive: Archive, tick: int) -> Reasoning | None:
    row = archive.row("reasoning", tick, age=REASONING_TICKS - 1)
    if row is None:
        return None
    arrays, actions = row
    policies = _fields(arrays, "policies.")
    policies.update(feasible=policies["feasible"] > 0.0, chosen=int(policies["chosen"]))
    return Reasoning(
        PolicyReview(tuple(tuple(policy.split()) for policy in actions), **policies),
        IntentionReview(**_fields(arrays, "intentions.", whole=("ids", "side"))),
        CorridorReview(**_fields(arrays, "corridor.")),
        **_fields(arrays, whole=("branched", "dangerous")),
    )


def read_grid(archive: Archive, tick: int) -> OccupancyGrid | None:
    row = archive.row("grid", tick)
    if row is None:
        return None
    x, y, resolution, rows, columns = row[0]["frame"].tolist()
    if rows * columns > LARGEST_GRID:
        raise ValueError(f"the occupancy grid has more than {LARGEST_GRID:,} cells")
    occupied = np.zeros((int(rows), int(columns)), np.bool_)
    occupied.flat[row[0]["cells"].astype(np.int64)] = True
    return OccupancyGrid(x, y, resolution, occupied)
