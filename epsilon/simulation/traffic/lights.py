"""Traffic lights: at each junction the phases take turns."""

from collections.abc import Sequence

import numpy as np

from epsilon.core.lane import Light
from epsilon.road.roadmap import Signal
from epsilon.simulation.scenario import LightTimes


class Lights:
    """Each junction starts at a seeded point of its cycle. The signal `held` is green until it is set."""

    def __init__(
        self, signals: Sequence[Signal], times: LightTimes, held: int | None, rng: np.random.Generator
    ) -> None:
        self._signals, self._times = signals, times
        self._turn = times.green + times.yellow + times.clearance
        self._cycles: dict[int, float] = {}  # s, by junction; a lone phase still has its red
        for signal in signals:
            self._cycles[signal.junction] = max(
                self._cycles.get(signal.junction, 2 * self._turn), (signal.phase + 1) * self._turn
            )
        self._offsets = {junction: rng.uniform(0.0, cycle) for junction, cycle in self._cycles.items()}
        self._scripted = next((signal for signal in signals if signal.id == held), None)
        self._holding = self._scripted is not None

    def set(self, colour: Light, time: float) -> None:
        """The held signal turns this colour now, and its junction's cycle goes on from there."""
        if self._scripted is not None:
            starts = {
                Light.GREEN: 0.0,
                Light.YELLOW: self._times.green,
                Light.RED: self._turn - self._times.clearance,
            }
            self._offsets[self._scripted.junction] = (
                self._scripted.phase * self._turn + starts[colour] - time + 1e-9
            )
            self._holding = False

    def at(self, time: float) -> dict[int, Light]:
        if self._holding:
            self.set(Light.GREEN, time)
            self._holding = True
        return {signal.id: self._colour(signal, time) for signal in self._signals}

    def _colour(self, signal: Signal, time: float) -> Light:
        clock = time + self._offsets[signal.junction] - signal.phase * self._turn
        since_green = clock % self._cycles[signal.junction]
        if since_green < self._times.green:
            return Light.GREEN
        return Light.YELLOW if since_green < self._times.green + self._times.yellow else Light.RED
