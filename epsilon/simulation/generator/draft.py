"""A scenario while its complications are added, with what each of them asks of the later ones."""

from dataclasses import dataclass, field
from typing import Any

from epsilon.simulation.generator.dice import Dice
from epsilon.simulation.generator.missions import Keys
from epsilon.simulation.generator.stage import Spot, Stage
from epsilon.simulation.scenario import LaneName

REACTION = 1.0  # s of the driver who must survive each surprise
BRAKING = 6.0  # m/s² of that driver
SIDES = {1: "left", -1: "right"}


class UnfitError(Exception):
    """The complication cannot be at this place, or would not be fair there."""


def require(condition: object) -> None:
    if not condition:
        raise UnfitError


@dataclass
class Draft:
    stage: Stage
    dice: Dice
    actors: list[Keys] = field(default_factory=list)
    flows: list[Keys] = field(default_factory=list)
    events: list[Keys] = field(default_factory=list)
    criteria: Keys = field(default_factory=dict)
    delay: float = 0.0  # s that a patient driver loses
    reserved: set[LaneName] = field(default_factory=set)  # lanes that a column of traffic must stay out of
    has_movers: bool = False  # somebody drives on ahead of the ego, and must not be held up for good
    column: float = 0.0  # m that those take up when they queue, which keeps the ego from what lies beyond
    has_surprise: bool = False  # the ego may have to brake hard
    is_closed: bool = False  # no lawful way leads on

    @property
    def speed(self) -> float:
        return self.stage.speed

    def add(self, name: str, s: float, **keys: Any) -> str:
        """An actor. Returns its name, which is numbered if it is taken."""
        if keys.get("lane", 0) == 0 and keys.get("kind") != "pedestrian" and s > self.stage.at:
            # Whoever comes into the ego's lane at the junction would queue behind it for good.
            require(not any(flow["lane"] in self.stage.joining for flow in self.flows))
            self.reserved |= self.stage.joining
        taken = sum(actor["name"].rstrip("_0123456789") == name for actor in self.actors)
        name += f"_{taken + 1}" if taken else ""
        rounded = {key: round(value, 2) if isinstance(value, float) else value for key, value in keys.items()}
        self.actors.append({"name": name, "s": round(s, 1), **rounded})
        self.reserved.add(keys.get("lane", 0))
        self.column += 9.0 * keys.get("count", 1) * name.startswith(("queue", "waiting", "cyclist", "leader"))
        return name

    def on(self, trigger: Keys, *actions: Keys, **keys: Any) -> None:
        self.events.append({"when": trigger, "do": list(actions), **keys})

    def surprise(self, actor: str, closing: float | None = None, unseen: float = 0.0) -> Keys:
        """A trigger that leaves the time to react and to shed the `closing` speed, and a little more.

        `unseen` is the seconds until the move can be noticed.
        """
        self.has_surprise = True
        needed = REACTION + unseen + (self.speed if closing is None else closing) / (2.0 * BRAKING)
        seconds = round(needed + self.dice.between(0.3, 1.2), 1)
        return {"near": actor, "time_to_collision": seconds, "distance": 14}

    def after_waiting(self, actor: str, column: float, least: float, most: float) -> Keys:
        """A trigger for some seconds after the ego has come up behind `actor`, or the `column` behind it."""
        wait = self.dice.between(least, most)
        self.delay += wait + 4.0
        return {"near": actor, "distance": round(35.0 + column), "delay": wait}

    def mover(self, name: str, spot: Spot, s: float, speed: float, **keys: Any) -> str:
        """Somebody on the move near `spot` when the ego gets there: at a later spot it stands until then."""
        self.has_movers, speed, column = True, round(speed, 1), self.column
        if spot.is_first:
            return self.add(name, s, speed=speed, **keys)
        name = self.add(name, s, **keys)
        self.on(
            {"ego_past": round(max(spot.s - 20.0 - 5.0 * self.speed - column, 1.0))},
            {"actor": name, "speed": speed},
        )
        return name

    def pass_through(self, spot: Spot, blocked: int = 1) -> list[int]:
        """Blocks the ego's lane and more, so that a lawful way stays open. Returns the blocked lanes."""
        require(spot.zone == "road" and not self.has_movers)
        side = self.dice.pick((-1, 1))
        lanes = [spot.lane + side * k for k in range(blocked)]
        if blocked > 1:
            require(spot.lane + side * blocked in spot.neighbours)
        require(spot.neighbours or spot.may_overtake)
        self.delay += 8.0 * blocked
        return lanes
