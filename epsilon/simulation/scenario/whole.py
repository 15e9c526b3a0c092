"""A scenario's parts together, and the checks that they agree."""

import functools
import itertools
from dataclasses import dataclass, field

from epsilon.core.errors import InputError
from epsilon.core.tracklets import ActorKind
from epsilon.documents import Duration, fold, suggest
from epsilon.road.specs import Highway, RoadSpec
from epsilon.simulation.scenario.actors import Actor, Flow, Surroundings
from epsilon.simulation.scenario.criteria import Criteria
from epsilon.simulation.scenario.events import Action, Event
from epsilon.simulation.scenario.site import Ego, LightTimes, Site
from epsilon.simulation.scenario.vocabulary import (
    JUNCTIONS,
    MAX_ACTORS,
    MAX_DURATION,
    MAX_EVENTS,
    Ability,
    LaneName,
    Seed,
)

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Scenario:
    format_version: int = FORMAT_VERSION
    name: str = ""  # by default its file's
    description: str = ""  # for tables and lists
    duration: Duration = 20.0  # the longest that an episode lasts
    road: RoadSpec = field(default_factory=Highway)  # the built-in road, unless `map=` is given
    site: Site = field(default_factory=Site)
    ego: Ego = field(default_factory=Ego)
    actors: tuple[Actor, ...] = ()
    flows: tuple[Flow, ...] = ()
    surroundings: Surroundings | None = None
    events: tuple[Event, ...] = ()
    lights: LightTimes = field(default_factory=LightTimes)
    criteria: Criteria = field(default_factory=Criteria)
    abilities: tuple[Ability, ...] = ()  # what it tests; reports group scenarios by these
    road_kind: str = ""  # a label by which reports group; the generator sets it
    complications: tuple[str, ...] = ()  # further such labels
    seed: Seed | None = None  # replaces the run's seed, so that the file always gives the same episode

    def __post_init__(self) -> None:
        if not 0.0 < self.duration <= MAX_DURATION:
            raise InputError(f"duration must be above 0 and at most {MAX_DURATION:g} s, not {self.duration}")
        if sum(actor.count for actor in self.actors) + len(self.flows) > MAX_ACTORS:
            raise InputError(f"more than the limit of {MAX_ACTORS} actors")
        if sum(max(len(event.do) + len(event.otherwise), 1) for event in self.events) > MAX_EVENTS:
            raise InputError(f"more than the limit of {MAX_EVENTS} actions")
        self._check_names()
        self._check_site()

    def actor_id(self, name: str) -> int:
        """The id of a named actor in the ground truth. Of a row, that of its last."""
        if fold(name) not in self._ids:
            raise InputError(f"no actor is called {name!r}; {suggest(name, (a.name for a in self.actors))}")
        return self._ids[fold(name)]

    def row_ids(self, name: str) -> range:
        """The ids of all of a row, from its last."""
        last = self.actor_id(name)
        return range(
            last, last - next(each.count for each in self.actors if fold(each.name) == fold(name)), -1
        )

    @property
    def planners(self) -> list[str]:
        """Those that drive other cars than the ego."""
        names = [each.driver.planner for each in self.actors] + [each.driver.planner for each in self.flows]
        return sorted({name for name in names if name is not None})

    @functools.cached_property
    def _ids(self) -> dict[str, int]:
        last_ids = itertools.accumulate(actor.count for actor in self.actors)
        return {fold(actor.name): last for actor, last in zip(self.actors, last_ids, strict=True)}

    @functools.cached_property
    def lanes(self) -> frozenset[LaneName]:
        """Every lane that it names, or into which it sends an actor."""
        lanes: set[LaneName] = {0, *self.site.lanes, *(flow.lane for flow in self.flows)}
        if self.ego.lane == "parking":
            lanes.add("parking")
        for actor in self.actors:
            lanes.update(actor.lane)
            reached = {lane for lane in actor.lane if isinstance(lane, int)}
            for event in self.events:
                branches = [event.do] if event.chance == 1.0 else [event.do, event.otherwise]
                ends = set()
                for lane, branch in itertools.product(reached, branches):
                    own = (action for action in branch if fold(action.actor or "") == fold(actor.name))
                    visited = list(
                        itertools.accumulate((action.change_lane or 0 for action in own), initial=lane)
                    )
                    lanes.update(visited)
                    ends.add(visited[-1])
                reached = ends
        return frozenset(lanes)

    @property
    def is_handed(self) -> bool:
        """Whether its left and right depend on the side of the road that traffic keeps to."""
        named = any(isinstance(lane, str) for lane in self.lanes)
        return named or self.site.landmark not in ("none", "anywhere")

    @property
    def actions(self) -> list[Action]:
        return [action for event in self.events for action in (*event.do, *event.otherwise)]

    def _check_names(self) -> None:
        kinds: dict[str, tuple[ActorKind, ...]] = {"landmark": ()}
        for actor in self.actors:
            if fold(actor.name) in kinds:
                raise InputError(f"the actor's name {actor.name!r} is taken")
            if actor.ahead_of is not None and self.actor_id(actor.ahead_of) >= self.actor_id(actor.name):
                raise InputError(
                    f"{actor.name!r} is `ahead_of` {actor.ahead_of!r}, which must be listed before it"
                )
            kinds[fold(actor.name)] = actor.kind
        nearby = [event.when.near for event in self.events if fold(event.when.near or "") != "landmark"]
        nearby += [event.when.of for event in self.events]
        acting = [action.actor for action in self.actions]
        criteria = self.criteria
        judged = (*criteria.passes, *criteria.lets_by, *criteria.gives_way_to, criteria.stops_behind)
        for name in (*nearby, *acting, *judged):
            if name is not None:
                self.actor_id(name)
        planned = {fold(actor.name) for actor in self.actors if actor.driver.planner}
        for action in self.actions:
            if fold(action.actor or "") in planned:
                raise InputError(f"{action.actor!r} is driven by a planner, so it takes no action")
            for kind in kinds.get(fold(action.actor or ""), ()):
                if not _can_take(kind, action):
                    raise InputError(f"the {kind.name.lower()} {action.actor!r} cannot take that action")

    def _check_site(self) -> None:
        landmark = self.site.landmark
        if landmark not in JUNCTIONS and {"crossing", "far_crossing"} & self.lanes:
            raise InputError(
                f"the crossing lanes need the landmark {' or '.join(f'`{name}`' for name in JUNCTIONS)}"
            )
        if landmark == "roundabout" and {"oncoming", "far_crossing"} & self.lanes:
            raise InputError("a roundabout has the lane `crossing`, but no `oncoming` or `far_crossing`")
        if self.site.mirrored and self.is_handed:
            raise InputError("`mirrored` cannot go with a landmark, or with a lane that is named by a word")
        if (
            self.ego.s.high >= (self.site.ahead if self.ego.goal is None else self.ego.goal)
            and self.ego.s.high
        ):
            raise InputError("`ego.s` must lie before `ego.goal`, and within `site.ahead`")
        has_light = landmark == "signal" or self.site.control == "light"
        if not has_light and any(action.light is not None for action in self.actions):
            raise InputError("the action `light` needs the landmark `signal`, or the control `light`")
        near_landmark = any(fold(event.when.near or "") == "landmark" for event in self.events)
        if near_landmark and landmark in ("none", "anywhere"):
            raise InputError("`near: landmark` needs a site with a landmark")
        if self.criteria.reaches_goal and self.ego.goal is None:
            raise InputError("the criterion `reaches_goal` needs `ego.goal`")
        if self.ego.goal is not None and self.ego.goal > self.site.ahead:
            raise InputError(f"`ego.goal` must be within `site.ahead` ({self.site.ahead:g} m)")


def _can_take(kind: ActorKind, action: Action) -> bool:
    if action.door is not None and kind in (ActorKind.PEDESTRIAN, ActorKind.CYCLIST, ActorKind.MOTORCYCLE):
        return False
    return kind != ActorKind.OBSTACLE and not (kind == ActorKind.PEDESTRIAN and action.drives)
