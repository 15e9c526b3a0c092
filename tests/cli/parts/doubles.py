"""Small parts that misbehave on request, plugged in as a user's would be."""

import ctypes
import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from epsilon.core.errors import BackendError
from epsilon.core.plan import Plan
from epsilon.core.trajectory import Trajectory
from epsilon.simulation.embedded import EmbeddedBackend, PlantSettings


class Cruiser:
    """Drives straight on. Half a second into an episode, it does what DOUBLE_SEED_<seed> says."""

    def __init__(self, seed, speed: float = 10.0, spread: float = 0.1):
        self.speed = speed + spread * seed
        self.mishap = os.environ.get(f"DOUBLE_SEED_{seed}")

    def plan(self, observation):
        if observation.time > 0.49:
            self.misbehave()
        t = np.linspace(0.0, 3.0, 31)
        x, y = observation.ego.rear_axle(observation.vehicle)
        zero = np.zeros_like(t)
        speed = zero + self.speed
        return Plan(Trajectory(observation.time + t, x + speed * t, y + zero, zero, speed, zero, zero))

    def misbehave(self):
        if self.mishap == "raise":
            raise ZeroDivisionError("my mistake")
        if self.mishap == "die":
            os._exit(7)
        if self.mishap == "segfault":
            ctypes.string_at(0)
        if self.mishap in ("SIGINT", "SIGTERM", "SIGKILL"):
            signal.raise_signal(getattr(signal, self.mishap))
        if self.mishap == "kill_parent":
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(600)


@dataclass(frozen=True)
class Address:
    host: str = "alive"
    port: int = 1


class Remote(EmbeddedBackend):
    """Has an address as a CARLA backend does, but opens no socket. The host `dying` is lost after 5 ticks."""

    def __init__(self, settings: Address):
        super().__init__(PlantSettings())
        self.address, self.ticks = settings, 0

    def step(self, command):
        self.ticks += 1
        if self.address.host == "dying" and self.ticks > 5:
            raise BackendError("the server is lost")
        return super().step(command)

    def close(self):
        if out := os.environ.get("DOUBLE_OUT"):
            stored = [path.name for path in Path(out, "episodes").iterdir()]
            Path(out, "stored_at_close").write_text(" ".join(stored))
        super().close()


class Standing:
    """Brakes where it is, whichever way it faces."""

    def plan(self, observation):
        t = np.linspace(0.0, 3.0, 31)
        (x, y), zero = observation.ego.rear_axle(observation.vehicle), np.zeros_like(t)
        heading = zero + observation.ego.heading
        return Plan(Trajectory(observation.time + t, x + zero, y + zero, heading, zero, zero, zero))
