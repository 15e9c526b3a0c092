"""How far a run is, on standard error: a bar in a terminal, a line now and then in a log."""

import datetime
import time

from rich import progress
from rich.console import Console

from epsilon.experiments.compiling import FIRST_RUN, NOTICE

LOG_EVERY = 15.0  # s
COMPILING_EVERY = 5.0  # s


class ProgressView:
    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
            console=self._console,
            refresh_per_second=4,
            transient=True,
        )
        self._task = self._bar.add_task("")
        self._total = self._done = 0
        self._files: tuple[int, int] | None = None
        self._running: dict[str, float] = {}
        self._compiled, self._told_of_compiling = 0, 0.0
        self._logged = time.monotonic()

    def start(self, episodes: int) -> None:
        self._total = episodes
        self._bar.reset(self._task, total=episodes)
        self._update()
        if self._console.is_terminal:
            self._bar.start()

    def reach_file(self, number: int, count: int) -> None:
        """Of a data set, whose episodes are not counted in advance."""
        self._files = number, count
        self._update()

    def close(self) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def say(self, text: str) -> None:
        self._console.print(text)

    def compiling(self) -> None:
        """Call it for each function."""
        self._compiled += 1
        now = time.monotonic()
        if self._compiled == 1:
            self._told_of_compiling = now
            self.say(NOTICE)
        elif now - self._told_of_compiling > COMPILING_EVERY:
            self._told_of_compiling = now
            self.say(f"Compiling: {self._compiled} functions so far; a first run needs about {FIRST_RUN}.")

    def advance(self, episode: str, share: float) -> None:
        self._running[episode] = share
        self._update()

    def finish(self, episode: str) -> None:
        self._running.pop(episode, None)
        self._done += 1
        self._update()

    def _update(self) -> None:
        count, total = f"{self._done} of {self._total} episodes", self._total
        completed = self._done + sum(self._running.values())
        if self._files is not None:
            number, total = self._files
            count, completed = f"{self._done} episodes, at file {number} of {total}", number - 1
        self._bar.update(self._task, description=count, completed=completed, total=total)
        if not self._console.is_terminal and time.monotonic() - self._logged > LOG_EVERY:
            self._logged = time.monotonic()
            left = self._bar.tasks[0].time_remaining
            self.say(count if left is None else f"{count}, {datetime.timedelta(seconds=round(left))} left")
