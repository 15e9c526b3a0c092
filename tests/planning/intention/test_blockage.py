"""A driver whose lane is blocked is expected to leave it, perhaps."""

import numpy as np
import pytest

from epsilon import EgoState, PlannerSettings, Tracklet

EGO = EgoState(0.0, 0.0, 0.0, 15.0)
CAR = Tracklet(1, 30.0, 3.5, 0.0, 12.0)


def belief_about_car(situation_of, highway, *others):
    """The probabilities of going right, keeping the lane and going left."""
    drivers = situation_of(highway(3), EGO, [CAR, *others]).simulator.predictor.drivers
    own = drivers[drivers["car"] == 0]
    return own["probability"][np.argsort(own["side"])]


def test_both_ways_round_a_blockage_share_the_chance(situation_of, highway):
    chance = PlannerSettings().road.detour_probability
    belief = belief_about_car(situation_of, highway, Tracklet(2, 70.0, 3.2, 0.0, 0.0))
    assert belief == pytest.approx([0.5 * chance, 1.0 - chance, 0.5 * chance], abs=0.01)
    assert belief.sum() == pytest.approx(1.0)


@pytest.mark.parametrize(
    "other",
    [
        Tracklet(2, 130.0, 3.5, 0.0, 0.0),
        Tracklet(2, 15.0, 3.5, 0.0, 0.0),
        Tracklet(2, 70.0, 7.0, 0.0, 0.0),
        Tracklet(2, 70.0, 3.5, 0.0, 8.0),
    ],
    ids=["far ahead", "behind", "in the next lane", "driving"],
)
def test_what_is_not_in_its_way_changes_nothing(situation_of, highway, other):
    assert belief_about_car(situation_of, highway, other)[1] > 0.95
