"""Text at the size of the window."""

import functools
import importlib.util
from pathlib import Path

import pygame

from epsilon.hud.palette import TEXT, Colour

SMALL, NORMAL, LARGE, HUGE = 12, 13, 16, 32  # px in a window of 1280 x 720
LONGEST_TEXT = 300  # characters; names come from files that anyone may have written


class Typeface:
    def __init__(self, unit: float) -> None:
        pygame.font.init()
        self.unit = unit  # pixels for each pixel of a 1280 x 720 window
        self._font = functools.cache(self._load)
        self.render = functools.lru_cache(1024)(self._render)

    def px(self, length: float) -> int:
        return round(length * self.unit)

    def write(
        self,
        surface: pygame.Surface,
        text: str,
        at: tuple[float, float],
        anchor: str = "midleft",
        colour: Colour = TEXT,
        size: int = NORMAL,
        bold: bool = False,
        room: int | None = None,
    ) -> pygame.Rect:
        """`anchor` names the point of the text's box that lies `at`. Text wider than `room` is shortened."""
        image = self.render(text, colour, size, bold, room)
        box = image.get_rect(**{anchor: (round(at[0]), round(at[1]))})
        surface.blit(image, box)
        return box

    def _render(
        self, text: str, colour: Colour, size: int, bold: bool = False, room: int | None = None
    ) -> pygame.Surface:
        font = self._font(size, bold)
        text = "".join(char if char.isprintable() else " " for char in text[:LONGEST_TEXT])
        while room is not None and len(text) > 1 and font.size(text)[0] > room:
            text = text[:-2] + "…"
        return font.render(text or " ", True, colour)

    def _load(self, size: int, bold: bool) -> pygame.font.Font:
        """DejaVu Sans, which matplotlib ships, so that pictures look the same on every machine."""
        package = importlib.util.find_spec("matplotlib")
        folder = Path(package.origin if package and package.origin else "").parent / "mpl-data/fonts/ttf"
        file = folder / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
        return pygame.font.Font(file if file.is_file() else None, int(size * self.unit))
