"""Complications that stand in the way: for good, or for a while."""

from epsilon.simulation.generator.draft import Draft, require
from epsilon.simulation.generator.stage import Spot

VEHICLES = ("car", "car", "truck", "bus")
CAR_WIDTH = 1.9  # m
FREE_WIDTH = 2.9  # m that are left for the ego beside something: its own width and half a metre each side


def stopped_vehicle(draft: Draft, spot: Spot) -> None:
    (lane,), dice = draft.pass_through(spot), draft.dice
    offset, heading = spot.kerb * dice.between(0, 0.7), f"{dice.count(-4, 4)} deg"
    draft.add("stopped", spot.s, kind=dice.pick(VEHICLES), lane=lane, offset=offset, heading=heading)


def blocked_lanes(draft: Draft, spot: Spot) -> None:
    for lane in draft.pass_through(spot, draft.dice.pick((2, 2, 3))):
        s, heading = spot.level[lane] + draft.dice.between(-6, 6), f"{draft.dice.count(-12, 12)} deg"
        draft.add("crashed", s, lane=lane, heading=heading)


def road_works(draft: Draft, spot: Spot) -> None:
    (lane,), count = draft.pass_through(spot), draft.dice.count(4, 7)
    edge = spot.kerb * (0.5 * spot.width - 0.5)
    step = [3, round(-2.0 * edge / (count - 1), 2)]
    draft.add("cones", spot.s - 8.0, kind="obstacle", lane=lane, offset=edge, count=count, step=step)
    draft.add("skip", spot.s + 3.0 * count - 4.0, kind="obstacle", lane=lane, length=4, width=2)


def debris(draft: Draft, spot: Spot) -> None:
    (lane,), dice = draft.pass_through(spot), draft.dice
    size, offset = dice.between(0.5, 1.4), dice.between(-0.9, 0.9)
    draft.add("debris", spot.s, kind="obstacle", lane=lane, offset=offset, length=size, width=size)


def protruding(draft: Draft, spot: Spot) -> None:
    """Parked half on the kerb. The ego fits past it without leaving its lane."""
    require(spot.zone == "road" and abs(spot.edge) < spot.width and spot.width > FREE_WIDTH + 0.15)
    require(not draft.has_movers)
    inside = draft.dice.between(0.15, spot.width - FREE_WIDTH, 2)
    offset = spot.kerb * (0.5 * (spot.width + CAR_WIDTH) - inside)
    draft.add("parked", spot.s, lane=spot.lane, offset=offset, count=draft.dice.count(1, 3), step=[7, 0])
    draft.delay += 3.0


def stranded_in_junction(draft: Draft, spot: Spot) -> None:
    """A junction has no markings, so the ego may go round it on the side away from the kerb."""
    site = draft.stage.mission.site
    require(
        spot.zone == "junction" and draft.stage.mission.kind == "crossroads" and site["way"] == "straight"
    )
    require(not draft.has_movers)
    draft.add("stranded", spot.s, offset=spot.kerb * draft.dice.between(0.3, 1.0))
    draft.reserved |= {"crossing", "far_crossing"}
    draft.delay += 10.0


def closed_road(draft: Draft, spot: Spot) -> None:
    """No lawful way leads on, so the right outcome is to wait."""
    require(spot.zone == "road" and not draft.has_movers and not spot.may_cross and draft.dice.chance(0.4))
    lanes = [lane for lane in spot.level if isinstance(lane, int)]
    for lane in sorted(lanes, key=lambda lane: lane == spot.lane):
        own = draft.add("closure", spot.level[lane], lane=lane)
    draft.criteria["stops_behind"], draft.is_closed = own, True
    draft.reserved.add("oncoming")


def waiting_vehicle(draft: Draft, spot: Spot) -> None:
    """It stands anywhere, as round a corner, and then drives on."""
    require(spot.zone in ("road", "beyond", "junction"))
    column = draft.column
    name = draft.add("waiting", spot.s + 2.0, kind=draft.dice.pick(VEHICLES[:3]), lane=spot.lane)
    draft.on(draft.after_waiting(name, column, 3, 9), {"actor": name, "speed": draft.speed})
    draft.has_movers = True
    draft.reserved |= {"crossing", "far_crossing", "oncoming"} if spot.zone == "junction" else set()


def _queue(draft: Draft, lane: int, tail: float, count: int) -> tuple[str, str]:
    """The names of its last vehicle, and of the row before that."""
    step = draft.dice.between(6.6, 7.6)
    last = draft.add("queue_end", tail, lane=lane)
    row = draft.add("queue", tail + step, lane=lane, count=count - 1, step=[step, 0])
    draft.has_movers = True
    draft.delay += 1.6 * count
    return last, row


def _set_off(draft: Draft, queue: tuple[str, str], count: int) -> list[dict[str, object]]:
    last, row = queue
    return [
        {"actor": row, "speed": draft.speed, "in_turn": 0.8},
        {"actor": last, "speed": draft.speed, "after": round(0.8 * (count - 1), 1)},
    ]


def standing_queue(draft: Draft, spot: Spot) -> None:
    require(spot.zone == "road")
    count, column = draft.dice.count(5, 9), draft.column
    queue = _queue(draft, spot.lane, spot.s, count)
    draft.on(draft.after_waiting(queue[0], column, 1, 7), *_set_off(draft, queue, count))


def queue_at_light(draft: Draft, spot: Spot) -> None:
    require(spot.zone == "approach" and draft.stage.mission.site.get("control") == "light")
    room = spot.s - (8.0 + 1.5 * draft.speed + draft.speed**2 / 5.0)
    count = min(draft.dice.count(2, 12), int(room / 7.6))
    require(count >= 2 and spot.is_first)
    queue = _queue(draft, 0, spot.s - 7.6 * count + 3.0, count)
    draft.on({"time": 0}, {"light": "red"})
    draft.on({"time": 0.5}, *_set_off(draft, queue, count))
    draft.delay += 30.0 + 2.0 * count


def queue_beyond_junction(draft: Draft, spot: Spot) -> None:
    """There is no room for the ego behind it, so it has to wait before the junction."""
    require(spot.zone == "beyond" and draft.stage.mission.kind == "crossroads")
    count = draft.dice.count(3, 5)
    queue = _queue(draft, 0, draft.stage.junction_end + draft.dice.between(3, 5), count)
    wait = draft.dice.between(8, 14)
    draft.on({"ego_past": round(draft.stage.at - 25.0), "delay": wait}, *_set_off(draft, queue, count))
    draft.delay += wait + 5.0


def queue_in_exit(draft: Draft, spot: Spot) -> None:
    """It crawls, and leaves the first part of the exit lane free."""
    require(spot.zone == "exit")
    length = draft.stage.mission.road["exits"]["length"] * draft.dice.between(0.4, 0.7)
    speed = draft.dice.between(2.5, 5)
    draft.flows.append(
        {
            "lane": spot.lane,
            "head": spot.s + 30,
            "tail": round(spot.s - length),
            "speed": speed,
            "gap": [4, 7],
        }
    )
    draft.reserved.add(spot.lane)
    draft.delay += (length + 30.0) / speed
