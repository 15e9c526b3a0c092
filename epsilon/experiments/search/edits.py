"""The ways in which a scenario is made smaller. Each returns a new one, or raises `InputError`."""

import dataclasses
import math
from collections.abc import Callable, Collection
from typing import Any

from epsilon.documents import Range, fold
from epsilon.experiments.search.space import Drawn
from epsilon.simulation.scenario import Actor, Criteria, Event, Scenario
from epsilon.simulation.traffic.actor_spec import SIZES

NAMING_CRITERIA = ("passes", "lets_by", "gives_way_to")
LEEWAY = 0.1  # share by which a number that came from no declared range may be rounded


def without_actors(scenario: Scenario, names: Collection[str]) -> Scenario:
    """Their actions go too, and so do the events and the criteria that refer to them."""
    gone = {fold(name) for name in names}

    def stays(name: str | None) -> bool:
        return name is None or fold(name) not in gone

    events = [
        dataclasses.replace(event, do=tuple(action for action in event.do if stays(action.actor)))
        for event in scenario.events
        if stays(event.when.near) and stays(event.when.of)
    ]
    criteria = scenario.criteria
    named: dict[str, Any] = {key: tuple(filter(stays, getattr(criteria, key))) for key in NAMING_CRITERIA}
    named["stops_behind"] = criteria.stops_behind if stays(criteria.stops_behind) else None
    actors = (
        actor
        if stays(actor.ahead_of)
        else dataclasses.replace(actor, s=_place(scenario, actor), ahead_of=None)
        for actor in scenario.actors
        if stays(actor.name)
    )
    return dataclasses.replace(
        scenario,
        actors=tuple(actors),
        events=tuple(event for event in events if event.do),
        criteria=dataclasses.replace(criteria, **named),
    )


def _place(scenario: Scenario, actor: Actor) -> Range:
    """Its s from the ego's start, also if it is `ahead_of` another."""
    s = actor.s.low
    if actor.ahead_of is not None:
        behind = next(other for other in scenario.actors if fold(other.name) == fold(actor.ahead_of))
        s += _place(scenario, behind).low + (behind.count - 1) * behind.step[0]
        s += sum(
            0.5 * (each.length.low if each.length else SIZES[each.kind[0]][0]) for each in (actor, behind)
        )
    return Drawn(round(s, 6), round(s, 6))


def without_events(scenario: Scenario, events: Collection[Event]) -> Scenario:
    return dataclasses.replace(scenario, events=tuple(each for each in scenario.events if each not in events))


def with_only_criterion(scenario: Scenario, name: str) -> Scenario:
    """Without the others, a mended planner passes the shortened scenario."""
    kept = [key for key in (name, "clearance_speed") if hasattr(scenario.criteria, key)]
    criteria = Criteria(**{key: getattr(scenario.criteria, key) for key in kept})
    return dataclasses.replace(scenario, criteria=criteria)


def map_ranges(node: Any, change: Callable[[str, Range], Range], name: str = "") -> Any:
    """`node` with each range in it changed. `name` is the range's place, such as `.actors[0].speed`."""
    if isinstance(node, Range):
        return change(name, node)
    if isinstance(node, tuple):
        return tuple(map_ranges(item, change, f"{name}[{index}]") for index, item in enumerate(node))
    if not dataclasses.is_dataclass(node) or isinstance(node, type):
        return node
    keys = (field.name for field in dataclasses.fields(node) if field.init)
    return dataclasses.replace(
        node, **{key: map_ranges(getattr(node, key), change, f"{name}.{key}") for key in keys}
    )


def rounded(value: Range, finer: int) -> Range:
    """The roundest number near it that its declared range allows, with `finer` more digits.

    A range that is still open, as a flow's gap is, gives its middle.
    """
    if value.low == value.high and not isinstance(value, Drawn):
        return value
    within, middle = value.within if isinstance(value, Drawn) else value, value.at(0.5)
    width = within.high - within.low
    reach = 0.25 * width if math.isfinite(width) else LEEWAY * max(abs(middle), 1.0)
    for digits in range(7):
        number = round(middle, digits + finer)
        if within.low <= number <= within.high and abs(number - middle) <= reach:
            return Drawn(number, number, within)
    return value
