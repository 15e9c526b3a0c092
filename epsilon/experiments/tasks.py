"""What a worker is asked to do: drive an episode, or try out what a run will need."""

import contextlib
import dataclasses
from dataclasses import dataclass

from epsilon.core.errors import BackendError, InputError
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.watcher import Watcher
from epsilon.experiments.compiling import Compiling, compiling_excused, compiling_in_turn, on_compiling
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.configuration.parts import Part
from epsilon.experiments.drive import build
from epsilon.experiments.execute import describe, execute, tidy_up
from epsilon.experiments.job import Job
from epsilon.experiments.workers import Send


@dataclass(frozen=True)
class Rehearsal:
    """Build a planner with no lanes, so that a wrong setting shows before a run begins."""

    planner: Part
    seed: int

    def refusal(self, cause: str) -> InputError:
        return InputError(f"planner={self.planner.name} cannot be built: {cause}")


Task = Job | Rehearsal


def work(options: RunOptions, task: Task, slot: int, send: Send, pulse: Pulse) -> bool:
    """Returns whether the slot's backend served. Bad input and a failing disk are sent as messages."""
    failure = None
    with contextlib.ExitStack() as stack:
        interruption = stack.enter_context(Interruption())
        stack.enter_context(on_compiling(lambda: send(Compiling())))
        stack.enter_context(compiling_excused(pulse))
        stack.enter_context(compiling_in_turn())
        try:
            watcher = stack.enter_context(contextlib.closing(_open_hud())) if options.hud else None
            if isinstance(task, Rehearsal):
                _rehearse(task, pulse, interruption)
            else:
                failure = execute(_at_server(task, options, slot), send, interruption, watcher, pulse)
        except (InputError, OSError) as error:
            send(error)
    if interruption.requested:
        raise KeyboardInterrupt
    if isinstance(task, Rehearsal):
        return True
    tidy_up()
    return not (isinstance(failure, BackendError) and task.variant.config.needs_server)


def _rehearse(rehearsal: Rehearsal, pulse: Pulse, interruption: Interruption) -> None:
    supplied = {"seed": rehearsal.seed, "lanes": (), "watched": False, "recorded_drive": None}
    try:
        build("planner", rehearsal.planner, supplied, pulse, interruption)
    except BaseException as error:
        if not interruption.requested:
            raise rehearsal.refusal(describe(error)) from None


def _at_server(job: Job, options: RunOptions, slot: int) -> Job:
    if not options.servers:
        return job
    host, port = options.addresses[slot]
    backend = job.variant.config.backend.with_settings(host=host, port=port)
    config = dataclasses.replace(job.variant.config, backend=backend)
    return dataclasses.replace(job, variant=dataclasses.replace(job.variant, config=config))


def _open_hud() -> Watcher:
    from epsilon.hud.live import LiveHud

    return LiveHud()
