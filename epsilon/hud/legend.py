"""The strip that names each layer, with its key and a sample of how it is drawn."""

from collections.abc import Collection

import numpy as np
import pygame

from epsilon.hud import palette
from epsilon.hud.actors import BOX
from epsilon.hud.canvas import Canvas
from epsilon.hud.layers import DIAMOND, LAYERS
from epsilon.hud.typeface import SMALL, Typeface

SAMPLE_SIZE = (30, 16)


def legend(size: tuple[int, int], face: Typeface, hidden: Collection[str]) -> pygame.Surface:
    surface = pygame.Surface(size)
    surface.fill(palette.BACKGROUND)
    middle, key_width, pad = size[1] // 2, face.px(16), face.px(5)
    titles = sum(face.render(layer.title, palette.TEXT, SMALL).get_width() for layer in LAYERS)
    spare = size[0] - titles - len(LAYERS) * (key_width + face.px(SAMPLE_SIZE[0]) + 2 * pad)
    x = 0
    for layer in LAYERS:
        key = pygame.Rect(x, middle - key_width // 2, key_width, key_width)
        pygame.draw.rect(surface, palette.RAISED, key, border_radius=face.px(3))
        face.write(surface, layer.key, key.center, "center", palette.MUTED, SMALL)
        image = sample(layer.name, face, palette.BACKGROUND)
        box = surface.blit(image, image.get_rect(midleft=(key.right + pad, middle)))
        colour = palette.FAINT if layer.name in hidden else palette.TEXT
        box = face.write(surface, layer.title, (box.right + pad, middle), colour=colour, size=SMALL)
        if layer.name in hidden:
            pygame.draw.line(surface, palette.MUTED, box.midleft, box.midright)
        x = box.right + spare // (len(LAYERS) - 1)
    return surface


def sample(name: str, face: Typeface, background: palette.Colour) -> pygame.Surface:
    canvas = Canvas((face.px(SAMPLE_SIZE[0]), face.px(SAMPLE_SIZE[1])), face.unit)
    canvas.look(0j, face.unit, 0.5 * complex(*canvas.size))
    canvas.clear(background)
    box, row = np.array([13 * BOX.real + 6j * BOX.imag], complex), np.linspace(-10.0, 12.0, 4) + 0j
    match name:
        case "gap":
            canvas.fill(box, palette.GOOD, 60)
            canvas.stroke(box, palette.GOOD, 1.5, closed=True)
        case "corridor":
            canvas.stroke(
                np.array([0.7 * box[0] - 4 - 2j, 0.7 * box[0] + 4 + 2j]), palette.CORRIDOR, 1.0, closed=True
            )
        case "rejected":
            canvas.stroke(np.array([[-14, 0, 14 + 6j], [-14, 0, 14], [-14, 0, 14 - 6j]]), palette.FAINT, 1.0)
        case "trajectory":
            canvas.stroke(np.array([[-14 - 3j, -5 - 2j, 5 + 2j, 14 + 3j]]), palette.EGO, 2.5)
        case "decision":
            for k, colour in enumerate(palette.time_colours(np.linspace(0.0, 1.0, len(row)))):
                canvas.dots(row[k : k + 1], colour, 4.0 - 0.6 * k)
        case "mpc":
            canvas.dots(np.array([-9, 0j, 9]), palette.TEXT, 3.5, ring=1.0)
        case "intentions":
            canvas.arrows(row[:1], row[-1:], palette.INTENTION, 2.0)
        case "perceived":
            canvas.stroke(box, palette.PERCEIVED, 1.0, closed=True)
        case "branched":
            canvas.stroke((14 * DIAMOND.real + 7j * DIAMOND.imag)[None], palette.BRANCHED, 2.0, closed=True)
        case "rss":
            canvas.stroke(np.array([[-14, 5 + 0j]]), palette.DANGER, 2.0)
            canvas.stroke(0.6 * box + 5, palette.DANGER, 2.5, closed=True)
    return canvas.finish()
