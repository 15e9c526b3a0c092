"""Colours. None of them is the only cue: each thing also has its own shape, place or word."""

import numpy as np

from epsilon.core.arrays import Floats

Colour = tuple[int, int, int]

BACKGROUND = (13, 17, 23)
PANEL = (23, 29, 38)
RAISED = (40, 49, 63)
TEXT = (232, 237, 243)
MUTED = (149, 161, 178)
FAINT = (88, 99, 116)

GROUND = (20, 29, 31)
KERB = (70, 80, 90)
ASPHALT = (43, 49, 59)
RESERVED = (38, 72, 62)
PAINT = (196, 202, 210)
CAR = (150, 163, 181)
GLASS = (28, 35, 46)

EGO = (64, 176, 255)
CORRIDOR = (56, 116, 168)
GOOD = (84, 214, 140)
CAUTION = (255, 196, 66)
DANGER = (255, 98, 98)
OBSTACLE = (255, 146, 56)
PERCEIVED = (110, 231, 222)
INTENTION = (246, 232, 170)
BRANCHED = (214, 146, 255)

_TIME_SCALE = np.array([(252, 240, 90), (253, 166, 60), (238, 100, 112), (196, 84, 200), (132, 112, 255)])


def time_colours(shares: Floats) -> list[Colour]:
    """From yellow for now (0) to violet for the end of the horizon (1)."""
    stops = np.linspace(0.0, 1.0, len(_TIME_SCALE))
    channels = (np.interp(shares, stops, channel).astype(int).tolist() for channel in _TIME_SCALE.T)
    return list(zip(*channels, strict=True))
