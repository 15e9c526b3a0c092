import dataclasses
import math

import numpy as np
import pytest

from epsilon import EgoState, EpsilonPlanner, Lane, Mission, Observation, PlannerSettings, Tracklets
from epsilon.planning.behavior.actions import CENTRE
from epsilon.planning.behavior.situation import Situations
from epsilon.planning.intention.belief import BeliefUpdater
from epsilon.planning.intention.rules import RuleEstimator
from epsilon.planning.scene.scene import SceneBuilder


@pytest.fixture(scope="session")
def highway():
    """Straight lanes along +x. Lane k has its centre at y = 3.5 k."""

    def build(count=2, origin=(0.0, 0.0), **options):
        x = np.arange(-300.0, 701.0, 2.0)
        return [
            Lane(
                k,
                np.column_stack((x, np.full_like(x, 3.5 * k))) + origin,
                left=k + 1 if k + 1 < count else None,
                right=k - 1 if k else None,
                **options,
            )
            for k in range(count)
        ]

    return build


@pytest.fixture(scope="session")
def situation_of():
    """The rollouts of one cycle, without the selection around them."""

    def build(lanes, ego, cars, preferred_speed=15.0, estimator=None, view=(), **switches):
        settings = PlannerSettings(**switches)
        observation = Observation(0.0, ego, lanes, mission=Mission(preferred_speed), **dict(view))
        scene = SceneBuilder(settings.road).build(observation, Tracklets.of(cars))
        anticipation = settings.behavior.others.anticipation
        belief = BeliefUpdater(estimator or RuleEstimator(), settings.road, anticipation).update(scene)
        parts = (
            settings.behavior,
            settings.road.give_way,
            observation.vehicle,
            settings.safety,
            settings.coupled,
        )
        return Situations(*parts).of(scene, belief, CENTRE, 0, 0.0)

    return build


@pytest.fixture(scope="session")
def drive():
    """Close the loop at 10 Hz: the ego follows each trajectory exactly, and the others go straight on."""

    def run(observation, seconds, planner=None, change=lambda observation: observation):
        planner, states, plans = planner or EpsilonPlanner(), [], []
        for _ in range(round(seconds / 0.1)):
            observation = change(observation)
            plans.append(planner.plan(observation))
            states.append(observation.ego)
            path, time = plans[-1].trajectory, observation.time + 0.1
            at = {name: float(np.interp(time, path.time, values)) for name, values in vars(path).items()}
            back, wheelbase = observation.vehicle.rear_axle, observation.vehicle.wheelbase
            ego = EgoState(
                at["x"] + back * math.cos(at["heading"]),
                at["y"] + back * math.sin(at["heading"]),
                at["heading"],
                at["speed"],
                at["acceleration"],
                math.atan(at["curvature"] * wheelbase),
            )
            cars = [
                dataclasses.replace(
                    car,
                    x=car.x + 0.1 * car.speed * math.cos(car.heading),
                    y=car.y + 0.1 * car.speed * math.sin(car.heading),
                )
                for car in observation.tracklets
            ]
            observation = dataclasses.replace(observation, time=time, ego=ego, tracklets=cars)
        return {name: np.array([getattr(ego, name) for ego in states]) for name in vars(states[0])}, plans

    return run
