"""What a human does about somebody who wants in. It sees a car, and not who drives it."""

from epsilon.core.compiled import compiled
from epsilon.core.records import Table
from epsilon.core.tracklets import is_vulnerable
from epsilon.simulation.drivers.human.traits import EARLY, LATE, Human, HumanSettings, attitude_of, chance
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.traffic.agents import NOBODY, Agent, Neighbour
from epsilon.simulation.traffic.neighbours import AT_REST, SAME_WAY, needed_braking

MIND_LASTS = (3.0, 6.0)  # s, the least and the spread
EDGING = 0.45  # m from the middle of the next lane, at which a car shows that it wants in
COMMITTED = 0.3  # m outside the lane, within which a car's side has left no doubt
NOTICED = (10.0, 4.5)  # m, and s at the driver's speed, within which it attends to such a car
FAVOUR_BRAKING = 2.0  # m/s², the most that a driver gives up out of kindness
FAVOUR_LASTS = 5.0  # s for which it stands and waits for a car that does not come
ONE_AT_A_TIME = 10.0  # m
# By attitude, the seconds that somebody must have waited at a junction to be let in, and to be if their nose
# is out.
LETS_IN_AFTER = (3.0, 14.0, 30.0, 30.0)
LETS_NOSE_IN_AFTER = (0.5, 0.5, 10.0, 10.0)


@compiled
def reconsider(settings: HumanSettings, human: Human, agent: Agent, tick: int) -> None:
    if tick * TICK >= human.next_mind:
        human.next_mind += MIND_LASTS[0] + MIND_LASTS[1] * chance(human, tick, 2)
        if chance(human, tick, 3) < settings.fickleness:
            human.attitude = attitude_of(human, chance(human, tick, 4))
    agent.lets_in_after, agent.lets_nose_in_after = (
        LETS_IN_AFTER[human.attitude],
        LETS_NOSE_IN_AFTER[human.attitude],
    )
    human.refuses_for -= agent.speed * TICK


@compiled
def find_asker(agents: Table[Agent], agent: Agent, seen: Table[Neighbour], lane: float) -> int:
    """The nearest car ahead in the next lane that signals or edges this way."""
    asker = NOBODY
    for k in range(len(seen)):
        car = seen[k]
        near = car.ahead and 0.0 < car.gap < NOTICED[0] + NOTICED[1] * agent.speed
        if near and car.alignment > SAME_WAY and 0.3 * lane < abs(car.d) < 1.5 * lane and not car.parked:
            edges = (
                abs(car.d) < lane - EDGING
                and car.lateral_speed * car.d < 0.2
                and car.indicator * car.d <= 0.0
            )
            wants_in = car.indicator * car.d < 0.0 or (edges and not is_vulnerable(agents[car.row].kind))
            if wants_in and (asker == NOBODY or car.gap < seen[asker].gap):
                asker = k
    return asker


@compiled
def yields(human: Human, agent: Agent, asker: Neighbour, asker_id: int, lane: float) -> bool:
    if asker_id != human.favoured:
        end_favour(human)
        needed = needed_braking(agent.speed, asker.gap, asker.speed, 0.0)
        if not (_is_willing(human, asker, lane) and human.refuses_for <= 0.0 and needed < FAVOUR_BRAKING):
            return False
        human.favoured = asker_id
    human.favour_lasts = human.favour_lasts + TICK if asker.stands and agent.speed < AT_REST else 0.0
    if human.favour_lasts > FAVOUR_LASTS:
        end_favour(human)
    return human.favoured == asker_id


@compiled
def end_favour(human: Human) -> None:
    if human.favoured >= 0:
        human.favoured, human.favour_lasts, human.refuses_for = -1, 0.0, ONE_AT_A_TIME


@compiled
def _is_willing(human: Human, asker: Neighbour, lane: float) -> bool:
    committed = abs(asker.d) - asker.reach < 0.5 * lane + COMMITTED
    return human.attitude == EARLY or (human.attitude == LATE and committed)
