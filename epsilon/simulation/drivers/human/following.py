"""How a human follows: a safe speed after Gipps (1981), reached with a lag and an unsteady foot."""

import math

from epsilon.core.compiled import compiled
from epsilon.core.geometry import clamp
from epsilon.simulation.drivers.human.traits import Human, HumanSettings, chance
from epsilon.simulation.ground_truth import TICK

PEDAL_LAG = 0.2  # s
FULL_ERROR_SPEED = 6.0  # m/s, below which the foot is steadier
CALM_BRAKING = 3.0  # m/s², the most without alarm
ALARM = 1.8  # m/s² of needed braking
LOOMING = 3.5  # m/s² of needed braking that nobody is slow to notice
RESERVE = 1.25  # how much harder than needed an alarmed driver brakes
CRAWLING = 4.0  # m/s, below which a foot is on the brake already


@compiled
def safe_speed(settings: HumanSettings, headway: float, gap: float, leader_speed: float) -> float:
    """It closes a gap that is too long no faster than it can brake, and lets one that is too short grow."""
    leader_speed = max(leader_speed, 0.0)
    surplus = gap - settings.spacing - headway * leader_speed
    ease = leader_speed / settings.settling_speed + max(headway, settings.relaxation + PEDAL_LAG)  # s
    if surplus < 0.0:
        return leader_speed + surplus / ease
    slack = settings.braking * ease
    return leader_speed + math.sqrt(slack * slack + 2.0 * settings.braking * surplus) - slack


@compiled
def pedal(
    settings: HumanSettings,
    human: Human,
    speed: float,
    aim: float,
    closeness: float,
    before: float,
    tick: int,
) -> float:
    """The acceleration towards the speed `aim`.

    `closeness` is 1 in close following, and less on a free road.
    """
    noise = math.sqrt(6.0) * (chance(human, tick, 0) - chance(human, tick, 1))
    human.error += (
        math.sqrt(2.0 * TICK / settings.error_memory) * noise - human.error * TICK / settings.error_memory
    )
    wanted = clamp((aim - speed) / settings.relaxation, -CALM_BRAKING, human.acceleration)
    wanted += settings.unsteadiness * closeness * min(speed / FULL_ERROR_SPEED, 1.0) * human.error
    return before + (wanted - before) * TICK / (TICK + PEDAL_LAG)


@compiled
def with_reaction(human: Human, speed: float, wanted: float, needed: float) -> float:
    """Both hard braking and setting off take the driver's reaction time."""
    human.alarmed = human.alarmed + TICK if needed > ALARM else 0.0
    if human.alarmed > human.reaction or needed > LOOMING or (needed > 0.5 * ALARM and speed < CRAWLING):
        human.alarmed = math.inf
        return min(wanted, -RESERVE * needed)
    human.hesitated = human.hesitated + TICK if wanted > 0.0 else 0.0
    return min(wanted, 0.0) if speed <= 0.0 and human.hesitated < human.reaction else wanted
