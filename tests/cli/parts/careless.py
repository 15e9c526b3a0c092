"""Parts with the mistakes that users' parts make."""

import contextlib
import copy
import dataclasses
import os
import sys
import time

import numpy as np

from epsilon import Plan, Trajectory
from epsilon.control import MpcTracker
from epsilon.core.errors import BackendError
from epsilon.perception.ideal import IdealPerception, IdealSettings


def scribble(data):
    """Spoil all that can be reached from `data`, frozen or not."""
    if isinstance(data, np.ndarray):
        data[...] = 1 if data.dtype == bool else 7
    elif isinstance(data, dict):
        data.clear()
    elif isinstance(data, tuple | list):
        for item in data:
            scribble(item)
    elif dataclasses.is_dataclass(data):
        for name, value in vars(data).items():
            scribble(value)
            if isinstance(value, float):
                vars(data)[name] = 7.0


class Careless:
    """Drives straight on. With a car less than `within` metres ahead, it makes its mistake."""

    def __init__(self, lanes, mistake: str = "none", within: float = 8.0, notes=None):
        self.mistake, self.within = mistake, within
        if mistake == "exits_at_once":
            sys.exit(0)
        if mistake == "dies_at_once":
            os._exit(0)
        if mistake == "raises_at_once" or (mistake == "cannot_read_the_map" and lanes):
            raise KeyError("weights")
        if mistake == "scribbles":
            scribble(lanes)
            notes.append("mine")

    def plan(self, observation):
        ego, cars, t = observation.ego, observation.tracklets, 0.1 * np.arange(40)
        (x, y), s, same = ego.rear_axle(observation.vehicle), ego.speed * t, np.ones(40)
        x, y = x + s * np.cos(ego.heading), y + s * np.sin(ego.heading)
        samples = np.array((observation.time + t, x, y, ego.heading * same, ego.speed * same, 0 * t, 0 * t))
        plan = Plan(Trajectory(*samples))
        if self.mistake == "scribbles":
            scribble(observation)
        elif ((cars.x > ego.x) & (cars.x < ego.x + self.within)).any():
            return self.blunder(plan, samples)
        return plan

    def blunder(self, plan, samples):
        match self.mistake:
            case "raises":
                raise RuntimeError("infeasible")
            case "blames_the_backend":
                raise BackendError("not my fault")
            case "feigns_ctrl_c":
                raise KeyboardInterrupt
            case "exits":
                sys.exit(0)
            case "hangs":
                time.sleep(3600)
            case "hangs_for_good":
                while True:
                    with contextlib.suppress(BaseException):
                        time.sleep(3600)
            case "nan":
                samples[1, -1] = np.nan
            case "own_clock":
                samples[0] -= 100.0
            case "empty":
                return Plan(Trajectory(*samples[:, :0]))
            case "no_plan":
                return None
            case "bad_extras":
                return dataclasses.replace(plan, timings={"stage": "slow"})
            case "cannot_explain":
                return dataclasses.replace(plan, explain=lambda: 1 / 0)
        return plan


class ScribblingPerception:
    """It sees through a copy of its own, and then spoils what it was given."""

    def __init__(self, lanes):
        self.inner = IdealPerception(IdealSettings(), copy.deepcopy(lanes))
        scribble(lanes)

    def observe(self, truth):
        observation = self.inner.observe(copy.deepcopy(truth))
        scribble(truth)
        return observation


class ScribblingController(MpcTracker):
    def __init__(self, lanes, breaks: bool = False):
        super().__init__()
        self.breaks = breaks
        scribble(lanes)

    def command(self, time, ego, vehicle, plan):
        command = super().command(time, *copy.deepcopy((ego, vehicle, plan)))
        scribble([ego, vehicle, plan])
        return dataclasses.replace(command, steering=np.nan) if self.breaks else command
