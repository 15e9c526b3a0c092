"""The storyboard's state machine: each element stands by, runs and completes."""

from epsilon.core.errors import InputError
from epsilon.formats.openscenario.actions.action import Action, Task, Tasks
from epsilon.formats.openscenario.storyboard.entity_conditions import Test
from epsilon.formats.openscenario.storyboard.stories import Part, Storyboard
from epsilon.formats.openscenario.storyboard.triggers import Witnesses
from epsilon.formats.openscenario.storyboard.value_conditions import STATES
from epsilon.formats.openscenario.world.world import AbsentError, Progress, World

STANDBY, RUNNING, COMPLETE = STATES


class Machine:
    """Call `begin` once. Then, in each tick, `evaluate` the triggers and `advance` the world."""

    def __init__(self, storyboard: Storyboard, world: World) -> None:
        self._storyboard, self._world, self._tasks = storyboard, world, Tasks(world)
        self._stories = [_Element(story, None, world, self._tasks) for story in storyboard.stories]
        self._moment = 0
        self._stop: Test | None = None
        self.stopped = False  # by its stop trigger

    @property
    def complete(self) -> bool:
        return bool(self._stories) and all(story.progress.state == COMPLETE for story in self._stories)

    def begin(self) -> None:
        """The initial actions. One that refers to an entity which is placed later waits for that."""
        world, waiting = self._world, list(self._storyboard.init)
        while waiting:
            postponed: list[tuple[Action, str | None]] = []
            missing = ""
            for action, name in waiting:
                if name is not None and not action.places and any(name == other for _, other in postponed):
                    postponed.append((action, name))  # an entity's own actions keep their order
                    continue
                try:
                    self._tasks.start(action, world.entities[name] if name else world.ego)
                except AbsentError as absent:
                    postponed.append((action, name))
                    missing = missing or f"{action.origin}: it needs {absent}, which Init does not place"
            if len(postponed) == len(waiting):
                raise InputError(missing)
            waiting = postponed
        for story in self._stories:
            story.enable()
        self._stop = self._storyboard.stop.start(world, {}) if self._storyboard.stop else None

    def evaluate(self) -> None:
        world = self._world
        world.moment_before, self._moment = self._moment, world.moment
        world.signals.cycle(world.time)
        for story in self._stories:
            story.settle()
        for story in self._stories:
            story.evaluate()
        self.stopped |= self._stop is not None and self._stop()

    def advance(self) -> None:
        self._tasks.advance()


class _Element:
    def __init__(self, part: Part, parent: "_Element | None", world: World, tasks: Tasks) -> None:
        self._part, self._parent, self._world, self._tasks = part, parent, world, tasks
        self._names: tuple[str, ...] = (*(parent._names if parent else ()), part.name)
        self.progress = Progress()
        world.progress.setdefault((part.kind, *self._names), self.progress)
        self._children = [_Element(child, self, world, tasks) for child in part.children]
        self._executions = 0
        self._running: list[Task] = []
        self._witnesses: Witnesses = {}
        self._start: Test | None = None
        self._stop: Test | None = None

    def enable(self) -> None:
        """Its parent has started."""
        self._executions = 0
        self._stand_by()

    def settle(self) -> None:
        """Pass the ends of actions up the tree, so that all conditions see them in the same tick."""
        if self.progress.state == RUNNING:
            for child in self._children:
                child.settle()
            self._end_if_done()

    def evaluate(self) -> None:
        if self.progress.state == STANDBY and (self._start is None or self._start()):
            self._begin()
        if self.progress.state != RUNNING:
            return
        if self._stop is not None and self._stop():
            self.stop()
            self._pass("endTransition", COMPLETE)  # as in esmini, for which files wait for this
            return
        for child in self._children:
            child.evaluate()
        self._end_if_done()

    def stop(self) -> None:
        if self.progress.state in (STANDBY, RUNNING):
            for child in self._children:
                child.stop()
            for task in self._running:
                task.stop()
            self._pass("stopTransition", COMPLETE)

    def _stand_by(self) -> None:
        self.progress.state = STANDBY if self._executions < self._part.executions else COMPLETE
        self._start = self._part.start.start(self._world, self._witnesses) if self._part.start else None

    def _begin(self) -> None:
        part, siblings = self._part, self._parent._children if self._parent else []
        rivals = [each for each in siblings if each.progress.state == RUNNING]
        if part.priority == "skip" and rivals:
            self._pass("skipTransition", STANDBY)
            return
        for rival in rivals if part.priority == "override" else ():
            rival.stop()
        self._executions += 1
        self._pass("startTransition", RUNNING)
        self._stop = part.stop.start(self._world, {}) if part.stop else None
        for child in self._children:
            child.enable()
        if part.action is not None:
            self._run(part.action)

    def _run(self, action: Action) -> None:
        world = self._world
        actors = [world.entities[name] for name in self._actors()] if action.private else [world.ego]
        try:
            self._running = [self._tasks.start(action, actor) for actor in actors]
        except AbsentError as absent:
            raise InputError(
                f"{action.origin}: at {world.time:.2f} s it needs {absent}, which is not there"
            ) from None

    def _actors(self) -> list[str]:
        assert self._parent is not None
        if self._part.kind != "maneuverGroup":
            return self._parent._actors()
        witnesses = self._parent._witnesses if self._part.with_witnesses else {}
        return list(dict.fromkeys([*self._part.actors, *witnesses]))

    def _end_if_done(self) -> None:
        if any(task.steps for task in self._running) or any(
            child.progress.state != COMPLETE for child in self._children
        ):
            return
        self._pass(
            "stopTransition" if any(task.stopped for task in self._running) else "endTransition", COMPLETE
        )
        self._stand_by()

    def _pass(self, transition: str, state: str) -> None:
        self._world.moment += 1
        self.progress.state, self.progress.transitions[transition] = state, self._world.moment
