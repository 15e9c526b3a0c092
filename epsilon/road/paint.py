"""The lines to draw along a lane."""

from collections.abc import Iterator

from epsilon.core.lane import Lane, Marking, Side


def markings(lane: Lane) -> Iterator[tuple[Side, Marking]]:
    """A line between two neighbours belongs to the one on its right."""
    for side, stated in zip((Side.LEFT, Side.RIGHT), lane.markings or (None, None), strict=True):
        if side == Side.RIGHT and lane.right is not None:
            continue
        if stated is not None:
            yield side, stated
        elif not lane.junction:
            yield side, Marking.BROKEN if lane.may_change(side).any() else Marking.SOLID
