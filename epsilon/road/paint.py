"""The lines and signs to draw along a lane."""

from collections.abc import Iterator, Sequence

from epsilon.core.lane import NO_LIMIT, Lane, Marking, Side


def markings(lane: Lane) -> Iterator[tuple[Side, Marking]]:
    """A line between two neighbours belongs to the one on its right."""
    for side, stated in zip((Side.LEFT, Side.RIGHT), lane.markings or (None, None), strict=True):
        if side == Side.RIGHT and lane.right is not None:
            continue
        if stated is not None:
            yield side, stated
        elif not lane.junction:
            yield side, Marking.BROKEN if lane.may_change(side).any() else Marking.SOLID


def limit_signs(lanes: Sequence[Lane]) -> Iterator[tuple[Lane, str]]:
    """The lanes at whose start the speed limit changes, one for each carriageway, with the sign's text."""
    before = {successor: lane.speed_limit for lane in lanes for successor in lane.successors}
    for lane in lanes:
        changes = abs(before.get(lane.id, lane.speed_limit) - lane.speed_limit) > 0.1
        if changes and lane.right is None and lane.open_to() and not lane.junction:
            yield lane, f"{3.6 * lane.speed_limit:.0f} km/h" if lane.speed_limit < NO_LIMIT else "no limit"
