"""The workloads of `epsilon bench`, wired to the configured planner and controller."""

import dataclasses
import functools
from collections.abc import Callable, Sequence

from epsilon.core.clock import cpu_seconds
from epsilon.evaluation.interruption import Interruption
from epsilon.experiments.bench.scenes import branching_scene, steady_scene
from epsilon.experiments.bench.stopwatch import Row, speed_up, time_cycles
from epsilon.experiments.compiling import on_compiling
from epsilon.experiments.configuration.compose import compose_episode
from epsilon.experiments.configuration.config import EpisodeConfig
from epsilon.experiments.execute import Outcome, execute, tidy_up
from epsilon.experiments.job import Job, Variant
from epsilon.experiments.progress import ProgressView

SCENES = {"steady": steady_scene, "branching": branching_scene}
SCENARIOS = ("broken_down_merge", "dense_traffic", "unprotected_turn")  # unless an override names one


def run_workload(
    name: str, overrides: Sequence[str], cars: Sequence[int], cycles: int, yardstick: float | None
) -> list[Row]:
    config = compose_episode(overrides)
    if name == "episodes":
        named = any(override.lower().startswith("scenario=") for override in overrides)
        configs = [config] if named else [compose_episode([*overrides, f"scenario={s}"]) for s in SCENARIOS]
        rows = [_once_compiled(functools.partial(_time_episode, config)) for config in configs]
    else:
        rows = [_once_compiled(functools.partial(_time_scene, name, config, n, cycles)) for n in cars]
    if name == "steady" and yardstick:
        rows = [row | speed_up(int(row["cars"]), float(row["cycle_ms_p50"]), yardstick) for row in rows]
    return [{"workload": name, **row} for row in rows]


def _once_compiled(measure: Callable[[], Row]) -> Row:
    """A measurement during which something had to be compiled is repeated."""
    compiled, view = False, ProgressView()

    def note() -> None:
        nonlocal compiled
        compiled = True
        view.compiling()

    with on_compiling(note):
        row = measure()
    return measure() if compiled else row


def _time_scene(name: str, config: EpisodeConfig, cars: int, cycles: int) -> Row:
    scene = SCENES[name](cars)
    planner, controller = (
        part.build(seed=config.seed, lanes=scene.lanes, watched=False)
        for part in (config.planner, config.controller)
    )
    return {"cars": cars, **time_cycles(scene, planner, controller, cycles)}


def _time_episode(config: EpisodeConfig) -> Row:
    """From placing the cars to the finished files, after a short drive that loads the code and the map."""
    _drive(dataclasses.replace(config, scenario=dataclasses.replace(config.scenario, duration=1.0)))
    tidy_up()
    started = cpu_seconds()
    summary = _drive(config).summary
    tidy_up()
    spent = cpu_seconds() - started
    return {
        "scenario": config.scenario.name,
        "status": summary["status"],
        "simulated_s": summary["duration"],
        "cpu_s": round(spent, 3),
        "times_real_time": round(summary["duration"] / spent, 1),
    }


def _drive(config: EpisodeConfig) -> Outcome:
    messages: list[object] = []
    job = Job(Variant("bench", config, {}, "epsilon bench"), config.seed)
    failure = execute(job, messages.append, Interruption())
    if failure is not None:
        raise failure
    return next(message for message in messages if isinstance(message, Outcome))
