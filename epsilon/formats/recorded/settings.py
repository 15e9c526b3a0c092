"""The overrides `recording.*`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from epsilon.documents import Quantity, fold, from_data

Rate = Annotated[float, Quantity("m/s2", 0.1, 15.0)]


@dataclass(frozen=True)
class ReactionSettings:
    """How a recorded driver brakes and catches up. Real drivers follow closely, so these leave them be."""

    spacing: Annotated[float, Quantity("m", 0.0, 20.0)] = 0.75  # at rest
    reaction: Annotated[float, Quantity("s", 0.0, 5.0)] = 0.3  # its reaction time
    braking: Rate = 3.0  # that it plans with
    hardest_braking: Rate = 7.0
    acceleration: Rate = 2.0  # while it catches up
    catch_up_speed: Annotated[float, Quantity("m/s", 0.0, 30.0)] = 3.0  # above the recorded one


@dataclass(frozen=True)
class RecordingSettings:
    ego: str | None = None  # a track or a planning problem, or `all`; by default the file's own
    traffic: Literal["replay", "reactive"] = "replay"  # whether the others brake for the ego
    split: Literal["all", "tuning", "held_out"] = "all"  # which files a suite takes
    town_speed: Annotated[float, Quantity("m/s", 0.5, 70.0)] = 11.2  # the least preferred speed: 25 mph
    reactive: ReactionSettings = field(default_factory=ReactionSettings)


def read_settings(given: Mapping[str, Any]) -> RecordingSettings:
    """From names such as `traffic` and `reactive.braking`."""
    tree: dict[str, Any] = {}
    for key, value in given.items():
        section, dot, name = fold(key).partition(".")
        earlier = tree.get(section)
        tree[section] = {**(earlier if isinstance(earlier, dict) else {}), name: value} if dot else value
    return from_data(tree, RecordingSettings, "recording")
