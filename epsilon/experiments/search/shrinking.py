"""From a failing scenario to a small one that fails in the same way."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import TypeVar

from epsilon.core.errors import InputError
from epsilon.documents import Range, fold, to_data
from epsilon.experiments.configuration.config import EpisodeConfig
from epsilon.experiments.search import edits
from epsilon.experiments.search.assessment import Finding
from epsilon.experiments.search.space import Drawn
from epsilon.formats import lookup
from epsilon.simulation.imported import ImportedScenario
from epsilon.simulation.library import load_road
from epsilon.simulation.own_play import flow_vehicles
from epsilon.simulation.scenario import Scenario

Item = TypeVar("Item")
Result = TypeVar("Result")
# It yields a scenario to be run, and is sent the fair failure of that run. So several can share the workers.
Steps = Generator[Scenario, Finding | None, Result]

AFTERMATH = 2.0  # s that a shortened scenario goes on after its failure


class Shrinker:
    """`scenario` and `finding` are always the smallest failure so far. The seed of `config` is kept."""

    def __init__(self, config: EpisodeConfig, finding: Finding, attempts: int) -> None:
        self.scenario = dataclasses.replace(config.scenario, seed=config.seed, description="", abilities=())
        self.finding = finding
        self._config, self._attempts = config, attempts
        self._refused: set[Scenario] = set()

    def is_same(self, finding: Finding | None) -> bool:
        own = self.finding
        return finding is not None and (finding.group, finding.criterion) == (own.group, own.criterion)

    def steps(self) -> Steps[None]:
        self._attempts -= 1  # kept for the end, since the steps between may move the failure
        yield from self._shorten()
        if isinstance(self.scenario, ImportedScenario):
            yield from self._simplify_parameters(self.scenario)
        else:
            yield from self._drop_traffic()
            yield from self._drop_actors()
            yield from self._drop_events()
            yield from self._drop_actors()  # some were needed only for an event
            yield from self._simplify_site()
            for finer in (0, 1):
                yield from self._round(finer)
        self._attempts += 1
        yield from self._shorten()

    def _try(self, edit: Callable[[Scenario], Scenario]) -> Steps[bool]:
        try:
            candidate = edit(self.scenario)
        except InputError:
            return False
        if candidate == self.scenario:
            return True
        if self._attempts <= 0 or candidate in self._refused:
            return False
        self._attempts -= 1
        finding = yield candidate
        if finding is None or not self.is_same(finding):
            self._refused.add(candidate)
            return False
        self.scenario, self.finding = candidate, finding
        return True

    def _reduce(
        self, items: Sequence[Item], edit: Callable[[Scenario, Sequence[Item]], Scenario]
    ) -> Steps[None]:
        """Applies `edit` to as many of the items as it can: to all of them, or else to each half in turn."""
        if items and not (yield from self._try(lambda scenario: edit(scenario, items))) and len(items) > 1:
            yield from self._reduce(items[: len(items) // 2], edit)
            yield from self._reduce(items[len(items) // 2 :], edit)

    def _shorten(self) -> Steps[None]:
        """Anyone misses a goal that there is no time for, so such a failure keeps its time."""
        if not self.finding.needs_whole_episode:
            duration = min(float(math.ceil(self.finding.time + AFTERMATH)), self.scenario.duration)
            # Criteria judge a drive and do not change it, so dropping some needs no attempt.
            if not isinstance(self.scenario, ImportedScenario):
                self.scenario = edits.with_only_criterion(self.scenario, self.finding.criterion)
            yield from self._try(lambda scenario: dataclasses.replace(scenario, duration=duration))

    def _drop_traffic(self) -> Steps[None]:
        yield from self._try(lambda scenario: dataclasses.replace(scenario, surroundings=None))
        if not (yield from self._try(lambda scenario: dataclasses.replace(scenario, flows=()))):
            yield from self._try(self._with_flows_as_actors)
            yield from self._reduce(
                self.scenario.flows,
                lambda scenario, flows: dataclasses.replace(
                    scenario, flows=tuple(flow for flow in scenario.flows if flow not in flows)
                ),
            )

    def _with_flows_as_actors(self, scenario: Scenario) -> Scenario:
        config = self._config
        vehicles = flow_vehicles(scenario, load_road(scenario, config.map), config.traffic, config.seed)

        def movable(_: str, value: Range) -> Range:
            return Drawn(round(value.low, 3), round(value.low, 3)) if value.low else value

        actors = scenario.actors + edits.map_ranges(tuple(vehicles), movable)
        return dataclasses.replace(scenario, actors=actors, flows=())

    def _drop_actors(self) -> Steps[None]:
        needed = {self.finding.actor}
        if self.finding.needs_whole_episode:  # whatever clears the ego's way must still happen
            needed |= {name for event in self.scenario.events for name in (event.when.near, event.when.of)}
            for event in self.scenario.events:
                if all(
                    action.actor and fold(action.actor) == fold(event.when.near or "") for action in event.do
                ):
                    needed.discard(event.when.near)
        folded = {fold(name) for name in needed if name}
        names = [actor.name for actor in self.scenario.actors if fold(actor.name) not in folded]
        yield from self._reduce(names, edits.without_actors)

    def _drop_events(self) -> Steps[None]:
        """Without the event that clears its way, or that asks it to change lanes, any ego would be stuck."""
        if not self.finding.needs_whole_episode and self.finding.criterion != "max_standstill":
            yield from self._reduce(self.scenario.events, edits.without_events)

    def _simplify_site(self) -> Steps[None]:
        site = self.scenario.site
        if not (site.exact or self.finding.needs_whole_episode):
            plain = dataclasses.replace(site, lanes=(), mirrored=0.0)
            yield from self._try(lambda scenario: dataclasses.replace(scenario, site=plain))

    def _round(self, finer: int) -> Steps[None]:
        places = []

        def note(place: str, value: Range) -> Range:
            if to_data(edits.rounded(value, finer)) != to_data(value):
                places.append(place)
            return value

        def edit(scenario: Scenario, chosen: Sequence[str]) -> Scenario:
            changed: Scenario = edits.map_ranges(
                scenario, lambda place, value: edits.rounded(value, finer) if place in chosen else value
            )
            return changed

        edits.map_ranges(self.scenario, note)
        yield from self._reduce(places, edit)

    def _simplify_parameters(self, first: ImportedScenario) -> Steps[None]:
        """Back to the file's own values where that is possible, and otherwise to rounder ones."""

        def edit(scenario: Scenario, keys: Sequence[str], digits: int | None) -> Scenario:
            assert isinstance(scenario, ImportedScenario)
            settings = {key: value for key, value in scenario.settings if key not in keys}
            for key, value in scenario.settings:
                if key in keys and digits is not None:
                    settings[key] = float(f"{value:.{digits}g}") if isinstance(value, float) else value
            settings = {key: settings[key] for key, _ in scenario.settings if key in settings}
            lookup.find_scenario(scenario.file, settings)  # it checks the constraints
            return dataclasses.replace(scenario, settings=tuple(settings.items()))

        keys = [key for key, _ in first.settings if key.startswith("parameters.")]
        yield from self._reduce(keys, lambda scenario, chosen: edit(scenario, chosen, None))
        yield from self._reduce(keys, lambda scenario, chosen: edit(scenario, chosen, 2))


def shrink_together(
    shrinkers: Sequence[Shrinker],
    run: Callable[[Mapping[Shrinker, Scenario]], Mapping[Shrinker, Finding | None]],
) -> None:
    """`run` is given the next attempt of each that is not yet done."""
    going = {shrinker: shrinker.steps() for shrinker in shrinkers}
    findings: Mapping[Shrinker, Finding | None] = {}
    while going:
        attempts = {}
        for shrinker, steps in going.items():
            with contextlib.suppress(StopIteration):
                attempts[shrinker] = steps.send(findings.get(shrinker))
        going, findings = {shrinker: going[shrinker] for shrinker in attempts}, run(attempts)
