"""Complications with pedestrians and cyclists."""

from epsilon.simulation.generator.draft import SIDES, Draft, require
from epsilon.simulation.generator.stage import Spot


def _crosser(draft: Draft, spot: Spot, s: float, offset: float) -> str:
    """At `offset` from the ego's lane, facing across it."""
    heading = (-90 if offset > 0.0 else 90) + draft.dice.count(-12, 12)
    walks = round(abs(offset) + spot.width * (len(spot.level) - 0.5) + 1.0)
    draft.delay += 9.0
    keys = {"lane": spot.lane, "offset": offset, "heading": f"{heading} deg", "walks": walks}
    reserved = set(draft.reserved)
    name = draft.add("person", s, kind="pedestrian", **keys)
    draft.reserved = reserved
    return name


def _in_town(draft: Draft, spot: Spot) -> None:
    require(draft.speed < 17.0 and spot.zone in ("road", "beyond"))


def crossing_pedestrian(draft: Draft, spot: Spot) -> None:
    _in_town(draft, spot)
    name = _crosser(draft, spot, spot.s, spot.edge + spot.kerb * draft.dice.between(0.5, 1.5))
    draft.on(draft.surprise(name, unseen=0.2), {"actor": name, "speed": draft.dice.between(1.0, 2.4)})


def hidden_pedestrian(draft: Draft, spot: Spot) -> None:
    _in_town(draft, spot)
    require(spot.zone == "road" and abs(spot.edge) < spot.width)
    offset, reserved = spot.edge + spot.kerb * 1.45, set(draft.reserved)
    draft.add("van", spot.s - 4.6, kind="truck", length=7, lane=spot.lane, offset=offset)
    draft.reserved = reserved
    name = _crosser(draft, spot, spot.s, offset - 0.4 * spot.kerb)
    draft.on(draft.surprise(name, unseen=0.7), {"actor": name, "speed": draft.dice.between(1.2, 2.0)})


def stopping_for_pedestrian(draft: Draft, spot: Spot) -> None:
    """A truck in the next lane waits for somebody whom it hides."""
    _in_town(draft, spot)
    require(spot.lane + spot.kerb in spot.neighbours)
    lane = spot.lane + spot.kerb
    truck = draft.add("truck", spot.level[lane] - 6.5, kind="truck", lane=lane)
    name = _crosser(draft, spot, spot.s, spot.kerb * (spot.width + 0.3))
    walks = {"actor": name, "speed": draft.dice.between(1.2, 1.7)}
    draft.on(draft.surprise(name, unseen=1.2), walks, {"actor": truck, "speed": draft.speed, "after": 5})
    draft.has_movers = True


def roadside_walker(draft: Draft, spot: Spot) -> None:
    _in_town(draft, spot)
    require(abs(spot.edge) < spot.width)
    (lane,), dice = draft.pass_through(spot), draft.dice
    keys = {"offset": spot.edge - spot.kerb * dice.between(0.1, 0.6), "heading": dice.pick((0, "180 deg"))}
    name = draft.add("walker", spot.s, kind="pedestrian", lane=lane, walks=15, **keys)
    draft.on({"near": name, "distance": 60}, {"actor": name, "speed": dice.between(0.8, 1.4)})


def cyclists(draft: Draft, spot: Spot) -> None:
    """Where they cannot be passed, there is time to follow them."""
    _in_town(draft, spot)
    dice = draft.dice
    speed, offset = dice.between(3.5, 6), spot.kerb * dice.between(0.2, 1.0)
    for k in range(dice.count(1, 3)):
        draft.mover(
            "cyclist", spot, spot.s - 10.0 + 7.0 * k, speed, kind="cyclist", lane=spot.lane, offset=offset
        )
    following = (draft.stage.mission.goal - spot.s) / speed
    draft.delay += min(following, 12.0) if spot.neighbours else following


def opening_door(draft: Draft, spot: Spot) -> None:
    require("parking" in spot.level)
    draft.pass_through(spot)
    offset = -spot.kerb * draft.dice.between(0.1, 0.4)
    name = draft.add("parked", spot.level["parking"], lane="parking", offset=offset)
    draft.on(draft.surprise(name), {"actor": name, "door": SIDES[-spot.kerb]})
    draft.reserved.add(spot.lane)
