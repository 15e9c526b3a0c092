"""A titled box of the dashboard. Positions in it are in the pixels of a 1280 x 720 window."""

import pygame

from epsilon.hud import palette
from epsilon.hud.palette import Colour
from epsilon.hud.typeface import SMALL, Typeface

PADDING = 12


class Panel:
    def __init__(self, surface: pygame.Surface, face: Typeface, box: pygame.Rect) -> None:
        pygame.draw.rect(surface, palette.PANEL, box, border_radius=face.px(8))
        self.surface, self.face = surface, face
        self._inside = box.inflate(-2 * face.px(PADDING), 0)
        self.width = self._inside.width / face.unit

    def rect(self, x: float, y: float, width: float, height: float) -> pygame.Rect:
        return pygame.Rect(*map(self.face.px, (x, y, width, height))).move(self._inside.topleft)

    def block(self, x: float, y: float, width: float, height: float, colour: Colour) -> None:
        pygame.draw.rect(self.surface, colour, self.rect(x, y, width, height), border_radius=self.face.px(3))

    def text(
        self,
        text: str,
        x: float,
        y: float,
        anchor: str = "midleft",
        colour: Colour = palette.TEXT,
        size: int = SMALL,
        bold: bool = False,
        room: float | None = None,
    ) -> float:
        """Returns where the text ends."""
        at = self._inside.left + x * self.face.unit, self._inside.top + y * self.face.unit
        most = self._inside.width if room is None else self.face.px(room)
        box = self.face.write(self.surface, text, at, anchor, colour, size, bold, most)
        return (box.right - self._inside.left) / self.face.unit

    def title(self, text: str, y: float = 17) -> None:
        self.text(text, 0, y, colour=palette.MUTED, bold=True)
