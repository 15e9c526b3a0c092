"""The whole picture: for each episode a header, the scene and the panels; a legend and a timeline for all."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

import pygame

from epsilon.core.lane import Lane
from epsilon.evaluation.recording import Setup
from epsilon.evaluation.watcher import Image
from epsilon.hud import palette
from epsilon.hud.help import draw_help
from epsilon.hud.legend import legend
from epsilon.hud.moment import Moment
from epsilon.hud.panel import Panel
from epsilon.hud.plots import history_panel, space_time_panel
from epsilon.hud.readouts import decision_panel, vehicle_panel
from epsilon.hud.scene import Scene
from epsilon.hud.timeline import Timeline
from epsilon.hud.typeface import LARGE, Typeface

SIZE = (1280, 720)  # every length below is for this size, and scales with the window
SMALLEST = (800, 450)
MARGIN, HEADER, LEGEND, PANELS, TIMELINE = 8, 38, 32, 220, 34
CAMERA_SHARE = 0.36  # of the scene's width

Dashboard = Sequence[tuple[Callable[[Panel, Moment], None], float]]  # each panel with its share of the width
FULL: Dashboard = (
    (vehicle_panel, 0.19),
    (decision_panel, 0.335),
    (space_time_panel, 0.245),
    (history_panel, 0.23),
)
HALF: Dashboard = ((decision_panel, 0.63), (history_panel, 0.37))


@dataclass
class View:
    """What the person watching has chosen."""

    zoom: float = 1.0
    hidden: set[str] = field(default_factory=set)  # names of layers
    help: bool = False
    status: str = ""  # shown in the header


class Screen:
    """One episode, or two side by side. Without a timeline it is live."""

    def __init__(
        self, episodes: Sequence[tuple[Setup, Iterable[Lane]]], timeline: Timeline | None = None
    ) -> None:
        self._setups = [setup for setup, _ in episodes]
        self._scenes = [Scene(lanes, setup.reference) for setup, lanes in episodes]
        self._timeline = timeline
        self._face = Typeface(1.0)
        self._legend: tuple[object, pygame.Surface] | None = None
        self.track = pygame.Rect(0, 0, 0, 0)  # where the timeline was last drawn

    def draw(self, surface: pygame.Surface, moments: Sequence[Moment], view: View) -> None:
        width, height = surface.get_size()
        unit = min(width / SIZE[0], height / SIZE[1])
        if unit != self._face.unit:
            self._face = Typeface(unit)
        face, px = self._face, self._face.px
        surface.fill(palette.BACKGROUND)
        inside = pygame.Rect(px(MARGIN), 0, width - 2 * px(MARGIN), height)
        bottom = height - px(TIMELINE if self._timeline else MARGIN)
        strip = pygame.Rect(inside.left, bottom - px(PANELS + LEGEND), inside.width, px(LEGEND))
        columns = _split(inside, [1.0 / len(moments)] * len(moments), px(MARGIN))
        for column, setup, scene, moment in zip(columns, self._setups, self._scenes, moments, strict=True):
            header = pygame.Rect(column.left, 0, column.width, px(HEADER))
            _draw_header(surface, face, header, setup, moment, view.status if column is columns[-1] else "")
            stage = pygame.Rect(column.left, header.bottom, column.width, strip.top - header.bottom)
            if moment.camera is not None:
                stage, beside = _split(stage, [1.0 - CAMERA_SHARE, CAMERA_SHARE], px(MARGIN))
                _draw_camera(surface, beside, moment.camera)
            scene.draw(surface.subsurface(stage), face, moment, view.zoom, view.hidden)
            row = pygame.Rect(column.left, strip.bottom, column.width, px(PANELS))
            panels, shares = zip(*(FULL if len(moments) == 1 else HALF), strict=True)
            for draw, box in zip(panels, _split(row, shares, px(MARGIN)), strict=True):
                draw(Panel(surface, face, box), moment)
        look = (strip.size, unit, frozenset(view.hidden))
        if self._legend is None or self._legend[0] != look:
            self._legend = look, legend(strip.size, face, view.hidden)
        surface.blit(self._legend[1], strip)
        if self._timeline:
            box = pygame.Rect(inside.left, bottom, inside.width, px(TIMELINE))
            self.track = self._timeline.draw(surface, face, box, max(m.frame.truth.time for m in moments))
        if view.help:
            draw_help(surface, face, live=self._timeline is None)


def _split(box: pygame.Rect, shares: Sequence[float], gap: int) -> list[pygame.Rect]:
    parts, x = [], float(box.left)
    for share in shares:
        width = share * (box.width + gap)
        parts.append(pygame.Rect(round(x), box.top, round(x + width) - round(x) - gap, box.height))
        x += width
    return parts


def _draw_header(
    surface: pygame.Surface, face: Typeface, box: pygame.Rect, setup: Setup, moment: Moment, status: str
) -> None:
    gap, y = face.px(14), box.centery
    clock = f"{moment.frame.truth.time:.2f} s"
    right = face.write(surface, clock, (box.right, y), "midright", size=LARGE, bold=True).left - gap
    if status:
        right = (
            face.write(surface, status, (right, y), "midright", palette.CAUTION, room=box.width // 2).left
            - gap
        )
    name = face.write(
        surface, setup.planner, box.midleft, colour=palette.EGO, size=LARGE, bold=True, room=box.width // 4
    )
    facts = (
        setup.scenario,
        setup.map and PureWindowsPath(setup.map).stem,  # which takes either kind of slash
        setup.reference and f"in the place of {setup.reference.ego}, {setup.reference.traffic}",
        setup.aggressiveness and f"level {setup.aggressiveness}",
        f"seed {setup.seed}",
        setup.perception != "ideal" and f"{setup.perception} perception",
        setup.backend != "embedded" and " ".join((setup.backend, setup.details.get("server", ""))),
    )
    text, left = "  ·  ".join(fact for fact in facts if fact), name.right + gap
    face.write(surface, text, (left, y), colour=palette.MUTED, room=right - left)


def _draw_camera(surface: pygame.Surface, box: pygame.Rect, image: Image) -> None:
    """The middle of the image, filling the box."""
    picture = pygame.image.frombuffer(image.tobytes(), (image.shape[1], image.shape[0]), "RGB")
    middle = picture.subsurface(box.fit(picture.get_rect()).clip(picture.get_rect()))
    surface.blit(pygame.transform.smoothscale(middle, box.size), box)
