import dataclasses
import math
import typing

import pytest

from epsilon.core.errors import InputError
from epsilon.core.ranges import Quantity, quantity_of
from epsilon.experiments.configuration.compose import Composer, compose_episode
from epsilon.planning.scene.settings import RoadSettings
from epsilon.planning.settings import PlannerSettings


@pytest.mark.parametrize(
    ("quantity", "value", "objection"),
    [
        (Quantity("m", 0.0, 2.0), 0.0, None),
        (Quantity("m", 0.0, 2.0), 2.0, None),
        (Quantity("m", 0.0, 2.0), -0.1, "must be at least 0 m"),
        (Quantity("m", 0.0, 2.0), 10**400, "must be at most 2 m"),
        (Quantity("", 0.0, 1.0, above=True), 0.0, "must be above 0"),
        (Quantity("", 0.0, 1.0, below=True), 1.0, "must be below 1"),
        (Quantity(), math.nan, "must be a finite number"),
    ],
)
def test_the_ends_of_a_range(quantity, value, objection):
    assert quantity.objection(value) == objection


def test_a_range_follows_the_declaration_and_not_the_name():
    keys = ["road.access_range", "behavior.cost.jerk", "behavior.cost.acceleration"]
    settings = compose_episode([f"planner.{key}=0" for key in keys]).planner.settings
    assert settings.road.access_range == settings.behavior.cost.jerk == 0.0
    with pytest.raises(InputError, match="route_range: '0' must be above 0"):  # the bias divides by it
        compose_episode(["planner=idm_mobil", "planner.route_range=0"])
    with pytest.raises(InputError, match=r"road\.turn_radius must be above 0"):
        PlannerSettings(road=RoadSettings(turn_radius=0.0))


def undeclared(settings):
    for name, hint in typing.get_type_hints(type(settings), include_extras=True).items():
        value = getattr(settings, name)
        if dataclasses.is_dataclass(value):
            yield from undeclared(value)
        elif type(value) in (int, float) and quantity_of(hint) is None:
            yield f"{type(settings).__name__}.{name}"


@pytest.mark.parametrize("group", ["planner", "controller", "perception", "backend"])
def test_every_number_of_a_shipped_part_declares_its_range(group):
    composer = Composer()
    for option in composer.choices(group):
        settings = getattr(composer.episode({group: option}), group).settings
        assert not dataclasses.is_dataclass(settings) or not list(undeclared(settings))
