"""Where a command's episodes are driven: by our own workers, or through one of Hydra's launchers."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from epsilon.core.errors import InputError
from epsilon.evaluation.interruption import Interruption
from epsilon.experiments import cores
from epsilon.experiments.compiling import Compiling
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.crew import Crew
from epsilon.experiments.execute import Outcome, Progress, lost_outcome
from epsilon.experiments.job import Job
from epsilon.experiments.progress import ProgressView
from epsilon.experiments.tasks import Rehearsal

if TYPE_CHECKING:
    from epsilon.experiments.launcher import Launcher


class Dispatcher:
    """`templates` stand for all the jobs to come. `alone` says that there is only one."""

    def __init__(
        self, templates: Sequence[Job], alone: bool, options: RunOptions, launcher: "Launcher | None"
    ) -> None:
        _check_options(templates, alone, options, launcher)
        self.view, self.interruption = ProgressView(), Interruption()
        self._templates, self._alone, self._options, self._launcher = templates, alone, options, launcher
        self._crew = Crew(options, self._slots(), self.interruption)

    def check_planners(self) -> None:
        """Raises `InputError` if one cannot be built, or if the HUD cannot be opened."""
        planners = {job.variant.config.planner.name: job.variant.config.planner for job in self._templates}
        planners |= {each.name: each for job in self._templates for each in job.variant.config.planners}
        self._crew.rehearse(
            (Rehearsal(each, self._templates[0].seed) for each in planners.values()), self._heed
        )
        if self.interruption.requested:
            raise KeyboardInterrupt

    def run(self, jobs: Iterable[Job], keep: Callable[[Job, Outcome], None], out: Path) -> None:
        def receive(job: Job, message: object) -> None:
            if isinstance(message, InputError) and not self._alone:  # of this seed only: a start with no room
                message = lost_outcome(job, str(message))
            self._heed(message)
            if isinstance(message, Progress):
                self.view.advance(job.name, message.share)
            elif isinstance(message, Outcome):
                keep(job, message)
                self.view.finish(job.name)

        if self._launcher is None:
            self._crew.drive(jobs, receive)
        else:
            self._launcher.run(jobs, self._options, self._crew, receive, self.interruption, out)

    def close(self) -> None:
        self._crew.close()
        self.view.close()

    def _heed(self, message: object) -> None:
        if isinstance(message, InputError | OSError):
            raise message
        if isinstance(message, Compiling):
            self.view.compiling()

    def _slots(self) -> int:
        options = self._options
        if options.servers:
            return len(options.servers)
        if options.workers is not None:
            return options.workers
        on_server = any(job.variant.config.needs_server for job in self._templates)
        return cores.IN_TURN if self._alone or self._launcher or on_server else cores.usable_cores()


def _check_options(
    jobs: Sequence[Job], alone: bool, options: RunOptions, launcher: "Launcher | None"
) -> None:
    on_server = {job.variant.config.needs_server for job in {job.variant.name: job for job in jobs}.values()}
    if options.hud and (not alone or launcher or options.servers):
        raise InputError("hud=true watches one episode of `epsilon run`, without -m or servers=")
    if options.servers and on_server != {True}:
        raise InputError("servers= needs backend=carla")
    if launcher and (options.servers or options.workers is not None):
        raise InputError("workers= and servers= do not go with a Hydra launcher")
    if True in on_server and launcher and launcher.name != "basic":
        raise InputError(
            f"the {launcher.name} launcher would share one server; give servers=HOST:PORT,... instead"
        )
    if True in on_server and (options.workers or 1) > max(len(options.servers), 1):
        raise InputError("each worker needs a server of its own; give servers=HOST:PORT,...")
