"""Tasks from start to result, whatever becomes of the process that does them."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable

from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import Pulse
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.execute import Outcome, blame, lost_outcome
from epsilon.experiments.job import Job
from epsilon.experiments.tasks import Rehearsal, Task, work
from epsilon.experiments.workers import Lost, Workers

Receive = Callable[[Job, object], None]

RESTARTS = 2  # of a job whose backend crashed as it started, as CARLA's client now and then does


class Crew:
    """`slots` worker processes. With none, this process does the work, and nothing watches over it."""

    def __init__(self, options: RunOptions, slots: int, interruption: Interruption) -> None:
        self._work, self._interruption = functools.partial(work, options), interruption
        self._workers = Workers[Task](self._work, slots, options.timeout, interruption) if slots else None
        if self._workers is not None:
            self._workers.warm_up()

    def rehearse(self, rehearsals: Iterable[Rehearsal], receive: Callable[[object], None]) -> None:
        def tell(rehearsal: Task, message: object) -> None:
            assert isinstance(rehearsal, Rehearsal)
            receive(rehearsal.refusal(message.cause) if isinstance(message, Lost) else message)

        for rehearsal in rehearsals:  # in turn, so that a single worker is enough
            self._do([rehearsal], tell)

    def drive(self, jobs: Iterable[Job], receive: Receive) -> None:
        """`receive` gets each job's messages. A job whose worker is lost gets its `Outcome` all the same."""
        again: list[Job] = []
        restarts, delivered = Counter[str](), set[str]()

        def tell(job: Task, message: object) -> None:
            assert isinstance(job, Job)
            if isinstance(message, Outcome):
                delivered.add(job.name)
            if not isinstance(message, Lost):
                receive(job, message)
            elif job.name in delivered:  # it only failed to clean up
                pass
            elif _failed_to_start(message) and restarts[job.name] < RESTARTS:
                restarts[job.name] += 1
                again.append(job)
            else:
                cause = blame(message.part, message.ticks, message.cause)
                receive(job, lost_outcome(job, cause, message.part))

        self._do(jobs, tell)
        while again:
            self._do([again.pop(0) for _ in range(len(again))], tell)

    def close(self) -> None:
        if self._workers is not None:
            self._workers.close()

    def _do(self, tasks: Iterable[Task], tell: Callable[[Task, object], None]) -> None:
        if self._workers is not None:
            for task, message in self._workers.run(tasks):
                tell(task, message)
            return
        try:
            for task in tasks:
                if not self._interruption.requested:
                    self._work(task, 0, functools.partial(tell, task), Pulse())
        except KeyboardInterrupt:  # the task took the signal itself
            self._interruption.request()


def _failed_to_start(lost: Lost) -> bool:
    return lost.part == "backend" and not lost.ticks and not lost.hung
