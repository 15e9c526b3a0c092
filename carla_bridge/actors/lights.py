"""The server's traffic lights. They show what the scenario says, so both backends have the same timing."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import carla

from epsilon.core.lane import Light
from epsilon.road.roadmap import Signal


class Lights:
    def __init__(self, world: Any, signals: Sequence[Signal]) -> None:
        self._world = world
        poles = world.get_actors().filter("traffic.traffic_light*") if signals else ()
        by_name = {pole.get_opendrive_id(): pole for pole in poles}
        self._poles = {
            signal.id: by_name[signal.opendrive_id] for signal in signals if signal.opendrive_id in by_name
        }
        self._shown: dict[int, Light] = {}
        if self._poles:
            world.freeze_all_traffic_lights(True)

    def show(self, lights: Mapping[int, Light]) -> None:
        for signal, pole in self._poles.items():
            light = lights.get(signal, Light.DARK)
            if self._shown.get(signal) != light:
                state = "Off" if light == Light.DARK else Light(light).name.title()
                pole.set_state(getattr(carla.TrafficLightState, state))
                self._shown[signal] = light

    def release(self) -> None:
        if self._poles:
            with contextlib.suppress(RuntimeError):
                self._world.freeze_all_traffic_lights(False)
