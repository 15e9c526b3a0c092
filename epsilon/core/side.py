"""Left and right."""

from enum import IntEnum


class Side(IntEnum):
    """A side as the driver sees it. The value is the sign of the lateral offset."""

    RIGHT = -1
    NONE = 0
    LEFT = 1
