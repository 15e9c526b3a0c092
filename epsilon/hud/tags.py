"""Small labels in the scene. Each takes the first free place near its subject, or is left out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pygame

from epsilon.hud import palette
from epsilon.hud.canvas import Canvas
from epsilon.hud.typeface import SMALL, Typeface

CLEARANCE = 1.3  # m between a label and the middle of its subject


class Tag(NamedTuple):
    place: complex  # in the world
    text: str
    colour: palette.Colour


def draw_tags(
    surface: pygame.Surface, face: Typeface, canvas: Canvas, tags: Iterable[Tag], taken: Sequence[pygame.Rect]
) -> None:
    """Earlier tags have the first choice. `taken` is what they must not cover."""
    occupied = list(taken)
    for place, text, colour in tags:
        if not canvas.sees(place):
            continue
        pixel = complex(canvas.pixels(place))
        box = face.render(text, colour, SMALL).get_rect().inflate(face.px(8), face.px(2))
        near = CLEARANCE * canvas.scale + 0.5 * box.height
        for shift in (near, -near, near + box.height + 1, -near - box.height - 1):
            box.center = round(pixel.real), round(pixel.imag + shift)
            if box.collidelist(occupied) < 0 and surface.get_rect().contains(box):
                pygame.draw.rect(surface, palette.BACKGROUND, box, border_radius=face.px(4))
                face.write(surface, text, box.center, "center", colour, SMALL)
                occupied.append(box)
                break
