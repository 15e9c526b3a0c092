"""`drivers=human`."""

import numpy as np

from epsilon.core.records import as_record, table
from epsilon.simulation.drivers.human.deciding import decide
from epsilon.simulation.drivers.human.traits import Human, HumanSettings, draw_traits
from epsilon.simulation.drivers.protocol import Controls
from epsilon.simulation.drivers.situation import Situation
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.settings import HEADWAYS, TrafficSettings
from epsilon.simulation.traffic.actor_spec import LIVELINESS
from epsilon.simulation.traffic.fleet import Fleet

MAP_TICKS = 10  # between looks at whether an obstacle may be passed


class HumanDrivers:
    def __init__(self, settings: HumanSettings, traffic: TrafficSettings, seed: int) -> None:
        self._settings, self._record, self._traffic, self._seed = settings, as_record(settings), traffic, seed
        self._humans = table(Human, 0)  # by id
        self._known = 0  # the last id that has traits

    def drive(self, situation: Situation) -> Controls:
        fleet, rows, tick = situation.fleet, situation.rows, round(situation.time / TICK)
        if fleet.last_id > self._known:
            self._welcome(fleet, rows[situation.id > self._known].tolist())
        decide(
            self._record, fleet.driver_record, fleet.agents, fleet.views, fleet.seen, rows, self._humans, tick
        )
        if tick % MAP_TICKS == 0:
            for row in rows[self._humans["obstructed"][situation.id]].tolist():
                lane = fleet.router.graph[fleet.lanes_ahead(row)[0]]
                may_pass = lane.oncoming is not None and lane.oncoming.may_pass
                self._humans[fleet.agents[row].id].oncoming_side = (
                    lane.oncoming.side if lane.oncoming and may_pass else 0
                )
        return Controls(fleet.agents["intended"][rows])

    def _welcome(self, fleet: Fleet, rows: list[int]) -> None:
        if fleet.last_id >= len(self._humans):
            known, self._humans = self._humans, table(Human, 2 * fleet.last_id + 1)
            self._humans[: len(known)] = np.asarray(known)
        self._known, traffic = fleet.last_id, self._traffic
        for agent in (fleet.agents[row] for row in rows):
            human, median = (
                self._humans[agent.id],
                agent.headway if agent.own_headway else self._settings.headway,
            )
            median *= traffic.effective_headway / HEADWAYS[2]
            draw_traits(human, self._settings, self._seed, int(agent.id), traffic.aggressiveness, median)
            human.acceleration *= LIVELINESS.get(agent.kind, 1.0)  # type: ignore[call-overload]
            agent.watchful, agent.lets_external_in, agent.caution = True, True, human.caution
