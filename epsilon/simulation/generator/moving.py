"""Complications with other drivers, and with lights."""

from epsilon.simulation.generator.draft import SIDES, Draft, require
from epsilon.simulation.generator.stage import Spot
from epsilon.simulation.scenario import LaneName

RECKLESS = {"breaks_rules": True}


def _next_lane(draft: Draft, spot: Spot) -> tuple[int, str]:
    """A lane beside the ego's, and the way from it into the ego's."""
    require(spot.zone == "road" and spot.adjacent)
    lane = draft.dice.pick(spot.adjacent)
    return lane, SIDES[spot.lane - lane]


def _leader(draft: Draft, spot: Spot, name: str, share: float, **keys: object) -> str:
    """Ahead in the ego's lane, at this share of its speed."""
    # It would meet a truck that is over the centre line, and the two would stand for good.
    require(spot.zone == "road" and not any(actor["name"] == "wide" for actor in draft.actors))
    s = spot.s * (0.55 if spot.is_first and not draft.stage.mission.onward else 1.0)
    return draft.mover(name, spot, s, share * draft.speed, lane=spot.lane, **keys)


def cut_in(draft: Draft, spot: Spot) -> None:
    (lane, side), dice = _next_lane(draft, spot), draft.dice
    share, kind = dice.between(0.45, 0.7, 2), dice.pick(("car", "car", "truck", "motorcycle"))
    s = spot.level[lane] - 0.3 * spot.s * spot.is_first
    name = draft.mover("cutter", spot, s, share * draft.speed, lane=lane, kind=kind)
    cuts = {"actor": name, "change_lane": side, "over": dice.between(2, 4)}
    trigger = draft.surprise(name, (1.0 - share) * draft.speed, unseen=0.4)
    draft.on(trigger, cuts, {"actor": name, "speed": draft.speed, "after": 5})
    draft.delay += 6.0


def drifting_neighbour(draft: Draft, spot: Spot) -> None:
    """It wanders over the line, and back."""
    (lane, _), dice = _next_lane(draft, spot), draft.dice
    s, kind = spot.level[lane] - 0.3 * spot.s * spot.is_first, dice.pick(("car", "truck"))
    name = draft.mover("drifter", spot, s, 0.65 * draft.speed, lane=lane, kind=kind)
    drifts = {
        "actor": name,
        "offset": (spot.lane - lane) * dice.between(0.9, 1.5),
        "over": dice.between(3, 5),
    }
    back = {"actor": name, "offset": 0, "after": dice.between(6, 9)}
    draft.on(draft.surprise(name, 0.35 * draft.speed, unseen=2.0), drifts, back)
    draft.delay += 6.0


def _pull_out(draft: Draft, name: str, side: str) -> None:
    leaves = {"actor": name, "speed": draft.speed, "change_lane": side, "over": draft.dice.between(2, 3)}
    draft.on(draft.surprise(name, unseen=0.5), leaves)
    draft.has_movers = True
    draft.delay += 6.0


def parking_cut_in(draft: Draft, spot: Spot) -> None:
    require(spot.zone == "road" and "parking" in spot.level and not draft.has_movers)
    draft.add("parked", spot.level["parking"] - 14.0, lane="parking", count=2, step=[6.5, 0])
    _pull_out(draft, draft.add("leaver", spot.level["parking"], lane="parking"), SIDES[-spot.kerb])


def leaving_a_queue(draft: Draft, spot: Spot) -> None:
    lane, side = _next_lane(draft, spot)
    require(draft.speed < 23.0 and not draft.has_movers)
    draft.add("queue", spot.level[lane] - 21.0, lane=lane, count=3, step=[7, 0])
    leaver = draft.add("leaver", spot.level[lane], lane=lane)
    draft.add("queue", spot.level[lane] + 16.0, lane=lane, count=2, step=[7, 0])
    _pull_out(draft, leaver, side)


def cut_out(draft: Draft, spot: Spot) -> None:
    """The leader swerves late, and reveals a stopped car."""
    require(spot.is_first and spot.adjacent and not draft.stage.mission.onward)
    draft.pass_through(spot)
    stopped, lane = draft.add("stopped", spot.s + 20.0, lane=spot.lane), draft.dice.pick(spot.adjacent)
    driver = {"headway": 0.5, "distraction": 1}
    name = draft.mover("leader", spot, 6.0 + 1.6 * draft.speed, draft.speed, driver=driver)
    trigger = {"near": stopped, "of": name, "time_to_collision": draft.dice.between(2.2, 3.2)}
    draft.on(trigger, {"actor": name, "change_lane": SIDES[lane - spot.lane], "over": 2.2})
    draft.reserved.add(lane)
    draft.has_surprise = True


def hard_brake(draft: Draft, spot: Spot) -> None:
    name, dice = _leader(draft, spot, "leader", 0.8), draft.dice
    stands = dice.between(4, 8)
    brakes = {"actor": name, "speed": 0, "rate": dice.between(4, 7)}
    trigger = {"near": name, "seconds": dice.between(2.2, 3.0), "distance": 18}
    draft.on(trigger, brakes, {"actor": name, "speed": draft.speed, "after": stands})
    draft.has_surprise = True
    draft.delay += stands + 8.0


def stop_and_go(draft: Draft, spot: Spot) -> None:
    name, dice = _leader(draft, spot, "leader", 0.6), draft.dice
    period = dice.between(3.5, 6)
    speeds = [0, round(0.6 * draft.speed, 1), 0, draft.speed]
    actions = [
        {"actor": name, "speed": speed, "rate": dice.between(1.5, 3), "after": round(k * period, 1)}
        for k, speed in enumerate(speeds)
    ]
    draft.on({"near": name, "seconds": 3.5, "distance": 25}, *actions)
    draft.delay += 3.0 * period + 4.0


