"""The nearest cars ahead and behind in a lane."""

from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.planning.constants import NOBODY
from epsilon.planning.prediction.body import Body
from epsilon.planning.prediction.frenet import blocks
from epsilon.planning.scene.carriageway import Carriageway


@compiled
def cars_around(road: Carriageway, cars: Table[Body], lane: int, s: float) -> tuple[int, int]:
    """The rows of the lane's nearest cars ahead of `s` and behind it."""
    front = rear = NOBODY
    for i in range(len(cars)):
        car = cars[i]
        if blocks(road, car, lane):
            if car.lon > s and (front == NOBODY or car.lon < cars[front].lon):
                front = i
            elif car.lon <= s and (rear == NOBODY or car.lon > cars[rear].lon):
                rear = i
    return front, rear
