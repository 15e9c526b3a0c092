"""A driver whose lane is blocked may leave it, before its motion shows anything."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.planning.intention.hypotheses import Driver
from epsilon.road.frenet import PathPoint, to_frenet


@compiled
def expect_detours(probability: float, time: float, lines: Table[PathPoint], drivers: Table[Driver]) -> None:
    """Where a lane is blocked within `time` seconds, give `probability` of keeping it to the changes."""
    first = 0
    while first < len(drivers):
        end, changes = first, 0
        while end < len(drivers) and drivers[end].car == drivers[first].car:
            changes += drivers[end].side != 0
            end += 1
        moved = 0.0
        for k in range(first, end):
            if changes > 0 and drivers[k].side == 0 and _is_blocked(time, lines, drivers, drivers[k]):
                moved += probability * drivers[k].probability
                drivers[k].probability *= 1.0 - probability
        for k in range(first, end):
            if drivers[k].side != 0:
                drivers[k].probability += moved / changes
        first = end


@compiled
def _is_blocked(time: float, lines: Table[PathPoint], drivers: Table[Driver], driver: Driver) -> bool:
    """By something that stands in its track, and is not waiting in traffic."""
    line = lines[driver.first : driver.first + driver.count]
    for k in range(len(drivers) if driver.speed > 0.0 else 0):
        other = drivers[k]
        if other.speed > 0.0 or other.waiting:
            continue
        reach = time * driver.speed + 0.5 * (driver.length + other.length)
        distance = math.sqrt((other.x - driver.x) ** 2 + (other.y - driver.y) ** 2)
        if distance < reach:
            s, d = to_frenet(line, other.x, other.y, driver.s + distance)
            if driver.s < s < driver.stop and abs(d) < 0.5 * (driver.width + other.width):
                return True
    return False
