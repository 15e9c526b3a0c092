"""A finished episode: all that replay and the metrics need."""

import functools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from epsilon.core.arrays import Floats, Ints
from epsilon.core.errors import InputError
from epsilon.core.lane import Lane, Side
from epsilon.core.observation import Observation
from epsilon.core.plan import Backup, Plan, PlanStatus
from epsilon.core.tracklets import Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command, EgoState
from epsilon.evaluation.recording import files, playback
from epsilon.evaluation.recording.columns import (
    ACTOR_COLUMNS,
    ADDED_COLUMNS,
    CYCLE_COLUMNS,
    SMOOTH_COLUMNS,
    STAGE_PREFIX,
    TRACE_COLUMNS,
)
from epsilon.evaluation.recording.frame import Frame
from epsilon.evaluation.recording.lanes import restore_heights, restore_lane
from epsilon.evaluation.recording.localisation import Localisation
from epsilon.evaluation.recording.parquet import Columns, from_parquet, to_parquet
from epsilon.evaluation.recording.scene import Scene
from epsilon.evaluation.recording.series import BLOCK_TICKS, Archive, Block
from epsilon.road.graph import LaneGraph
from epsilon.simulation.ground_truth import EGO_ID, GroundTruth


class Recording:
    """It holds exactly what its files hold, so a score is the same before and after storing."""

    def __init__(
        self,
        scene: Scene,
        trace: Columns,
        cycles: Columns,
        packed: bytes,
        folder: Path | None = None,
        graph: LaneGraph | None = None,
    ) -> None:
        """A running episode lends its `graph`, in place of the scene's lanes."""
        self._graph = graph
        self.scene = scene
        self.setup = scene.setup
        self.vehicle = scene.vehicle
        self.trace = trace  # a row per actor and tick; each tick begins with the ego
        self.cycles = cycles  # a row per planning cycle
        self.folder = folder or Path()
        self._packed = packed
        ego_rows = np.flatnonzero(trace["id"] == EGO_ID)
        self._starts = np.append(ego_rows, len(trace["id"]))
        self.ego: Columns = {name: column[ego_rows] for name, column in trace.items()}  # a row per tick
        self.time: Floats = self.ego["t"]
        with files.reading(self.folder / files.PLAYBACK):
            self._archive = Archive(packed)
        with files.reading(self.folder / files.SCENE):
            self.lanes: tuple[Lane, ...] = tuple(restore_lane(lane) for lane in scene.lanes)
            self._heights = restore_heights(self.lanes, scene.heights)
        self._grid = functools.lru_cache(1)(functools.partial(playback.read_grid, self._archive))
        self._tracklets = playback.TrackletReader(self._archive)

    @classmethod
    def read(cls, folder: Path | str) -> "Recording":
        """Raises `InputError` for a folder that is damaged, or of a newer format."""
        folder = Path(folder)
        if not folder.is_dir():
            raise InputError(f"{folder} is not an episode's folder")
        files.read_versioned(folder / files.SUMMARY)
        with files.reading(folder / files.SCENE):
            stored = files.read_versioned(folder / files.SCENE)
            scene = Scene.from_stored({"failed_part": _blamed_before_format_3(folder)} | stored)
        trace = _read_table(folder / files.TRACE, TRACE_COLUMNS)
        cycles = _read_table(folder / files.CYCLES, CYCLE_COLUMNS)
        with files.reading(folder / files.PLAYBACK):
            recording = cls(scene, trace, cycles, files.read_bytes(folder / files.PLAYBACK), folder)
        with files.reading(folder):
            recording._check()
        return recording

    def contents(self) -> dict[str, bytes]:
        """The bytes of each file, by name."""
        return {
            files.SCENE: self.scene.to_json().encode("ascii"),
            files.TRACE: to_parquet(self.trace, SMOOTH_COLUMNS),
            files.CYCLES: to_parquet(self.cycles),
            files.PLAYBACK: self._packed,
        }

    def __len__(self) -> int:
        """The number of ticks."""
        return len(self.time)

    @functools.cached_property
    def row_ticks(self) -> Ints:
        """The tick of each row of the trace."""
        return np.repeat(np.arange(len(self)), np.diff(self._starts))

    @functools.cached_property
    def course(self) -> Localisation:
        """Where on the road the ego was."""
        route = {lane for _, mission in self.scene.missions for lane in mission.route}
        return Localisation(
            self._graph or LaneGraph(self.lanes, self._heights), self.ego, route, self._heights
        )

    def blocks(self, series: str) -> Iterator[Block]:
        """A series of `playback.zip`, a few seconds at a time."""
        for tick in range(0, len(self), BLOCK_TICKS):
            with files.reading(self.folder / files.PLAYBACK):
                block = self._archive.block(series, tick)
            if block is not None:
                yield block

    def actors(self, tick: int) -> Tracklets:
        """Everyone but the ego."""
        rows = slice(self._starts[tick] + 1, self._starts[tick + 1])
        return Tracklets(**{name: self.trace[name][rows] for name in ACTOR_COLUMNS})

    def truth(self, tick: int) -> GroundTruth:
        scene = self.scene
        return GroundTruth(
            time=float(self.time[tick]),
            ego=EgoState(**{name: float(self.ego[name][tick]) for name in EgoState.__annotations__}),
            vehicle=self.vehicle,
            actors=self.actors(tick),
            mission=scene.mission_at(tick),
            lights=scene.lights_at(tick),
            collisions=tuple(actor for when, actor in scene.collisions if when == tick),
            off_road=tick in scene.off_road,
            finished=scene.finished is not None and tick >= scene.finished,
            indicator=Side(self.ego["indicator"][tick]),
        )

    def observation(self, tick: int) -> Observation:
        """What the planner was told, in any tick but the last. The lanes are the true ones near the drive.

        Road users are rounded to a centimetre. Rising ticks are read fastest.
        """
        tick, scene = range(len(self))[tick], self.scene
        rows = np.flatnonzero(self.cycles["tick"] == tick)
        if not len(rows):
            raise IndexError(f"nothing was planned in tick {tick}, so it has no observation")
        with files.reading(self.folder / files.PLAYBACK):
            grid_tick = int(self.cycles["grid_tick"][rows[0]])
            tracklets, grid = self._tracklets.at(tick), None if grid_tick < 0 else self._grid(grid_tick)
        truth, sight = self.truth(tick), math.inf if scene.sight is None else scene.sight
        return Observation(
            truth.time,
            truth.ego,
            self.lanes,
            tracklets,
            truth.mission,
            self.vehicle,
            truth.lights,
            grid,
            sight,
            scene.occlusion,
        )

    def frame(self, tick: int) -> Frame:
        """Any tick, in any order; -1 is the last."""
        tick = range(len(self))[tick]
        rows = np.flatnonzero(self.cycles["tick"] == tick)
        if not len(rows):
            return Frame(self.truth(tick))
        cycle = {name: column[rows[0]].item() for name, column in self.cycles.items()}
        with files.reading(self.folder / files.PLAYBACK):
            return Frame(
                truth=self.truth(tick),
                perceived=playback.read_perceived(self._archive, tick),
                grid=None if cycle["grid_tick"] < 0 else self._grid(cycle["grid_tick"]),
                plan=self._plan(tick, cycle),
                command=Command(cycle["command_acceleration"], cycle["command_steering"]),
                horizon=playback.read_horizon(self._archive, tick),
                reasoning=playback.read_reasoning(self._archive, tick),
                cycle_ms=cycle["cycle_ms"],
            )

    def trajectory(self, tick: int) -> Trajectory:
        """The one that was planned in that tick."""
        with files.reading(self.folder / files.PLAYBACK):
            if (trajectory := playback.read_trajectory(self._archive, tick)) is None:
                raise ValueError(f"tick {tick} has no trajectory")
        return trajectory

    def _plan(self, tick: int, cycle: Mapping[str, Any]) -> Plan:
        costs = {name: cycle[name] for name in ("efficiency_cost", "safety_cost", "navigation_cost")}
        stages = [name for name in cycle if name.startswith(STAGE_PREFIX)]
        return Plan(
            trajectory=self.trajectory(tick),
            status=PlanStatus(cycle["status"]),
            decision=playback.read_decision(
                self._archive, tick, policy=tuple(cycle["policy"].split()), **costs
            ),
            changing=Side(cycle["changing"]),
            backup=Backup(cycle["backup"]),
            rss_override=cycle["rss_override"],
            held_up_by=cycle["held_up_by"],
            policies=cycle["policies"],
            rollouts=cycle["rollouts"],
            timings={name.removeprefix(STAGE_PREFIX): cycle[name] for name in stages},
        )

    def _check(self) -> None:
        """The files must agree with each other."""
        if self._starts[0] != 0 or not np.array_equal(self.trace["t"], self.time[self.row_ticks]):
            raise ValueError("each tick of the trace must begin with the ego")
        if not (np.diff(self.time) > 0.0).all():
            raise ValueError("the trace's time does not increase")
        scene = self.scene
        ticks = [*self.cycles["tick"].tolist(), *scene.off_road, *(tick for tick, _ in scene.collisions)]
        if ticks and not 0 <= min(ticks) <= max(ticks) < len(self):
            raise ValueError("its files cover different times")


def _blamed_before_format_3(folder: Path) -> str | None:
    """Only its traceback tells whose failure ended such an episode."""
    file = folder / files.TRACEBACK
    return "planner" if file.is_file() and b"stack.planner.plan(" in files.read_bytes(file) else None


def _read_table(file: Path, columns: Mapping[str, type]) -> Columns:
    with files.reading(file):
        table = from_parquet(files.read_bytes(file))
        added = {
            name: np.full(len(table["t"]), ADDED_COLUMNS[name]) for name in columns if name in ADDED_COLUMNS
        }
        table = {**added, **table}
        return {**table, **{name: np.asarray(table[name], dtype) for name, dtype in columns.items()}}
