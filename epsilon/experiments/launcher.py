"""Jobs through one of Hydra's launchers, such as joblib, Ray or submitit. Results come back as values."""

import contextlib
import functools
import importlib.util
import itertools
import multiprocessing.util
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, cast

from hydra.core.plugins import Plugins
from hydra.experimental.callback import Callback
from hydra.types import HydraContext
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf, open_dict

from epsilon.core.errors import BackendError, InputError
from epsilon.core.extras import how_to_install
from epsilon.evaluation.interruption import Interruption
from epsilon.experiments import cores
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import RunOptions
from epsilon.experiments.crew import Crew, Receive
from epsilon.experiments.execute import Outcome
from epsilon.experiments.job import Job

CLUSTER_PLUGINS = {"ray": "hydra_ray_launcher", "submitit": "hydra_submitit_launcher"}
SUBMITIT_FOLDER = ".submitit"  # under `out`

_kept = threading.local()  # in a launcher's process, the crew that serves all its tasks


class _JobCallbacks(Callback):
    """Those of `hydra.callbacks` as one, which a launcher calls around each job."""

    def __init__(self, config: DictConfig) -> None:
        self._all: list[Callback] = [instantiate(each) for each in config.hydra.callbacks.values()]

    def on_job_start(self, config: DictConfig, **details: Any) -> None:
        for callback in self._all:
            callback.on_job_start(config=config, **details)

    def on_job_end(self, config: DictConfig, job_return: Any, **details: Any) -> None:
        for callback in reversed(self._all):
            callback.on_job_end(config=config, job_return=job_return, **details)


class Launcher:
    """`overrides` are Hydra's own, such as `hydra/launcher=joblib`."""

    def __init__(self, composer: Composer, overrides: Sequence[str]) -> None:
        for name, plugin in CLUSTER_PLUGINS.items():
            asked = any(override.startswith(f"hydra/launcher={name}") for override in overrides)
            if asked and not importlib.util.find_spec(f"hydra_plugins.{plugin}"):
                raise InputError(f"the {name} launcher needs an extra: {how_to_install('cluster')}")
        if any(re.match(r"\+*hydra/sweeper=(?!basic$)", override) for override in overrides):
            advice = "`epsilon search` tunes settings with Optuna, given maximize= or minimize="
            raise InputError(f"hydra/sweeper: only basic is supported; {advice}")
        self._config = composer.hydra_config(overrides)
        self._context = HydraContext(composer.loader, cast(Any, _JobCallbacks(self._config)))
        self.name: str = self._config.hydra.runtime.choices["hydra/launcher"]
        is_placed = any("hydra.launcher.submitit_folder=" in override for override in overrides)
        self._needs_folder = self.name.startswith("submitit") and not is_placed
        if self.name == "ray":
            _tame_ray(self._config.hydra.launcher.ray.init)

    def run(
        self,
        jobs: Iterable[Job],
        options: RunOptions,
        crew: Crew,
        receive: Receive,
        interruption: Interruption,
        out: Path,
    ) -> None:
        """A batch is stored when all of it is back, so memory is bounded by its size."""
        batch = options.batch
        here, scratch = self.name == "basic", out.resolve() / SUBMITIT_FOLDER
        if self._needs_folder:  # OmegaConf would read ${ in the path
            self._config.hydra.launcher.submitit_folder = str(scratch / "%j").replace("${", r"\${")
        if self.name == "submitit_local":  # it starts a process for each job at once
            batch = min(batch, cores.usable_cores())
        if not here:
            crew.close()
        size, waiting = 1 if here else batch, iter(jobs)
        try:
            for first in itertools.count(0, size):
                if not (some := list(itertools.islice(waiting, size))):
                    return
                if here:
                    self._launch(functools.partial(_drive_here, some, crew, receive), 1, first)
                    if interruption.requested:
                        return
                    continue
                with _reporting(self.name), interruption.allowed():
                    task = functools.partial(_drive_elsewhere, some, options, cores.IN_TURN)
                    results = self._launch(task, len(some), first)
                for job, messages in zip(some, results, strict=True):
                    for message in messages:
                        receive(job, message)
                if self._needs_folder:  # it holds copies of the episodes; its logs stay if a job has failed
                    shutil.rmtree(scratch, ignore_errors=True)
        except KeyboardInterrupt:
            interruption.request()

    def _launch(self, task: Callable[[DictConfig], object], count: int, first: int) -> list[Any]:
        launcher = Plugins.instance().instantiate_launcher(self._context, task, self._config)
        returns = launcher.launch([[f"+job={index}"] for index in range(count)], initial_job_idx=first)
        return [job.return_value for job in returns]


def _drive_here(jobs: Sequence[Job], crew: Crew, receive: Receive, _: DictConfig) -> None:
    crew.drive(jobs, receive)


def _drive_elsewhere(
    jobs: Sequence[Job], options: RunOptions, slots: int, config: DictConfig
) -> list[object]:
    """The store is out of reach, so the messages that matter are returned.

    The launcher's process hands the job to a worker, so that a crash or a hang costs only that episode.
    """
    if getattr(_kept, "purpose", None) != (options, slots):
        if hasattr(_kept, "crew"):
            _kept.crew.close()
        multiprocessing.set_start_method("spawn", force=True)  # a new process would not know joblib's own
        _kept.purpose, _kept.crew = (options, slots), Crew(options, slots, Interruption())
        multiprocessing.util.Finalize(None, _kept.crew.close, exitpriority=0)  # before it waits for children
    messages: list[object] = []
    _kept.crew.drive([jobs[config.job]], lambda _, message: messages.append(message))
    return [message for message in messages if isinstance(message, Outcome | InputError | OSError)]


@contextlib.contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split())[:300]
        raise BackendError(f"the {name} launcher failed: {cause}; the same out= resumes") from error


def _tame_ray(arguments: DictConfig) -> None:
    """Mends the defaults for `ray.init`. What the user sets stays."""
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    if (arguments.get("address") or os.environ.get("RAY_ADDRESS", "local")) == "local":
        # Without this switch Ray listens on the machine's outside address, even when it is given 127.0.0.1.
        os.environ.setdefault("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
        defaults: dict[str, Any] = {"include_dashboard": False}
        arguments.address = "local"
    else:
        defaults = {"object_store_memory": None}  # the launcher would set it, and a cluster refuses that
    with open_dict(arguments):
        arguments.merge_with(OmegaConf.merge(defaults, arguments))
