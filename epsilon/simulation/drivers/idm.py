"""The default traffic: the improved IDM, and MOBIL for lane changes."""

from epsilon.simulation.drivers.protocol import Controls
from epsilon.simulation.drivers.situation import Situation


class IdmDrivers:
    def drive(self, situation: Situation) -> Controls:
        return Controls(situation.idm)
