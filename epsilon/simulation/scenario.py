"""A scenario as its YAML file describes it.

Places are relative to the ego's start, so one scenario runs on any map with room: `s` is metres along the
road, and `lane` counts lanes to the ego's left (negative: right). In the lanes `oncoming`, `crossing` and
`far_crossing`, s runs the way that they do. It is 0 where they enter the junction of the site's landmark;
on a street with no junction, level with the ego's start.
"""

import functools
import itertools
import math
from dataclasses import dataclass, field
from typing import Annotated, Literal

from epsilon.core.errors import InputError
from epsilon.core.lane import Light, Side
from epsilon.core.tracklets import ActorKind
from epsilon.documents import Acceleration, Duration, Length, Quantity, Range, Share, Speed, fold, suggest
from epsilon.road.specs import Highway, RoadSpec

FORMAT_VERSION = 1
MAX_ACTORS = 500
MAX_EVENTS = 200
MAX_DURATION = 7200.0  # s

Landmark = Literal[
    "none", "lane_end", "exit", "exit_only", "signal", "turn", "junction", "roundabout", "anywhere"
]
Way = Literal["left", "straight", "right", "back"]
ApproachControl = Literal["any", "priority", "give_way", "stop", "light"]
Ability = Literal["merging", "overtaking", "emergency_braking", "giving_way", "signs"]
LaneOffset = Annotated[int, Quantity("", -12, 12)]
LaneName = LaneOffset | Literal["oncoming", "crossing", "far_crossing", "parking", "cycle"]
Station = Annotated[Range, Quantity("m", -100_000.0, 100_000.0)]
Speeds = Annotated[Range, Quantity("m/s", 0.0, 70.0)]
Times = Annotated[Range, Quantity("s", 0.0, MAX_DURATION)]
Offset = Annotated[float, Quantity("m", -50.0, 50.0)]
Offsets = Annotated[Range, Quantity("m", -50.0, 50.0)]
Angles = Annotated[Range, Quantity("rad", -2 * math.pi, 2 * math.pi)]
Sizes = Annotated[Range, Quantity("m", 0.1, 30.0)]

Seed = Annotated[int, Quantity("", 0, 2**32 - 1)]

ZERO = Range(0.0, 0.0)
JUNCTIONS = ("signal", "turn", "junction", "roundabout")  # the landmarks that have other ways through them


@dataclass(frozen=True)
class Site:
    """What the scenario needs of a map, besides the lanes that its actors and flows name."""

    landmark: Landmark = "none"
    at: Length = 0.0  # from the ego to the landmark
    ahead: Length = 200.0  # of road before the ego
    lanes: tuple[LaneName, ...] = ()
    exact: bool = False  # refuse a road with more lanes than those named
    way: Way = "straight"  # that the ego takes through a `junction` or a `roundabout`
    control: ApproachControl = "any"  # what governs the ego's approach to a `junction`
    mirrored: Share = 0.0  # of the seeds, in which left and right change places
    choice: Seed | None = None  # picks one of the places that fit at random, and not the best

    def __post_init__(self) -> None:
        if self.landmark not in ("none", "anywhere") and not 0.0 < self.at <= self.ahead:
            raise InputError(f"the landmark needs `at` above 0 and within `ahead` ({self.ahead:g} m)")
        if self.way != "straight" and self.landmark not in ("junction", "roundabout"):
            raise InputError("`way` needs the landmark `junction` or `roundabout`")
        if self.control != "any" and self.landmark != "junction":
            raise InputError("`control` needs the landmark `junction`")


