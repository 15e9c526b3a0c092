"""Stored episodes on one clock, and the window that plays them."""

import time
from collections.abc import Sequence

import pygame

from epsilon.core.errors import InputError
from epsilon.evaluation.metrics.events import events
from epsilon.evaluation.recording import Recording
from epsilon.hud.moment import Moment, RecordedMoments
from epsilon.hud.screen import SIZE, Screen, View
from epsilon.hud.timeline import Timeline
from epsilon.hud.window import IDLE_SECONDS, Window
from epsilon.simulation.ground_truth import TICK


class Replay:
    """One episode, or two side by side."""

    def __init__(self, recordings: Sequence[Recording]) -> None:
        for recording in recordings:
            if not len(recording):
                raise InputError(f"{recording.folder} ended before its first tick: there is nothing to show")
        self.title = recordings[0].setup.scenario
        self.end = max(float(recording.time[-1]) for recording in recordings)
        timeline = Timeline(self.end, [events(recording) for recording in recordings])
        self.event_times = sorted(event.time for row in timeline.events for event in row)
        self.screen = Screen([(recording.setup, recording.lanes) for recording in recordings], timeline)
        self._episodes = [RecordedMoments(recording) for recording in recordings]

    def at(self, seconds: float) -> list[Moment]:
        return [episode.at(seconds) for episode in self._episodes]

    def picture(self, seconds: float, view: View, size: tuple[int, int] = SIZE) -> pygame.Surface:
        """Needs no display."""
        surface = pygame.Surface(size, depth=32)
        self.screen.draw(surface, self.at(seconds), view)
        return surface


class Player:
    def __init__(self, replay: Replay, view: View, size: tuple[int, int] = SIZE, start: float = 0.0) -> None:
        self.window = Window(replay.screen, replay.title, view, size)
        self.time = start
        self._replay = replay
        self._shown = -1  # the tick
        self._dragging = False

    def run(self) -> None:
        """Until the window is closed."""
        try:
            self.advance(0.0)
            before = time.monotonic()
            while not self.window.closed:
                now = time.monotonic()
                self.advance(now - before)
                before = now
                time.sleep(max(now + IDLE_SECONDS - time.monotonic(), 0.0))
        finally:
            self.window.close()

    def advance(self, elapsed: float) -> None:
        """Take the input, and move on by `elapsed` seconds of the wall clock."""
        window, end = self.window, self._replay.end
        for event in window.events():
            if event.type == pygame.KEYDOWN:
                self._press(event)
            else:
                self._scrub(event)
        if not (window.paused or self._dragging):
            self.time += elapsed * window.rate
            window.paused = self.time >= end
            window.stale |= window.paused
        self.time = min(max(self.time, 0.0), end)
        tick = int(self.time / TICK + 1e-6)
        if window.stale or tick != self._shown:
            window.show(self._replay.at(self.time))
            self._shown = tick

    def _press(self, event: pygame.event.Event) -> None:
        step = 1.0 if event.mod & pygame.KMOD_SHIFT else TICK
        end, marks = self._replay.end, self._replay.event_times
        targets = {
            pygame.K_RIGHT: self.time + step,
            pygame.K_LEFT: self.time - step,
            pygame.K_HOME: 0.0,
            pygame.K_END: end,
            pygame.K_n: min((mark for mark in marks if mark > self.time + 1e-6), default=end),
            pygame.K_b: max((mark for mark in marks if mark < self.time - 1e-6), default=0.0),
        }
        if event.key in targets:
            self.time, self.window.paused = targets[event.key], True
        elif event.key == pygame.K_SPACE and self.time >= end:
            self.time = 0.0

    def _scrub(self, event: pygame.event.Event) -> None:
        track = self._replay.screen.track
        if event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._dragging = track.inflate(track.height, 0).collidepoint(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP:
            self._dragging = False
        if self._dragging and event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEMOTION):
            self.time = self._replay.end * (event.pos[0] - track.left) / track.width
