"""The window, and the keys that mean the same live and in a replay."""

import itertools
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import pygame

from epsilon.core.errors import InputError
from epsilon.hud.layers import LAYERS
from epsilon.hud.moment import Moment
from epsilon.hud.screen import SIZE, SMALLEST, Screen, View

RATES = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)  # times real time
ZOOM_STEP, LEAST_ZOOM, GREATEST_ZOOM = 1.25, 0.2, 5.0
DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
REPEATING_KEYS = (pygame.K_LEFT, pygame.K_RIGHT, pygame.K_UP, pygame.K_DOWN)
NOTICE_SECONDS = 3.0
IDLE_SECONDS = 0.01  # between looks at the keyboard


def _has_display() -> bool:
    # Looking for a Wayland display that is not there prints an error of its own.
    if sys.platform == "linux" and not any(map(os.environ.get, DISPLAY_VARIABLES)):
        return False
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")  # stopping is the episode loop's business
    try:
        pygame.display.init()
    except pygame.error:
        return False
    # SDL quietly falls back on a driver that shows nothing.
    driver = pygame.display.get_driver()
    return driver not in ("offscreen", "dummy") or driver == os.environ.get("SDL_VIDEODRIVER")


def require_display() -> None:
    if not _has_display():
        pygame.display.quit()
        raise InputError(
            "there is no display to open a window on; "
            "for a stored episode, `epsilon replay EPISODE --video FILE.mp4` needs none"
        )


class Window:
    def __init__(self, screen: Screen, title: str, view: View, size: tuple[int, int] = SIZE) -> None:
        require_display()
        pygame.display.set_mode(size, pygame.RESIZABLE)
        pygame.display.set_caption("".join(filter(str.isprintable, f"EPSILON: {title}")))
        pygame.key.set_repeat(350, 50)
        self.screen, self.view = screen, view
        self.paused = self.closed = False
        self.rate = 1.0
        self.stale = True  # something other than the episode has changed since the last drawing
        self._notice, self._notice_ends = "", 0.0
        self._held: set[int] = set()

    def events(self) -> list[pygame.event.Event]:
        """Acts on the common events, and returns all of them."""
        events = list(filter(self._counts, pygame.event.get()))
        for event in events:
            self.stale |= event.type != pygame.MOUSEMOTION
            if event.type == pygame.QUIT:
                self.closed = True
            elif event.type == pygame.MOUSEWHEEL:
                self._zoom(event.y)
            elif event.type == pygame.KEYDOWN:
                self._press(event.key, getattr(event, "unicode", "").lower())
        if self._notice and time.monotonic() > self._notice_ends:
            self._notice, self.stale = "", True
        return events

    def show(self, moments: Sequence[Moment]) -> None:
        pace = "paused" if self.paused else "" if self.rate == 1.0 else f"speed x{self.rate:g}"
        self.view.status = "  ·  ".join(filter(None, (self._notice, pace, "H: help")))
        surface = pygame.display.get_surface()
        if surface.get_width() >= SMALLEST[0] and surface.get_height() >= SMALLEST[1]:
            self.screen.draw(surface, moments, self.view)
        else:
            larger = pygame.Surface(SMALLEST, depth=32)
            self.screen.draw(larger, moments, self.view)
            surface.blit(pygame.transform.smoothscale(larger, surface.get_size()), (0, 0))
        pygame.display.flip()
        self.stale = False

    def close(self) -> None:
        pygame.display.quit()

    def _counts(self, event: pygame.event.Event) -> bool:
        """A switch that is held down flips only once."""
        if event.type == pygame.KEYUP:
            self._held.discard(event.key)
        elif event.type == pygame.KEYDOWN and event.key not in REPEATING_KEYS:
            if event.key in self._held:
                return False
            self._held.add(event.key)
        return True

    def _press(self, key: int, letter: str) -> None:
        """Signs are told by what they type, since their keys differ between layouts."""
        if key == pygame.K_ESCAPE and self.view.help:
            self.view.help = False
        elif key in (pygame.K_ESCAPE, pygame.K_q):
            self.closed = True
        elif key == pygame.K_SPACE:
            self.paused = not self.paused
        elif key in (pygame.K_h, pygame.K_F1) or letter == "?":
            self.view.help = not self.view.help
        elif key == pygame.K_p:
            self._screenshot()
        elif letter in ("[", "]"):
            index = RATES.index(self.rate) + (1 if letter == "]" else -1)
            self.rate = RATES[min(max(index, 0), len(RATES) - 1)]
        elif letter in ("+", "=", "-"):
            self._zoom(-1 if letter == "-" else 1)
        else:
            self.view.hidden ^= {layer.name for layer in LAYERS if layer.key == letter}

    def _zoom(self, steps: int) -> None:
        self.view.zoom = min(max(self.view.zoom * ZOOM_STEP**steps, LEAST_ZOOM), GREATEST_ZOOM)

    def _screenshot(self) -> None:
        names = (Path(f"epsilon-{number:03}.png") for number in itertools.count(1))
        file = next(name for name in names if not name.exists())
        try:
            pygame.image.save(pygame.display.get_surface(), file)
            self._notice = f"saved {file}"
        except (OSError, pygame.error) as error:
            self._notice = f"not saved: {error}"
        self._notice_ends = time.monotonic() + NOTICE_SECONDS