@dataclass(frozen=True)
class Ego:
    speed: Speeds = Range(10.0, 10.0)
    # Drawn together with `speed`: an ego that starts fast also wants to go fast.
    preferred_speed: Annotated[Range, Quantity("m/s", 0.5, 70.0)] = Range(12.0, 12.0)
    automatic_changes: bool = True
    goal: Length | None = None  # s at which the episode ends; past an exit or a turn, on that branch
    # How its true start differs from the place that all else is measured from:
    s: Annotated[Range, Quantity("m", 0.0, 100_000.0)] = ZERO
    lane: Literal["own", "parking"] = "own"
    offset: Annotated[Range, Quantity("m", -5.0, 5.0)] = ZERO
    heading: Annotated[Range, Quantity("rad", -math.pi / 2, math.pi / 2)] = ZERO


@dataclass(frozen=True)
class Style:
    """How a car is driven."""

    preferred_speed: Speeds | None = None  # by default the speed at which it starts
    headway: Annotated[Range, Quantity("s", 0.3, 10.0)] | None = None  # by default the traffic's
    changes_lanes: bool = False  # by MOBIL; every driver leaves a lane that ends
    watchful: bool = True  # brakes for anything in its way, not only within the cooperative range
    reaction: Annotated[float, Quantity("s", 0.0, 3.0)] = 0.0  # a late driver's lag
    distraction: Share = 0.0  # of the time, in which it does not adjust its speed
    competes: bool = False  # closes the gap when the ego wants it
    breaks_rules: bool = False  # heeds no light, sign or right of way; brakes only for what goes its own way
    brakes: bool = True  # if not, it brakes for nobody
    planner: str | None = None  # the name of a planner that drives it, as one drives the ego

    @property
    def is_scripted(self) -> bool:
        """Whether it has a fault that the scenario depends on, so that no model of the drivers may replace
        it.
        """
        return bool(
            self.breaks_rules or self.competes or self.reaction or self.distraction or not self.brakes
        )


@dataclass(frozen=True)
class Actor:
    """One road user, or a row of `count` of them."""

    name: str
    s: Station
    kind: tuple[ActorKind, ...] = (ActorKind.CAR,)  # the seed picks one
    lane: tuple[LaneName, ...] = (0,)  # likewise
    offset: Offsets = ZERO  # to the left of the lane's centre line
    heading: Angles = ZERO  # from the lane's; a driver who faces backwards drives against the traffic
    speed: Speeds = ZERO
    length: Sizes | None = None  # by default its kind's
    width: Sizes | None = None
    count: Annotated[int, Quantity("", 1, MAX_ACTORS)] = 1
    step: tuple[Offset, Offset] = (0.0, 0.0)  # along and to the left, from one of a row to the next
    walks: Length = 20.0  # how far a pedestrian goes
    driver: Style = field(default_factory=Style)
    ahead_of: str | None = None  # an earlier actor; `s` is then the gap from its front to this one's rear
    way: tuple[Way, ...] = ()  # through its next junction; the seed picks one. By default its lane's

    def __post_init__(self) -> None:
        if not (self.kind and self.lane):
            raise InputError("`kind` and `lane` cannot be empty lists")
        if ActorKind.OBSTACLE in self.kind and self.speed.high > 0.0:
            raise InputError("an obstacle has no speed")
        if (self.driver.planner or self.way) and {ActorKind.OBSTACLE, ActorKind.PEDESTRIAN} & set(self.kind):
            raise InputError("only a vehicle can have a `way` or a `planner`")
        if ActorKind.PEDESTRIAN in self.kind and self.speed.high > 10.0:
            raise InputError("a pedestrian's speed is at most 10 m/s")


@dataclass(frozen=True)
class Opening:
    """One long gap in a flow. Both times hold at the flow's speed."""

    after: Times  # it follows the first vehicle that passes s = 0 later than this
    lasts: Times


