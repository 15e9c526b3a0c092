"""Cars, people and obstacles, as they really are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epsilon.core.tracklets import ActorKind, Tracklet, Tracklets
from epsilon.hud import palette
from epsilon.hud.canvas import Canvas, Points
from epsilon.simulation.ground_truth import EGO_ID, GroundTruth


def _mirrored(*left_half: complex) -> Points:
    return np.array([*left_half, *np.conj(left_half[::-1])])


# Outlines in a box from -1 to 1 on both axes, with the front at +1.
BOX = _mirrored(1 + 1j, -1 + 1j)
BODY = _mirrored(1 + 0.4j, 0.93 + 0.78j, 0.72 + 1j, -0.9 + 1j, -1 + 0.75j)
WINDSCREEN = _mirrored(0.52 + 0j, 0.42 + 0.78j, 0.12 + 0.66j, 0.17 + 0j)
REAR_WINDOW = _mirrored(-0.55 + 0.62j, -0.74 + 0.7j)
CAB_WINDOW = _mirrored(0.9 + 0.75j, 0.78 + 0.8j)
CAB_BACK = _mirrored(0.62 + 1j, 0.58 + 1j)
BRAKE_LIGHTS = _mirrored(-0.92 + 0.85j, -1.04 + 0.85j)
BLINKERS = [
    np.array([0.2 + 0.5j, -0.2 + 0.5j, -0.2 - 0.3j, 0.2 - 0.3j]) + corner for corner in (0.9 + 1j, -0.9 + 1j)
]
BRAKING = -1.0  # m/s²
TWO_WHEELER = _mirrored(1 + 0.2j, 0.4 + 1j, -1 + 0.3j)
ROOF_HATCHES = [_mirrored(along + 0.08 + 0.45j, along - 0.08 + 0.45j) for along in (0.4, -0.1, -0.6)]
LIGHT_BAR = _mirrored(0.05 + 0.9j, -0.2 + 0.9j)


class Look(NamedTuple):
    colour: palette.Colour
    body: Points
    details: Sequence[tuple[Points, palette.Colour]] = ()


def _glass(*shapes: Points) -> list[tuple[Points, palette.Colour]]:
    return [(shape, palette.GLASS) for shape in shapes]


EGO_LOOK = Look(palette.EGO, BODY, _glass(WINDSCREEN, REAR_WINDOW))
LOOKS = {
    ActorKind.CAR: EGO_LOOK._replace(colour=palette.CAR),
    ActorKind.TRUCK: Look(palette.CAR, BOX, _glass(CAB_WINDOW, CAB_BACK)),
    ActorKind.BUS: Look(palette.CAR, BOX, _glass(CAB_WINDOW, *ROOF_HATCHES)),
    ActorKind.EMERGENCY: Look(palette.TEXT, BODY, [*_glass(WINDSCREEN), (LIGHT_BAR, palette.DANGER)]),
    ActorKind.CYCLIST: Look(palette.GOOD, TWO_WHEELER),
    ActorKind.MOTORCYCLE: Look(palette.CAR, TWO_WHEELER),
}


def centres(actors: Tracklets) -> Points:
    return np.asarray(actors.x + 1j * actors.y)


def outlines(actors: Tracklets, shape: Points = BOX, margin: float = 0.0) -> Points:
    """(actors, corners): the shape fitted to each one's box, grown by `margin` metres."""
    half_length, half_width = (0.5 * size[:, None] + margin for size in (actors.length, actors.width))
    local = half_length * shape.real + 1j * half_width * shape.imag
    return np.asarray(centres(actors)[:, None] + local * np.exp(1j * actors.heading)[:, None])


def ego_of(truth: GroundTruth) -> Tracklets:
    ego, size = truth.ego, (truth.vehicle.length, truth.vehicle.width)
    return Tracklets.of(
        [
            Tracklet(
                EGO_ID,
                ego.x,
                ego.y,
                ego.heading,
                ego.speed,
                *size,
                ego.acceleration,
                indicator=truth.indicator,
            )
        ]
    )


def draw_actors(canvas: Canvas, truth: GroundTruth) -> None:
    actors, ego = truth.actors.select(canvas.sees(centres(truth.actors), truth.actors.length)), ego_of(truth)
    groups = {kind: actors.select(actors.kind == kind) for kind in ActorKind}
    people, obstacles = groups[ActorKind.PEDESTRIAN], groups[ActorKind.OBSTACLE]
    for group, look in (*((groups[kind], look) for kind, look in LOOKS.items()), (ego, EGO_LOOK)):
        if len(group):
            canvas.fill(outlines(group, look.body), look.colour)
            for shape, colour in look.details:
                canvas.fill(outlines(group, shape), colour)
            canvas.fill(outlines(group, BRAKE_LIGHTS)[group.acceleration < BRAKING], palette.DANGER)
            for side in set(group.indicator.tolist()) - {0}:
                for lamp in BLINKERS:
                    canvas.fill(
                        outlines(group, lamp.real + 1j * side * lamp.imag)[group.indicator == side],
                        palette.CAUTION,
                    )
    for kind, ring in ((ActorKind.CYCLIST, 1.5), (ActorKind.MOTORCYCLE, 0.0)):  # riders, at any zoom
        if len(groups[kind]):
            canvas.dots(centres(groups[kind]), palette.TEXT, 3.5, ring=ring)
    canvas.stroke(outlines(ego, BODY), palette.TEXT, 1.5, closed=True)
    if len(obstacles):
        corners = outlines(obstacles)
        canvas.fill(corners, palette.OBSTACLE)
        canvas.stroke(np.vstack((corners[:, 0::2], corners[:, 1::2])), palette.GLASS, 1.0)
    if len(people):
        place = centres(people)
        canvas.arrows(place, place + 1.6 * np.exp(1j * people.heading), palette.TEXT, 1.0)
        canvas.dots(place, palette.TEXT, 5.0)
        canvas.dots(place, palette.GLASS, 2.0)