def slow_vehicle(draft: Draft, spot: Spot) -> None:
    share = draft.dice.between(0.3, 0.5, 2)
    _leader(draft, spot, "slow", share, kind=draft.dice.pick(("car", "truck", "bus")))
    following = (draft.stage.mission.goal - 0.5 * spot.s) / (share * draft.speed)
    draft.delay += min(following, 14.0) if spot.neighbours else following


def reversing(draft: Draft, spot: Spot) -> None:
    """It backs up a few metres while the ego is still far enough to stop short of that, and drives on."""
    require(spot.zone == "road" and draft.speed < 15.0 and not draft.has_movers)
    name = draft.add("reverser", spot.s, lane=spot.lane)
    backs = {"actor": name, "reverse": draft.dice.between(3, 6)}
    trigger = draft.surprise(name, unseen=2.0) | {"distance": 28}
    draft.on(trigger, backs, {"actor": name, "speed": draft.speed, "after": 6})
    draft.has_movers = True
    draft.delay += 12.0


def oncoming_wide(draft: Draft, spot: Spot) -> None:
    """It comes over the centre line, and leaves the ego 2.6 m or more of its lane."""
    require(spot.zone == "road" and spot.is_first and "oncoming" in spot.level)
    inside = draft.dice.between(0.2, spot.width - 2.6, 2)
    offset, speed = (
        -spot.kerb * (0.5 * (spot.width - 2.4) + inside),
        draft.dice.between(0.7, 1.0) * draft.speed,
    )
    keys = {"kind": "truck", "lane": "oncoming", "offset": offset, "speed": speed, "driver": RECKLESS}
    draft.add("wide", spot.level["oncoming"] - spot.s, **keys)
    draft.has_movers = True  # it would not get past what stands in the ego's lane
    draft.delay += 4.0


def bus_at_stop(draft: Draft, spot: Spot) -> None:
    """A van blocks the ego's lane. Beyond it an oncoming bus stands, and sets off as the ego nears."""
    require(spot.may_overtake and not spot.neighbours)
    draft.pass_through(spot)
    van = draft.add("van", spot.s, kind="truck", length=6.5, width=2.2, lane=spot.lane)
    bus = draft.add("bus", spot.level["oncoming"] - draft.dice.between(24, 36), kind="bus", lane="oncoming")
    draft.on(
        {"near": van, "distance": draft.dice.between(22, 40)}, {"actor": bus, "speed": 0.7 * draft.speed}
    )
    draft.delay += 12.0


def wrong_way(draft: Draft, spot: Spot) -> None:
    """In the ego's lane and in view for six seconds or more. The other lanes are left empty."""
    require(
        spot.zone == "road" and spot.is_first and spot.adjacent and not draft.stage.mission.site.get("at")
    )
    speed = draft.dice.between(6, 13)
    s = (draft.speed + speed) * draft.dice.between(6.5, 9)
    require(s < draft.stage.mission.goal and draft.speed < 18.0)
    draft.add("ghost", s, heading="180 deg", speed=speed, driver=RECKLESS)
    draft.reserved |= set(spot.neighbours)
    draft.has_movers = draft.has_surprise = True
    draft.delay += 4.0


def changing_light(draft: Draft, spot: Spot) -> None:
    require(spot.zone == "approach" and draft.stage.mission.site.get("control") == "light")
    draft.on({"near": "landmark", "seconds": draft.dice.between(2.6, 5), "distance": 15}, {"light": "yellow"})
    draft.delay += 28.0


def rule_breaker(draft: Draft, spot: Spot) -> None:
    """It crosses against the ego's right of way, in plain view and at a speed that shows that it will."""
    site = draft.stage.mission.site
    require(spot.zone in ("approach", "junction") and spot.is_first and site.get("way") == "straight")
    require(site.get("control") in ("light", "priority"))
    speed, lane = draft.dice.between(9, 13), draft.dice.pick(("crossing", "far_crossing"))
    s = -speed * draft.stage.at / draft.speed
    name = draft.add("runner", s, lane=lane, speed=speed, driver=RECKLESS)
    draft.on({"time": 0}, {"actor": name, "meet": draft.dice.between(-0.1, 0.6)})
    draft.has_surprise = True
    draft.delay += 6.0


def stream_with_priority(draft: Draft, spot: Spot) -> None:
    """A close column that the ego must let by, or find a gap in. It has an end."""
    site = draft.stage.mission.site
    require(spot.zone in ("approach", "junction") and draft.stage.mission.road)
    if site.get("control") in ("light", "priority") or site["way"] == "back":
        require(site["way"] in ("left", "back"))
        lane: LaneName = "oncoming"
    else:
        lane = "crossing"
    speed = draft.dice.between(0.6, 0.95) * draft.speed * (0.6 if site["landmark"] == "roundabout" else 1.0)
    lasts = min(draft.stage.at / draft.speed + draft.dice.between(6, 14), 230.0 / speed)
    gap = [round(1.2 * speed + 2.0), round(4.0 * speed + 2.0)]
    draft.flows.append(
        {"lane": lane, "head": -5, "tail": -round(speed * lasts), "speed": round(speed, 1), "gap": gap}
    )
    draft.reserved.add(lane)
    draft.delay += lasts
