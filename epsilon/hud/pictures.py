"""The HUD of a running episode as arrays, with no display."""

from collections.abc import Iterable

import numpy as np
import pygame

from epsilon.core.lane import Lane
from epsilon.evaluation.recording import Frame, Setup
from epsilon.evaluation.watcher import Image
from epsilon.hud.moment import LiveMoments
from epsilon.hud.screen import SIZE, Screen, View


class Pictures:
    """Add every tick. Only those that are asked for are drawn."""

    def __init__(self, setup: Setup, lanes: Iterable[Lane]) -> None:
        self._screen, self._moments = Screen([(setup, lanes)]), LiveMoments()

    def add(self, frame: Frame, camera: Image | None) -> None:
        self._moment = self._moments.add(frame, camera)

    def picture(self) -> Image:
        surface = pygame.Surface(SIZE, depth=32)
        self._screen.draw(surface, [self._moment], View())
        return np.ascontiguousarray(pygame.surfarray.pixels3d(surface).swapaxes(0, 1))
