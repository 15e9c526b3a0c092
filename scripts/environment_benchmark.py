"""Steps a second of `epsilon/Drive-v0` beside those of highway-env, with 20 cars, on one core.

Both simulate at 20 Hz, take acceleration and steering, give arrays, and are reset when an episode ends.
highway-env brings pygame-ce, which would overwrite pygame, so install it with `pip install --no-deps`.
"""

import argparse
import tempfile
from pathlib import Path

import gymnasium
import highway_env
import numpy as np

import epsilon.learning  # noqa: F401 (registers the environment)
from epsilon.core.clock import cpu_seconds

CARS, RATE, DURATION = 20, 20, 40  # Hz; s, as in highway-env
ROUNDS = 4  # the two take turns, so that both meet the same load on the machine


def ours(folder, ticks):
    actors = "".join(
        f"  - {{name: car{k}, lane: {k % 4 - 1}, s: {30 + 16 * k}, speed: [21, 24], "
        "driver: {preferred_speed: [22, 28], changes_lanes: true}}\n"
        for k in range(CARS)
    )
    road = "road: {kind: highway, lanes: 4, length: 3000, speed_limit: 30}\n"
    road += "site: {ahead: 2000, lanes: [-1, 1, 2]}\n"
    file = Path(folder, "highway.yaml")
    file.write_text(f"duration: {DURATION}\n{road}ego: {{speed: 25}}\nactors:\n{actors}", encoding="utf-8")
    return gymnasium.make("epsilon/Drive-v0", scenario=file, ticks_per_step=ticks)


def theirs(ticks):
    rates = {"simulation_frequency": RATE, "policy_frequency": RATE // ticks}
    config = {"vehicles_count": CARS, "duration": DURATION, "action": {"type": "ContinuousAction"}, **rates}
    return gymnasium.make("highway-v0", config=config)


def drive(env, seed, seconds):
    """Whole episodes, straight on, for at least so many CPU seconds. Returns the steps and the seconds."""
    steps, start, action = 0, cpu_seconds(), np.zeros(2, np.float32)
    while not steps or cpu_seconds() - start < seconds:
        env.reset(seed=seed + steps)
        over = False
        while not over:
            over, steps = any(env.step(action)[2:4]), steps + 1
    return steps, cpu_seconds() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ticks_per_step", nargs="*", type=int, default=[1, 4])
    print(f"| Ticks per step | Ours, steps/s | highway-env {highway_env.__version__} | Ratio |")
    print("|---|---|---|---|")
    for ticks in parser.parse_args().ticks_per_step:
        with tempfile.TemporaryDirectory() as folder:
            envs = ours(folder, ticks), theirs(ticks)
        drive(envs[0], 0, 1.0)  # loads the compiled code
        totals = np.sum([[drive(env, seed, 1.0) for env in envs] for seed in range(ROUNDS)], axis=0)
        own, other = totals[:, 0] / totals[:, 1]
        print(f"| {ticks} | {own:.0f} | {other:.0f} | {own / other:.1f} |", flush=True)


if __name__ == "__main__":
    main()
