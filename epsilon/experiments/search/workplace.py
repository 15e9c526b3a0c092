"""What a search and a tuning share: the folder and the workers."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence

from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.batch import new_folder
from epsilon.experiments.compiling import on_compiling
from epsilon.experiments.configuration.config import RunOptions, code_of
from epsilon.experiments.configuration.contents import digest
from epsilon.experiments.dispatch import Dispatcher
from epsilon.experiments.job import Job
from epsilon.experiments.launcher import Launcher
from epsilon.experiments.search.runner import Runner
from epsilon.experiments.store import Store


@contextlib.contextmanager
def opened(
    templates: Sequence[Job], asked: Mapping[str, object], options: RunOptions, launcher: Launcher | None
) -> Iterator[tuple[Runner, Store]]:
    """`asked` is what decides the trials besides the templates. A folder that differs in it is refused."""
    if options.hud:
        raise InputError("hud=true watches one episode of `epsilon run`")
    fingerprints = {job.variant.name: job.config.fingerprint() for job in templates}
    settings = {key: digest(repr(value).encode(errors="replace")) for key, value in asked.items()}
    with contextlib.ExitStack() as stack:
        dispatcher = stack.enter_context(contextlib.closing(Dispatcher(templates, False, options, launcher)))
        dispatcher.check_planners()
        title = f"search-{templates[0].variant.name}" if len(fingerprints) == 1 else "search"
        folder = typed_path(options.out) if options.out else new_folder(stack, title)
        code = code_of(job.config for job in templates)
        store = stack.enter_context(Store(folder, {"search": settings, **fingerprints}, code))
        stack.enter_context(dispatcher.interruption)
        runner = Runner(dispatcher)
        stack.enter_context(on_compiling(runner.view.compiling))
        if not store.empty:
            runner.view.say(f"Going on from the episodes in {folder}.")
        try:
            yield runner, store
            store.plan(())
        except KeyboardInterrupt:
            runner.view.say(f"Finished episodes are kept, and out={folder} resumes.")
            raise
