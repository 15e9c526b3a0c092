"""Search in sorted numbers, for compiled code. `np.searchsorted` is slow to compile."""

from epsilon.core.arrays import Ints
from epsilon.core.compiled import compiled


@compiled
def count_below(ascending: Ints, value: int) -> int:
    """Which is also the index of `value`, if it is there."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < value else (low, middle)
    return low