@dataclass(frozen=True)
class Flow:
    """A column of vehicles in one lane. It is cut to the road there is, and leaves room for the actors."""

    lane: LaneName
    head: Station
    tail: Station
    speed: Speeds
    gap: Annotated[Range, Quantity("m", 1.0, 10_000.0)] | None = None  # by default undisturbed, ± 10 %
    head_speed: Speeds | None = None  # what the first driver prefers, if not what the others do
    trucks: Share = 0.0
    driver: Style = field(default_factory=Style)
    kind: tuple[ActorKind, ...] = (ActorKind.CAR,)  # the seed picks one for each that is not among `trucks`
    offset: Offsets = ZERO  # drawn for each
    opening: Opening | None = None
    way: tuple[Way, ...] = ()  # as for an actor, picked for each

    def __post_init__(self) -> None:
        if not self.kind or {ActorKind.PEDESTRIAN, ActorKind.OBSTACLE} & set(self.kind):
            raise InputError("a flow's `kind` must name one or more vehicles")
        if self.tail.high > self.head.low:
            raise InputError("a flow's tail must be behind its head")


@dataclass(frozen=True)
class Surroundings:
    """General traffic on routes of its own. It appears and leaves at `radius` from the ego."""

    density: Annotated[float, Quantity("", 0.0, 60.0)] = 10.0  # cars per km of lane
    radius: Annotated[float, Quantity("m", 80.0, 1000.0)] = 150.0
    pace: Annotated[Range, Quantity("", 0.1, 2.0)] = Range(0.8, 1.05)  # preferred speed / speed limit
    top_speed: Annotated[float, Quantity("m/s", 1.0, 70.0)] = 30.0  # stands for any higher limit
    trucks: Share = 0.1
    flawed: Share = 0.2  # drivers who are late, inattentive or competitive


@dataclass(frozen=True)
class Trigger:
    """Fires once, `delay` after all its conditions hold."""

    time: Times | None = None  # the clock has reached this
    ego_past: Station | None = None  # the ego has reached this s
    near: str | None = None  # an actor, or `landmark`, that is ahead of the ego by no more than:
    distance: Station | None = None  # metres, centre to centre
    seconds: Times | None = None  # or seconds at the ego's speed
    delay: Times = ZERO
    time_to_collision: Times | None = None  # or seconds, bumper to bumper, at the speed at which they close
    of: str | None = None  # an actor from which `near` is measured, in place of the ego
    ego_aside: Offsets | None = None  # the ego is so far to the left of its first lane; negative: right

    def __post_init__(self) -> None:
        if (self.near is None) != (not (self.distance or self.seconds or self.time_to_collision)):
            raise InputError("`near` goes with `distance`, `seconds` or `time_to_collision`")
        if all(condition is None for condition in (self.time, self.ego_past, self.near, self.ego_aside)):
            raise InputError("a trigger needs `time`, `ego_past`, `ego_aside` or `near`")
        if self.of is not None and self.near is None:
            raise InputError("`of` goes with `near`")


@dataclass(frozen=True)
class Action:
    actor: str | None = None  # who takes all but `request` and `light`
    speed: Speeds | None = None
    change_lane: Side | None = None  # whether or not there is a gap
    # At which `speed` is reached; by default as the driver likes.
    rate: Annotated[Range, Quantity("m/s2", 0.1, 12.0)] | None = None
    over: Annotated[Range, Quantity("s", 1.0, 20.0)] = Range(4.0, 4.0)  # for `change_lane` or `offset`
    request: Side | None = None  # the ego's stick
    light: Light | None = None  # the landmark's signal, green until now, goes on from this colour
    offset: Offsets | None = None  # moves to so far left of its lane's centre line
    meet: Annotated[Range, Quantity("s", -10.0, 10.0)] | None = (
        None  # crosses the ego's way so long before it
    )
    door: Side | None = None  # opens the door on that side; NONE shuts it
    after: Times = ZERO  # so long after its event has fired
    reverse: Annotated[Range, Quantity("m", 0.1, 100.0)] | None = (
        None  # backs up so far, at `speed` or 1.5 m/s
    )
    turn: Angles = ZERO  # by which its heading turns to the left meanwhile
    indicator: Side | None = None
    in_turn: Times | None = None  # all of a row take the action, from the front, each so long after the last

    def __post_init__(self) -> None:
        deeds = (
            self.speed,
            self.change_lane,
            self.offset,
            self.meet,
            self.door,
            self.reverse,
            self.indicator,
        )
        if (self.actor is None) != all(deed is None for deed in deeds):
            raise InputError(
                "`actor` goes with `speed`, `change_lane`, `offset`, `meet`, `door`, `reverse` or `indicator`"
            )
        if self.reverse is None and self.turn != ZERO:
            raise InputError("`turn` goes with `reverse`")
        if self.actor is None and self.in_turn is not None:
            raise InputError("`in_turn` goes with `actor`")
        if self.actor is None and self.request is None and self.light is None:
            raise InputError("an action needs `actor`, `request` or `light`")
        if self.change_lane == Side.NONE:
            raise InputError("`change_lane` is left or right")

    @property
    def drives(self) -> bool:
        """Whether it needs an actor that steers along lanes."""
        return any(deed is not None for deed in (self.change_lane, self.offset, self.meet, self.reverse))


