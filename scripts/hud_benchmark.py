"""Measures the HUD's frame rate at 1280 x 720, with every layer on, in dense traffic.

    python scripts/hud_benchmark.py Town04.xodr

It drives one episode, then times each of its frames from the recording to the window, in CPU time.
Without a display it draws into a window that is not shown.
"""

import argparse
import dataclasses
import json
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from epsilon.cli.main import main as epsilon
from epsilon.core.errors import InputError
from epsilon.documents import to_data
from epsilon.evaluation.recording import Recording
from epsilon.hud.replay import Replay
from epsilon.hud.screen import View
from epsilon.hud.window import Window, require_display
from epsilon.simulation.library import load_scenario
from epsilon.simulation.scenario import Surroundings

CARS, FRAMES_A_SECOND = 40, 30.0  # what the HUD is meant to hold


def record(map_file: Path, folder: Path) -> Recording:
    traffic = Surroundings(density=38.0, radius=150.0, top_speed=15.0)
    scenario = dataclasses.replace(load_scenario("free_drive"), duration=10.0, surroundings=traffic)
    file = folder / "dense.yaml"
    file.write_text(json.dumps(to_data(scenario)), encoding="utf-8")
    if status := epsilon(["run", f"scenario={file}", f"map={map_file}", f"out={folder / 'run'}"]):
        raise SystemExit(status)
    return Recording.read(next((folder / "run" / "episodes").iterdir()))


def frame_times(recording: Recording) -> list[float]:
    """In ms."""
    try:
        require_display()
    except InputError:
        os.environ["SDL_VIDEODRIVER"] = "dummy"
    replay = Replay([recording])
    window = Window(replay.screen, "benchmark", View())
    window.show(replay.at(0.0))
    times = []
    for seconds in recording.time:
        started = time.process_time()
        window.events()
        window.show(replay.at(seconds))
        times.append(1e3 * (time.process_time() - started))
    window.close()
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("map", type=Path, help="an OpenDRIVE file")
    map_file = parser.parse_args().map
    with tempfile.TemporaryDirectory() as folder:
        recording = record(map_file, Path(folder))
    cars = np.bincount(recording.row_ticks) - 1
    times = frame_times(recording)
    median, slow = np.percentile(times, (50, 99))
    print(f"\n{len(times)} frames with {cars.min()} to {cars.max()} cars")
    print(
        f"{median:.1f} ms median, {slow:.1f} ms at the 99th percentile: {1e3 / np.mean(times):.0f} a second"
    )
    return 0 if cars.min() >= CARS and 1e3 / np.mean(times) >= FRAMES_A_SECOND else 1


if __name__ == "__main__":
    raise SystemExit(main())
