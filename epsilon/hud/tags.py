"""Small labels in the scene. Each takes the first free place near its subject, or is left out."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pygame

from epsilon.hud import palette
from epsilon.hud.canvas import Canvas
from epsilon.hud.typeface import SMALL, Typeface

CLEARANCE = 2.3  # m between a label and the middle of its subject
ROWS = 3  # of labels, above a subject and below it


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
        away = -1 if pixel.imag < canvas.anchor.imag - canvas.scale else 1  # from the ego's own lane
        for row, side in itertools.product(range(ROWS), (away, -away)):
            shift = CLEARANCE * canvas.scale + (row + 0.5) * (box.height + 2)
            box.center = round(pixel.real), round(pixel.imag + side * shift)
            if box.collidelist(occupied) < 0 and surface.get_rect().contains(box):
                foot = box.centerx, round(pixel.imag + side * canvas.scale)
                _leader(surface, colour, foot, box, occupied[len(taken) :])
                pygame.draw.rect(surface, palette.BACKGROUND, box, border_radius=face.px(4))
                face.write(surface, text, box.center, "center", colour, SMALL)
                occupied.append(box)
                break


def _leader(
    surface: pygame.Surface,
    colour: palette.Colour,
    foot: tuple[int, int],
    box: pygame.Rect,
    labels: list[pygame.Rect],
) -> None:
    """A line from the subject to its label, unless it would strike through another."""
    if not any(label.clipline(foot, box.center) for label in labels):
        pygame.draw.line(surface, colour, foot, box.center)
