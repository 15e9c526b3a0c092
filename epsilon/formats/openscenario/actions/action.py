"""What all actions have in common, and the tasks that run them.

An action is a generator. What comes before its first `yield` happens as it starts, each later part is one
tick, and it is complete when it returns.
"""

import enum
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from epsilon.formats.openscenario.world.entity import Entity
from epsilon.formats.openscenario.world.positions import blaming
from epsilon.formats.openscenario.world.world import AbsentError, World
from epsilon.simulation.ground_truth import TICK

Steps = Iterator[None]
Run = Callable[[World, Entity], Steps | None]  # None if it takes no time


class Axis(enum.Flag):
    NONE = 0
    LONGITUDINAL = 1
    LATERAL = 2
    BOTH = 3


class Stage(enum.IntEnum):
    """The order within a tick."""

    SPEED = 0
    PATH = 1  # after this, whoever has not moved keeps their lane
    GAP = 2  # for actions that need to know where the others have got to


@dataclass(frozen=True)
class Action:
    run: Run  # a global action is given the ego
    axis: Axis = Axis.NONE  # which it takes from any action that has it
    stage: Stage = Stage.SPEED
    private: bool = True
    places: bool = False  # it brings an entity into the world
    advise: Callable[[World], None] | None = None  # what it tells the planner, which it cannot overrule
    origin: str = ""  # its file, line and tag


@dataclass(eq=False)
class Task:
    """One action on one entity."""

    action: Action
    entity: Entity
    steps: Steps | None = None  # None once it is over
    stopped: bool = False  # before its end

    def stop(self) -> None:
        self.stopped, self.steps = self.stopped or self.steps is not None, None


class Tasks:
    """The running actions, and the tick that moves the world by them."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._running: list[Task] = []

    def start(self, action: Action, entity: Entity) -> Task:
        """Raises `AbsentError` if it refers to an entity that is not there."""
        world, task = self._world, Task(action, entity)
        if action.private and entity.deleted:
            return task
        if action.advise and entity is world.ego:
            blaming(action.origin, action.advise)(world)
        if world.is_driven(entity) and (action.axis or action.places):
            return task
        for other in self._running:
            if other.entity is entity and other.action.axis & action.axis:
                other.stop()
        task.steps = blaming(action.origin, action.run)(world, entity)
        blaming(action.origin, _resume)(task)
        self._running.append(task)
        world.tow()
        return task

    def advance(self) -> None:
        world = self._world
        scripted = [each for each in world.entities.values() if each.present and not world.is_driven(each)]
        before = [entity.pose for entity in scripted]
        for entity in scripted:
            entity.speed_before, entity.moved = entity.speed, False
        for task in self._running:
            if task.entity.deleted or (world.is_driven(task.entity) and task.action.axis):
                task.stop()
        self._running = [task for task in self._running if task.steps is not None]
        world.ticks += 1
        self._step(Stage.SPEED)
        self._step(Stage.PATH)
        towed = {entity.trailer for entity in scripted}
        for entity in scripted:
            if not entity.moved and entity not in towed:
                entity.drive(entity.travel)
        world.tow()
        self._step(Stage.GAP)
        world.tow()
        for entity, pose in zip(scripted, before, strict=True):
            entity.odometer += abs(entity.travel)
            entity.acceleration = (entity.speed - entity.speed_before) / TICK
            entity.yaw_rate = pose.turn_to(entity.pose) / TICK

    def _step(self, stage: Stage) -> None:
        for task in self._running:
            if task.action.stage == stage and task.entity.present:
                try:
                    blaming(task.action.origin, _resume)(task)
                except AbsentError:  # the entity that it follows has been deleted
                    task.stop()


def _resume(task: Task) -> None:
    if task.steps is not None and next(task.steps, task) is task:
        task.steps = None
