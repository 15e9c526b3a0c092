"""The ego's collision sensor and chase camera. Callbacks only store: the client swallows their errors."""

import contextlib
import time
from collections import deque
from typing import Any

import carla
import numpy as np
from numpy.typing import NDArray

from carla_bridge import frames
from carla_bridge.connection import Connection
from carla_bridge.frames import Pose
from carla_bridge.settings import CameraSettings
from epsilon.core.errors import BackendError

CHASE_VIEW = Pose(-8.0, 0.0, 3.5, 0.0, -0.25)  # from the ego's origin
ROAD_SURFACES = ("static.road", "static.roadline")  # scraping these is no collision
LATE_EVENTS = 0.02  # s by which an event may follow its frame
PARTING_PAUSE = 0.1  # s; a process that ends right after `stop` can abort


class Sensors:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._listening: list[Any] = []
        self._events: deque[Any] = deque()
        self._images: deque[Any] = deque(maxlen=1)

    def attach(self, ego: int, camera: CameraSettings | None) -> None:
        """Before the run-in, because a sensor's first frames can be lost."""
        self._listen(
            self._connection.blueprint("sensor.other.collision"), carla.Transform(), ego, self._events
        )
        if camera:
            blueprint = self._connection.blueprint("sensor.camera.rgb")
            blueprint.set_attribute("image_size_x", str(camera.width))
            blueprint.set_attribute("image_size_y", str(camera.height))
            self._listen(blueprint, frames.transform(CHASE_VIEW), ego, self._images)

    def _listen(self, blueprint: Any, place: Any, ego: int, store: deque[Any]) -> None:
        (actor,) = self._connection.spawn([carla.command.SpawnActor(blueprint, place, ego)])
        if actor is None:
            raise BackendError(f"the server refused to attach {blueprint.id} to the ego")
        sensor = self._connection.world.get_actor(actor)
        self._listening.append(sensor)
        sensor.listen(store.append)

    def touched(self, since: int, *, last: bool) -> set[int]:
        """The actors hit after frame `since`, each once. An event that is late counts for the next tick."""
        if last:
            time.sleep(LATE_EVENTS)
        events = [self._events.popleft() for _ in range(len(self._events))]
        others = [event.other_actor for event in events if event.frame > since]
        return {other.id for other in others if other.type_id not in ROAD_SURFACES}

    @property
    def image(self) -> NDArray[np.uint8] | None:
        """The latest, as (height, width, 3) RGB. It may be a frame or two old."""
        if not self._images:
            return None
        image = self._images[-1]
        return (
            np.frombuffer(image.raw_data, np.uint8).reshape(image.height, image.width, 4)[..., 2::-1].copy()
        )

    def stop(self) -> None:
        for sensor in self._listening:
            with contextlib.suppress(RuntimeError):
                sensor.stop()
        if self._listening:
            time.sleep(PARTING_PAUSE)
        self._listening.clear()
        self._events.clear()
        self._images.clear()