@dataclass(frozen=True)
class Event:
    when: Trigger
    do: tuple[Action, ...]
    chance: Share = 1.0  # of the seeds, in which it does `do`
    otherwise: tuple[Action, ...] = ()  # what it does in the others


@dataclass(frozen=True)
class LightTimes:
    """How long each phase of a junction has each colour."""

    green: Annotated[float, Quantity("s", 1.0, 600.0)] = 8.0
    yellow: Annotated[float, Quantity("s", 1.0, 60.0)] = 3.0
    clearance: Annotated[float, Quantity("s", 0.0, 60.0)] = 1.5  # red for all


@dataclass(frozen=True)
class Criteria:
    """What success needs, besides no collision, no leaving the road and no red light run."""

    passes: tuple[str, ...] = ()  # by the end, the ego's rear is past the front of each of these actors
    stops_behind: str | None = None  # at the end, the ego stands behind this actor
    reaches_goal: bool = False  # `GroundTruth.finished` became true
    min_distance: Length = 0.0  # driven, unless the goal or the road's end came first
    min_lane_changes: Annotated[int, Quantity("", 0, 1000)] = 0  # completed
    max_standstill: Duration | None = None  # the longest stop; more is a deadlock
    scored_for: Annotated[float, Quantity("s", 0.05, MAX_DURATION)] | None = None  # efficiency and safety
    min_clearance: Length = 0.0  # from the ego's box to that of any other actor
    min_vulnerable_clearance: Length = 0.0  # to that of a pedestrian or a cyclist
    clearance_speed: Speed = 3.0  # the two clearances are needed only while the ego is faster than this
    lets_by: tuple[str, ...] = ()  # by the end, the rear of each of these actors is past the ego's front
    gives_way_to: tuple[str, ...] = ()  # these actors get to where their way crosses the ego's before it does
    max_imposed_braking: Acceleration | None = None  # the hardest that the ego may make another driver brake


@dataclass(frozen=True)
class Scenario:
    format_version: int = FORMAT_VERSION
    name: str = ""  # by default its file's
    description: str = ""
    duration: Duration = 20.0
    road: RoadSpec = field(default_factory=Highway)  # unless a map is given
    site: Site = field(default_factory=Site)
    ego: Ego = field(default_factory=Ego)
    actors: tuple[Actor, ...] = ()
    flows: tuple[Flow, ...] = ()
    surroundings: Surroundings | None = None
    events: tuple[Event, ...] = ()
    lights: LightTimes = field(default_factory=LightTimes)
    criteria: Criteria = field(default_factory=Criteria)
    abilities: tuple[Ability, ...] = ()  # what it tests; reports group scenarios by these
    road_kind: str = ""  # two more labels by which reports group; the generator sets them
    complications: tuple[str, ...] = ()
    seed: Seed | None = None  # if set, it replaces the run's seed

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
