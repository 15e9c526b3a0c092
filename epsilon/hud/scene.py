"""The bird's-eye view of one episode."""

from collections.abc import Collection, Iterable

import numpy as np
import pygame

from epsilon.core.lane import Lane
from epsilon.core.tracklets import ActorKind
from epsilon.evaluation.recording import Frame
from epsilon.formats.recorded.reference import Reference
from epsilon.hud import palette
from epsilon.hud.actors import centres, draw_actors, ego_of, outlines
from epsilon.hud.canvas import Canvas
from epsilon.hud.ghost import Ghost
from epsilon.hud.layers import LAYERS
from epsilon.hud.moment import Moment
from epsilon.hud.narration import narrate, warnings
from epsilon.hud.road_art import RoadArt
from epsilon.hud.tags import Tag, draw_tags
from epsilon.hud.typeface import LARGE, NORMAL, SMALL, Typeface
from epsilon.hud.viewpoint import aim
from epsilon.road.graph import LaneGraph

SCALE_BARS = (1, 2, 5, 10, 20, 50, 100, 200)  # m
MOST_STOPPED_TAGS = 2  # more standing cars are a queue, which needs no label


class Scene:
    def __init__(self, lanes: Iterable[Lane], reference: Reference | None = None) -> None:
        self._ghost = Ghost(reference)
        self._graph = LaneGraph(lanes)
        self._road = RoadArt(self._graph)
        self._canvas = Canvas((1, 1), 1.0)

    def draw(
        self, surface: pygame.Surface, face: Typeface, moment: Moment, zoom: float, hidden: Collection[str]
    ) -> None:
        if self._canvas.size != surface.get_size():
            self._canvas = Canvas(surface.get_size(), face.unit)
        canvas, frame = self._canvas, moment.frame
        aim(canvas, self._graph, moment.past, zoom * 0.5 * (face.px(1280) + surface.get_width()))
        canvas.clear(palette.GROUND)
        signal_tags = self._road.draw(canvas, frame.truth.lights)
        shown = [layer for layer in LAYERS if layer.name not in hidden]
        below = [tag for layer in shown if not layer.over_cars for tag in layer.draw(canvas, frame)]
        ghost_tags = self._ghost.draw(canvas, frame.truth)
        draw_actors(canvas, frame.truth)
        above = [tag for layer in shown if layer.over_cars for tag in layer.draw(canvas, frame)]
        surface.blit(canvas.finish(), (0, 0))
        taken = [*_captions(surface, face, frame), _scale_bar(surface, face, canvas.scale)]
        tags = [*_actor_tags(canvas, frame), *ghost_tags, *above, *signal_tags, *below]
        draw_tags(surface, face, canvas, tags, taken + _boxes_in_view(canvas, frame))


def _boxes_in_view(canvas: Canvas, frame: Frame) -> list[pygame.Rect]:
    """The pixels that the actors cover."""
    corners = np.vstack((outlines(ego_of(frame.truth)), outlines(frame.truth.actors)))
    pixels = canvas.pixels(corners[canvas.sees(corners).any(axis=1)])
    sides = (pixels.real.min(1), pixels.imag.min(1), np.ptp(pixels.real, axis=1), np.ptp(pixels.imag, axis=1))
    return [pygame.Rect(box) for box in np.column_stack(sides).clip(-1e4, 1e4).tolist()]


def _actor_tags(canvas: Canvas, frame: Frame) -> list[Tag]:
    ego, actors = frame.truth.ego, frame.truth.actors
    places = centres(actors)
    vehicles = ~np.isin(actors.kind, (ActorKind.PEDESTRIAN, ActorKind.OBSTACLE))
    stopped = places[(actors.speed < 0.05) & vehicles & canvas.sees(places)]
    tags = [Tag(place, "stopped", palette.TEXT) for place in stopped if len(stopped) <= MOST_STOPPED_TAGS]
    return [Tag(complex(ego.x, ego.y), "ego", palette.EGO), *tags]


def _captions(surface: pygame.Surface, face: Typeface, frame: Frame) -> list[pygame.Rect]:
    """The narration at the top, and the warnings in a row at the bottom."""
    margin, padding = face.px(10), (face.px(20), face.px(10))
    room = surface.get_width() - 2 * margin - padding[0]
    text = narrate(frame)
    size = LARGE if face.render(text, palette.TEXT, LARGE).get_width() <= room else NORMAL
    box = face.render(text, palette.TEXT, size, False, room).get_rect().inflate(padding)
    box.topleft = margin, margin
    pygame.draw.rect(surface, palette.BACKGROUND, box, border_radius=face.px(6))
    face.write(surface, text, box.center, "center", size=size, room=room)
    boxes, x = [box], margin
    for warning, colour in warnings(frame):
        box = face.render(f"⚠ {warning}", palette.BACKGROUND, NORMAL, True).get_rect().inflate(padding)
        box.bottomleft = x, surface.get_height() - margin
        pygame.draw.rect(surface, colour, box, border_radius=face.px(6))
        face.write(surface, f"⚠ {warning}", box.center, "center", palette.BACKGROUND, bold=True)
        boxes.append(box)
        x = box.right + margin
    return boxes


def _scale_bar(surface: pygame.Surface, face: Typeface, scale: float) -> pygame.Rect:
    metres = min(SCALE_BARS, key=lambda length: abs(length * scale - face.px(80)))
    box = pygame.Rect(0, 0, max(round(metres * scale) + face.px(12), face.px(50)), face.px(26))
    box.bottomright = surface.get_width() - face.px(10), surface.get_height() - face.px(10)
    pygame.draw.rect(surface, palette.BACKGROUND, box, border_radius=face.px(6))
    bar = pygame.Rect(0, 0, round(metres * scale), max(face.px(2), 1))
    bar.midbottom = box.centerx, box.bottom - face.px(5)
    surface.fill(palette.MUTED, bar)
    face.write(surface, f"{metres} m", (bar.centerx, bar.top - face.px(2)), "midbottom", palette.MUTED, SMALL)
    return box
