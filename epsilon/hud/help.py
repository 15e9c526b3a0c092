"""The overlay that lists the keys and explains the layers."""

import pygame

from epsilon.hud import palette
from epsilon.hud.layers import LAYERS
from epsilon.hud.legend import sample
from epsilon.hud.panel import Panel
from epsilon.hud.typeface import NORMAL, Typeface

KEYS = (
    ("Space", "pause, or go on"),
    ("[  ]", "slower, faster"),
    ("+  -  wheel", "zoom"),
    ("P", "save a screenshot"),
    ("H", "this help"),
    ("Q  Esc", "close"),
)
LIVE_KEYS = (
    ("→", "one step"),
    ("A  D", "request a change to the left, right"),
    ("S", "cancel the request"),
    ("↑  ↓", "preferred speed"),
    ("M", "automatic lane changes on, off"),
    ("Tab", "follow the next planner's car"),
)
REPLAY_KEYS = (
    ("←  →", "one step; with Shift, one second"),
    ("B  N", "the event before, the next one"),
    ("Home  End", "the start, the end"),
    ("Mouse", "drag along the timeline"),
)
NOTES = (
    "A policy is one action for each second ahead: K keeps the lane, L and R change it.",
    "✓ marks the chosen policy, and ✕ one that collides or has no backup plan. Lower costs are better.",
)


def draw_help(surface: pygame.Surface, face: Typeface, live: bool) -> None:
    surface.fill((70, 70, 70), special_flags=pygame.BLEND_RGB_MULT)
    box = pygame.Rect(0, 0, face.px(980), face.px(410))
    box.center = surface.get_rect().center
    panel = Panel(surface, face, box)
    panel.text("KEYS", 12, 26, colour=palette.MUTED, bold=True)
    for row, (keys, effect) in enumerate(KEYS + (LIVE_KEYS if live else REPLAY_KEYS)):
        panel.text(keys, 12, 56 + 26 * row, size=NORMAL, bold=True)
        panel.text(effect, 125, 56 + 26 * row, size=NORMAL)
    panel.text("LAYERS", 400, 26, colour=palette.MUTED, bold=True)
    for row, layer in enumerate(LAYERS):
        y = 56 + 26 * row
        panel.text(layer.key, 400, y, size=NORMAL, bold=True)
        surface.blit(sample(layer.name, face, palette.PANEL), panel.rect(420, y - 8, 0, 0))
        panel.text(layer.title, 460, y, size=NORMAL)
        panel.text(layer.meaning, 580, y, colour=palette.MUTED, size=NORMAL)
    for row, note in enumerate(NOTES):
        panel.text(note, 12, 360 + 22 * row, colour=palette.MUTED, size=NORMAL)
