"""Everything that actions change and conditions look at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from epsilon.formats.openscenario.document.values import Value
from epsilon.formats.openscenario.world.bodies import Body
from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.roads import Roads
from epsilon.formats.openscenario.world.signals import Signals
from epsilon.formats.openscenario.world.towing import couple, tow
from epsilon.simulation.ground_truth import TICK


class AbsentError(Exception):
    """Something refers to an entity that has not been placed, or has been deleted. It holds the name."""


@dataclass
class Progress:
    """How far an element of the storyboard has come."""

    state: str = ""  # as conditions spell it; empty until its parent starts
    transitions: dict[str, int] = field(default_factory=dict)  # the `World.moment` at which each last was


class World:
    def __init__(
        self,
        roads: Roads,
        signals: Signals,
        bodies: Sequence[Body],
        ego: str,
        values: Mapping[tuple[str, str], Value],
        dice: np.random.Generator,
    ) -> None:
        self.roads, self.signals, self.dice = roads, signals, dice
        self.entities = {body.name: Entity(body, roads) for body in bodies}
        self.ego = self.entities[ego]
        for body in bodies:
            if body.trailer:
                couple(self.entities[body.name], self.entities[body.trailer])
        self.values = dict(values)  # by ("parameter" or "variable", name)
        self.progress: dict[tuple[str, ...], Progress] = {}  # by an element's type and the names down to it
        self.ticks = 0
        self.moment = 0  # counts the storyboard's transitions
        self.moment_before = 0  # as the last tick's triggers began to be evaluated
        self.handed_over = False  # the file has activated the ego's controller
        self.planner_drives = False
        self.may_steer = False  # it has given that controller the lateral axis too
        self.wanted_speed: float | None = None  # m/s, the last that the file set for the ego

    @property
    def time(self) -> float:
        return self.ticks * TICK

    def entity(self, name: str) -> Entity:
        if not self.entities[name].present:
            raise AbsentError(name)
        return self.entities[name]

    def tow(self) -> None:
        tractors = [each for each in self.entities.values() if each.trailer]
        towed = {each.trailer for each in tractors}
        for tractor in tractors:
            if tractor not in towed:
                tow(tractor)

    def is_driven(self, entity: Entity) -> bool:
        """Whether the planner moves it, and not the file."""
        return self.planner_drives and entity is self.ego
