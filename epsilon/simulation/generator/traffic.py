"""The ordinary traffic of a generated scenario. Every column ends, so that a patient driver gets through."""

from epsilon.simulation.generator.draft import Draft
from epsilon.simulation.generator.missions import Keys
from epsilon.simulation.scenario import LaneName

HEADWAYS = (None, (3.0, 7.0), (1.8, 4.0), (1.0, 2.2))  # s between bumpers: no traffic, light, medium, dense
COLUMN_TIME = 10.0  # s for which a column runs on behind the ego, or keeps coming


def add_traffic(draft: Draft) -> None:
    """A column in each lane in which no complication stands or moves."""
    headways = draft.dice.pick(HEADWAYS)
    if headways is None:
        return
    lanes = sorted(set(draft.stage.placement.tracks) - draft.reserved - {0, "parking"}, key=str)
    columns = [_column(draft, lane, headways) for lane in lanes if draft.dice.chance(0.85)]
    draft.flows += columns
    draft.delay += 1.5 * COLUMN_TIME * bool(columns)


def _column(draft: Draft, lane: LaneName, headways: tuple[float, float]) -> Keys:
    stage, dice = draft.stage, draft.dice
    slowest = 0.35 if headways[0] <= 1.0 and isinstance(lane, int) and draft.speed < 18.0 else 0.7
    speed = draft.speed * dice.between(slowest, 1.0, 2) * (0.6 if stage.mission.kind == "roundabout" else 1.0)
    if isinstance(lane, int):
        head, tail = dice.between(40, 120, 0), -min(speed * COLUMN_TIME, 130.0)
        head = min(head, stage.at - 25.0) if stage.has_junction else head
        draft.delay += (
            stage.mission.goal * (1.0 / speed - 1.0 / draft.speed) * (abs(lane) == 1 or stage.at > 0)
        )
    elif stage.has_junction:
        head, tail = -20.0, -20.0 - min(speed * (stage.at / draft.speed + 0.6 * COLUMN_TIME), 200.0)
    else:
        head = -dice.between(20, 80, 0)
        tail = head - 2.0 * speed * COLUMN_TIME
    keys = {"lane": lane, "head": round(head), "tail": round(tail), "speed": round(speed, 1)}
    return keys | {"gap": [round(2.0 + speed * each) for each in headways], "trucks": dice.pick((0, 0, 0.2))}
