"""What happens in a scenario, and when."""

from dataclasses import dataclass
from typing import Annotated

from epsilon.core.errors import InputError
from epsilon.core.lane import Light, Side
from epsilon.documents import Quantity, Range, Share
from epsilon.simulation.scenario.vocabulary import ZERO, Angles, Offsets, Speeds, Station, Times


@dataclass(frozen=True)
class Trigger:
    """Fires once, `delay` after all its conditions hold."""

    time: Times | None = None  # the clock has reached this
    ego_past: Station | None = None  # the ego has reached this s
    # an actor, or `landmark`, that is ahead by no more than any one of `distance`, `seconds` and
    # `time_to_collision`
    near: str | None = None
    distance: Station | None = None  # to `near`, from centre to centre
    seconds: Times | None = None  # to `near`, at the ego's speed
    delay: Times = ZERO  # postpones all the event's actions
    # with `near`, from bumper to bumper at the speed at which they close
    time_to_collision: Times | None = None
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
    """What an actor, the ego's driver or the landmark's light does."""

    actor: str | None = None  # who takes all but `request` and `light`
    speed: Speeds | None = None  # its new preferred speed
    change_lane: Side | None = None  # whether or not there is a gap
    # at which `speed` is reached; by default as the driver likes
    rate: Annotated[Range, Quantity("m/s2", 0.1, 12.0)] | None = None
    over: Annotated[Range, Quantity("s", 1.0, 20.0)] = Range(4.0, 4.0)  # for `change_lane` or `offset`
    # asks the planner for a lane change, as a driver does with the indicator; none withdraws it
    request: Side | None = None
    light: Light | None = None  # the landmark's signal, green until now, goes on from this colour
    offset: Offsets | None = None  # moves to so far left of its lane's centre line
    # It crosses the ego's way so long before the ego. For that it drives at 0.6 to 1.3 times its preferred
    # speed, which it holds for the last 3 s
    meet: Annotated[Range, Quantity("s", -10.0, 10.0)] | None = None
    # Opens that door; none shuts it. It is an obstacle that reaches 1.1 m out, does not move with the
    # vehicle, and stays shut if it would hit somebody
    door: Side | None = None
    # Postpones this one action. Use it for a follow-up, since a second event's trigger may never hold
    after: Times = ZERO
    # backs up so far, at `speed` or 1.5 m/s, and then drives on in its lane
    reverse: Annotated[Range, Quantity("m", 0.1, 100.0)] | None = None
    turn: Angles = ZERO  # by which its heading turns to the left during `reverse`
    indicator: Side | None = None  # switches the actor's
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
    """What happens, and when."""

    when: Trigger
    do: tuple[Action, ...]
    chance: Share = 1.0  # of the seeds, in which it does `do`
    otherwise: tuple[Action, ...] = ()  # what it does in the others
