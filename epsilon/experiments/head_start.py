"""On a first run, this process compiles the planner while a second one compiles all the rest.

They meet only in the cache. If the second one fails or is late, the first compiles what is missing.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version

import numpy as np

from epsilon.cache import cache_folder
from epsilon.core.lane import Lane
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import EgoState, VehicleGeometry
from epsilon.evaluation.interruption import Interruption
from epsilon.experiments.compiling import on_compiling
from epsilon.experiments.configuration.compose import compose_episode
from epsilon.experiments.cores import usable_cores
from epsilon.experiments.execute import execute
from epsilon.experiments.job import Job, Variant
from epsilon.planning.constants import STEP, STEPS
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.motion.server import TrajectoryServer
from epsilon.planning.motion.settings import MotionSettings
from epsilon.road.path import Path


@contextmanager
def head_start() -> Iterator[None]:
    """The second process starts when something has to be compiled, once for each cache and release."""
    with ExitStack() as stack:
        tried = False

        def start() -> None:
            nonlocal tried
            first, tried = not tried, True
            if first and usable_cores() > 1:
                _start_process(stack)

        with on_compiling(start):
            yield


def _start_process(stack: ExitStack) -> bool:
    folder = cache_folder("compiled").resolve()
    if folder.name != "compiled":  # a temporary one, which is not shared
        return False
    try:
        (folder / f"head-start-{version('epsilon-carla')}").touch(exist_ok=False)
        process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=folder,  # Python imports from there, so it must not be the user's
            env=os.environ | {"EPSILON_CACHE": str(folder.parent)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return False
    stack.callback(process.wait)
    stack.callback(process.kill)
    return True


def plan_a_trajectory() -> Trajectory | None:
    """Along a straight and empty lane."""
    path, vehicle, speed = Path([Lane(0, ((0.0, 0.0), (100.0, 0.0)))]), VehicleGeometry(), 10.0
    states, samples = np.ones(STEPS + 1), np.ones(len(path.points))
    request = MotionRequest(
        time=0.0,
        ego=EgoState(vehicle.rear_axle, 0.0, 0.0, speed),
        vehicle=vehicle,
        path=path,
        step=STEP,
        s=np.arange(STEPS + 1, dtype=np.float64) * (speed * STEP),
        d=0.0 * states,
        speed=speed * states,
        obstacles=np.empty((STEPS + 1, 0, 4)),
        right_edge=-2.0 * samples,
        left_edge=2.0 * samples,
        speed_limit=speed * samples,
        stop=np.inf * states,
    )
    server = TrajectoryServer(MotionSettings())
    server.plan(request)
    server.review()
    return server.plan(request)  # this one continues the first


def drive_without_planning() -> None:
    """Control, traffic, recording and metrics."""
    config = compose_episode(["planner=constant_speed", "duration=1"])
    if failure := execute(Job(Variant("head start", config, {}, ""), 0), lambda _: None, Interruption()):
        raise failure


if __name__ == "__main__":
    plan_a_trajectory()
    drive_without_planning()
