"""A replay's timeline, with a mark at each event."""

from collections.abc import Sequence
from dataclasses import dataclass

import pygame

from epsilon.evaluation.metrics.events import Event
from epsilon.hud import palette
from epsilon.hud.typeface import SMALL, Typeface

MARKS = {
    "lane_change": ("◆", palette.EGO),
    "input": ("●", palette.TEXT),
    "rss_override": ("▲", palette.CAUTION),
    "backup": ("◀", palette.BRANCHED),
    "fallback": ("▼", palette.CAUTION),
    "emergency": ("■", palette.DANGER),
    "near_miss": ("!", palette.CAUTION),
    "collision": ("✖", palette.DANGER),
    "failure": ("✖", palette.DANGER),
}
NAMED_FOR = 2.0  # s after an event
NAME_ROOM = 230  # px right of the track


@dataclass(frozen=True)
class Timeline:
    end: float  # s
    events: Sequence[Sequence[Event]]  # of each episode; the first one's lie above the track

    def draw(self, surface: pygame.Surface, face: Typeface, box: pygame.Rect, time: float) -> pygame.Rect:
        """Returns the part that stands for the time from 0 to `end`."""
        track = pygame.Rect(box.left + face.px(8), 0, box.width - face.px(NAME_ROOM + 8), face.px(4))
        track.centery = box.centery

        def place(moment: float) -> int:
            return track.left + round(track.width * moment / max(self.end, 1e-9))

        surface.fill(palette.RAISED, track)
        surface.fill(palette.EGO, (*track.topleft, place(time) - track.left, track.height))
        recent = None
        for events, side in zip(self.events, (-1, 1), strict=False):
            for event in events:
                glyph, colour = MARKS[event.kind]
                mark = face.render(glyph, colour, SMALL)
                surface.blit(
                    mark, mark.get_rect(center=(place(event.time), track.centery + side * face.px(10)))
                )
                if -1e-6 <= time - event.time < NAMED_FOR and (recent is None or event.time >= recent.time):
                    recent = event
        surface.fill(palette.TEXT, (place(time) - 1, track.centery - face.px(7), 3, face.px(14)))
        end = face.write(surface, f"{self.end:.0f} s", (track.right + face.px(10), box.centery), size=SMALL)
        if recent is not None:
            glyph, colour = MARKS[recent.kind]
            room = box.right - end.right - face.px(10)
            face.write(surface, f"{glyph} {recent.text}", box.midright, "midright", colour, SMALL, room=room)
        return pygame.Rect(track.left, box.top, track.width, box.height)
