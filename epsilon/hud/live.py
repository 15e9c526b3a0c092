"""Watching a running episode, and taking the driver's seat."""

import dataclasses
import time

import pygame

from epsilon.core.lane import NO_LIMIT, Side
from epsilon.evaluation.recording import Frame, Setup
from epsilon.evaluation.watcher import Image, UserInput
from epsilon.hud.moment import LiveMoments
from epsilon.hud.screen import Screen, View
from epsilon.hud.window import IDLE_SECONDS, Window, require_display
from epsilon.road.roadmap import RoadMap
from epsilon.simulation.ground_truth import TICK

SPEED_STEP = 1.0  # m/s for each key press
FRAME_SECONDS = 1 / 30  # faster than real time, ticks in between are not drawn
STICK = {pygame.K_a: Side.LEFT, pygame.K_d: Side.RIGHT, pygame.K_s: Side.NONE}


class LiveHud:
    """A `Watcher`. Raises `InputError` at once where there is no display."""

    def __init__(self) -> None:
        require_display()
        self._window: Window | None = None
        self._moments = LiveMoments()
        self._user_input = UserInput()
        self._repeated: Side | None = None  # a request that follows one tick with the stick released
        self._due = self._drawn = 0.0  # on the monotonic clock

    def begin(self, setup: Setup, road: RoadMap) -> None:
        self._window = Window(Screen([(setup, road.lanes)]), setup.scenario, View())

    def watch(self, frame: Frame, camera: Image | None) -> UserInput:
        window = self._window
        assert window is not None, "begin comes first"
        moment = self._moments.add(frame, camera)
        if self._repeated is not None:
            self._user_input, self._repeated = (
                dataclasses.replace(self._user_input, request=self._repeated),
                None,
            )
        window.stale |= window.paused or window.rate <= 1.0 or time.monotonic() > self._drawn + FRAME_SECONDS
        self._due = max(self._due + TICK / window.rate, time.monotonic())
        while True:
            keys = [event.key for event in window.events() if event.type == pygame.KEYDOWN]
            for key in keys:
                self._press(key, frame)
            stepped = pygame.K_RIGHT in keys
            window.paused |= stepped
            if window.stale:
                window.show([moment])
                self._drawn = time.monotonic()
            if window.closed or stepped or (not window.paused and time.monotonic() >= self._due):
                return dataclasses.replace(self._user_input, stop=window.closed)
            wait = IDLE_SECONDS if window.paused else self._due - time.monotonic()
            time.sleep(min(max(wait, 0.0), IDLE_SECONDS))

    def close(self) -> None:
        pygame.display.quit()

    def _press(self, key: int, frame: Frame) -> None:
        mission = self._user_input.applied_to(frame.truth.mission)
        if key in STICK:
            side, self._repeated = STICK[key], None
            # The planner makes one change each time that the stick is set, so asking again needs a release.
            if side != Side.NONE and side == frame.truth.mission.request:
                if frame.plan is not None and frame.plan.changing == side:
                    return
                side, self._repeated = Side.NONE, side
            self._user_input = dataclasses.replace(self._user_input, request=side)
        elif key in (pygame.K_UP, pygame.K_DOWN):
            speed = mission.preferred_speed + (SPEED_STEP if key == pygame.K_UP else -SPEED_STEP)
            self._user_input = dataclasses.replace(
                self._user_input, preferred_speed=min(max(speed, 0.0), NO_LIMIT)
            )
        elif key == pygame.K_TAB:
            self._user_input = dataclasses.replace(self._user_input, follow=self._user_input.follow + 1)
            self._moments = LiveMoments()
        elif key == pygame.K_m:
            self._user_input = dataclasses.replace(
                self._user_input, automatic_changes=not mission.automatic_changes
            )
