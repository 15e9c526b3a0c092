"""Trailers, against the closed forms for a circle and for a straight pull."""

import math

import pytest
from pytest import approx

from epsilon.core.errors import InputError
from tests.formats.openscenario import files as f
from tests.formats.openscenario.files import act, at, car, event, lane, nest, speed, tag, teleport, world

HITCH, COUPLER = tag("TrailerHitch", dx=-1), tag("TrailerCoupler", dx=4)
CARAVAN = tag("ScenarioObject", car("caravan", COUPLER, category="trailer"), name="Caravan")


def cast(*towing, ego=(), more=""):
    vehicles = {"Ego": car("car", *ego), "Other": car("car", HITCH, *towing)}
    return "".join(tag("ScenarioObject", each, name=name) for name, each in vehicles.items()) + more


def tows(name):
    return nest("Trailer/TrailerRef", entityRef=name)


def connect(name):
    return nest("PrivateAction/TrailerAction/ConnectTrailerAction", trailerRef=name)


def test_an_empty_reference_tows_nothing(play):
    assert len(play(entities=cast(tows("")), seconds=0).truths[0].actors) == 1


def test_a_train_starts_straight_and_jumps_as_one(play):
    second = nest("Trailer/Trailer", car("b", COUPLER), name="Trailer")
    first = nest("Trailer/Trailer", car("a", COUPLER, HITCH, second), name="Trailer")
    take = play(act(event(teleport(lane(2, 300)), when=at(1))), entities=cast(first), seconds=2)
    assert take.at(0, "Trailer") == approx([95, -1.75, 0, 10])
    assert take.at(0.5, "Trailer+") == approx([95, -1.75, 0, 10])
    assert take.at(2, "Trailer+")[:2] == approx([300, 5.25])
    assert len(take.truths[0].actors) == 3


def test_a_trailer_cuts_the_corner(play):
    circle = tag("Clothoid", tag("Position", world(100, -10, h=0)), curvature=0.1, length=200)
    take = play(other=speed(5) + f.trajectory(circle), entities=cast(tows("Caravan"), more=CARAVAN))
    x, y, _, pace = take.at(10, "Caravan")
    radius = math.sqrt(10**2 + 1**2 - 4**2)
    assert math.hypot(x - 100, y) == approx(radius, abs=0.01)
    assert pace == approx(5 * radius / 10, abs=0.01)


def test_a_trailer_is_picked_up_and_left(play):
    parked = world(99 - 4 * math.cos(0.5), -1.75 - 4 * math.sin(0.5), h=0.5)
    leave = nest("PrivateAction/TrailerAction/DisconnectTrailerAction")
    take = play(
        act(event(teleport(parked)), actor="Caravan"),
        act(event(connect("Caravan")), event(leave, speed(0), when=at(3), name="leave"), name="tow"),
        entities=cast(more=CARAVAN),
        seconds=4,
    )
    assert take.at(0.5, "Caravan")[2] == approx(2 * math.atan(math.tan(0.25) * math.exp(-5 / 4)))
    assert take.at(4)[0] == approx(130) and take.at(4, "Caravan")[0] == approx(135, abs=0.01)


@pytest.mark.parametrize(
    ("acts", "entities", "message"),
    [
        ((), cast(tows("Caravn"), more=CARAVAN), "did you mean 'Caravan'"),
        ((), cast(tows("Ego")), "without a TrailerCoupler"),
        ((), cast(COUPLER, tows("Other")), "would tow itself"),
        ((), cast(ego=(HITCH, tows("Caravan")), more=CARAVAN), "the ego, 'Ego', cannot tow"),
        ([act(event(connect("Caravan"), when=at(5)), actor="Ego")], cast(more=CARAVAN), "the ego cannot tow"),
    ],
    ids=range(5),
)
def test_what_cannot_be_towed_is_refused(play, acts, entities, message):
    with pytest.raises(InputError, match=message):
        play(*acts, entities=entities, seconds=0)
