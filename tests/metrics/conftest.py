"""Episodes with known motion, made without a simulator or a planner."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest

from epsilon.core.lane import Lane
from epsilon.core.observation import Mission, Observation
from epsilon.core.plan import Decision, Motion, Plan
from epsilon.core.tracklets import Tracklet, Tracklets
from epsilon.core.trajectory import Trajectory
from epsilon.core.vehicle import Command, EgoState, VehicleGeometry
from epsilon.evaluation.recording import Recorder, Setup
from epsilon.simulation.ground_truth import TICK, GroundTruth


def bend(s, d, radius):
    """x, y and heading on a road that starts along +x; straight if the radius is None."""
    s, d = np.broadcast_arrays(np.asarray(s, float), np.asarray(d, float))
    if radius is None:
        return s, d, 0.0 * s
    return (radius - d) * np.sin(s / radius), radius - (radius - d) * np.cos(s / radius), s / radius


def two_lanes(radius=None, **options):
    s = np.arange(-100.0, 401.0) if radius is None else np.arange(-2 * abs(radius), 4 * abs(radius))
    right, left = (np.column_stack(bend(s, d, radius)[:2]) for d in (0.0, 3.5))
    return [Lane(0, right, left=1, **options), Lane(1, left, right=0, **options)]


def steady(s=0.0, d=0.0, speed=10.0, heading=0.0, **tracklet):
    """A mover: time to (s, d, heading from the road's, speed, the other fields of its tracklet)."""
    along, across = speed * np.cos(heading), speed * np.sin(heading)
    return lambda t: (s + along * t, d + across * t, heading + 0.0 * t, speed + 0.0 * t, tracklet)


def drive(ego, *others, ticks=20, radius=None, lanes=None, predicts=False, truth=None, plan=None, **setup):
    """Record the movers. `truth` and `plan` give, for a tick, the fields to set besides."""
    lanes = two_lanes(radius) if lanes is None else lanes
    names = {"scenario": "test", "planner": "script", "backend": "none", "seed": 0}
    recorder, vehicle = Recorder(Setup(**names | setup), lanes), VehicleGeometry()

    def world(mover, t):
        s, d, heading, speed, rest = mover(t)
        x, y, direction = bend(s, d, radius)
        return x, y, direction + heading, speed, rest

    for tick in range(ticks):
        t = tick * TICK
        *pose, rest = world(ego, t)
        state = EgoState(*map(float, pose), **rest)
        states = [world(other, t) for other in others]
        actors = Tracklets.of(Tracklet(k + 1, *row[:4], **row[4]) for k, row in enumerate(states))
        now = GroundTruth(t, state, vehicle, actors, Mission())
        now = dataclasses.replace(now, **truth(tick)) if truth else now
        future = np.arange(26) * 0.2
        x, y, heading, speed, _ = world(ego, t + future)
        axle = x - vehicle.rear_axle * np.cos(heading), y - vehicle.rear_axle * np.sin(heading)
        fields = {"trajectory": Trajectory(t + future, *axle, heading, speed, 0.0 * x, 0.0 * x)}
        if predicts:
            motions = np.reshape([world(other, t + future)[:4] for other in others], (-1, 4, 26))
            predicted = Motion(*motions.transpose(1, 2, 0))
            own = Motion(x, y, heading, speed)
            fields["decision"] = Decision(future, own, actors.id, actors.length, actors.width, predicted)
        fields |= plan(tick) if plan else {}
        seen = Observation(t, state, lanes, actors)
        recorder.record(now, seen, Plan(**fields), Command(0.0, 0.0), np.zeros((3, 2)), 1.0 + tick)
    return recorder.finish()


@pytest.fixture(scope="session")
def script():
    return SimpleNamespace(drive=drive, steady=steady, two_lanes=two_lanes)
